using System.Runtime.InteropServices;
using FuVar.Compute;
using FuVar.Native.Libraries;

namespace FuVar.Native.Sessions;

/// <summary>Transforms by MKL's FFTW interface, which serves only some batched layouts: one plan runs on each channel in turn.</summary>
internal sealed unsafe class MklFourierPlans(Mkl mkl) : FourierPlans
{
    private readonly Fftw _fourier = mkl.Fourier;

    public override void Transform(FourierShape shape, ReadOnlySpan<float> source, Span<float> destination)
    {
        using var limit = mkl.OnOneThread();
        nint plan = PlanFor(shape);
        fixed (float* from = source, to = destination)
        {
            for (int channel = 0; channel < shape.Stride; channel += 2)
            {
                _fourier.Execute(plan, from + channel, to + channel);
            }
        }
    }

    protected override nint Create(FourierShape shape)
    {
        int floats = shape.Length * shape.Stride, channels = shape.Stride / 2;
        var from = (float*)NativeMemory.Alloc((nuint)floats, 2 * sizeof(float));
        try
        {
            return _fourier.Plan(new(shape.Length, channels, channels), [], from, from + floats, shape.Inverse, aligned: false);
        }
        finally
        {
            NativeMemory.Free(from);
        }
    }

    protected override void Destroy(nint plan) => _fourier.Destroy(plan);
}
