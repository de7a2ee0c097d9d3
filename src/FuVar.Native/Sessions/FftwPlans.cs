using System.Runtime.InteropServices;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Native.Libraries;

namespace FuVar.Native.Sessions;

/// <summary>
/// Transforms by FFTW. It works across channels only at the lengths that it has unrolled; other plans take one
/// channel at a time. So a product of two such lengths runs as two of those plans, with the twiddles between them.
/// </summary>
internal sealed unsafe class FftwPlans(Fftw fftw) : FourierPlans
{
    private const int Alignment = 64;

    public override void Transform(FourierShape shape, ReadOnlySpan<float> source, Span<float> destination)
    {
        var plan = (Plan*)PlanFor(shape);
        fixed (float* from = source, to = destination)
        {
            Simd.Require(((nuint)from | (nuint)to) % Alignment == 0);
            fftw.Execute(plan->First, from, to);
            if (plan->Second != 0)
            {
                RootOfUnity.Twiddle(new ReadOnlySpan<RootOfUnity>(plan + 1, shape.Length), plan->Radix, destination);
                fftw.Execute(plan->Second, to, to);
            }
        }
    }

    protected override nint Create(FourierShape shape)
    {
        int radix = FirstRadix(shape.Length), groups = shape.Length / radix, channels = shape.Stride / 2, run = radix * channels;
        int floats = shape.Length * shape.Stride;
        var plan = (Plan*)NativeMemory.AllocZeroed((nuint)(sizeof(Plan) + ((long)shape.Length * sizeof(RootOfUnity))));
        float* from = null;
        try
        {
            from = (float*)NativeMemory.AlignedAlloc((nuint)floats * 2 * sizeof(float), Alignment);
            float* to = from + floats;
            plan->Radix = radix;
            plan->First = fftw.Plan(new(radix, groups * channels, channels), [new(groups, channels, run), new(channels, 1, 1)], from, to, shape.Inverse);
            if (groups > 1)
            {
                plan->Second = fftw.Plan(new(groups, run, run), [new(run, 1, 1)], to, to, shape.Inverse);
                RootOfUnity.Tabulate(new Span<RootOfUnity>(plan + 1, shape.Length), shape.Inverse);
            }

            return (nint)plan;
        }
        catch
        {
            Destroy((nint)plan);
            throw;
        }
        finally
        {
            NativeMemory.AlignedFree(from);
        }
    }

    protected override void Destroy(nint plan)
    {
        fftw.Destroy(((Plan*)plan)->First);
        fftw.Destroy(((Plan*)plan)->Second);
        NativeMemory.Free((void*)plan);
    }

    /// <summary>The larger of the most even pair of unrolled factors, or the whole length.</summary>
    private static int FirstRadix(int length)
    {
        for (int small = (int)Math.Sqrt(length); small > 1 && !IsUnrolled(length); small--)
        {
            if (length % small == 0 && IsUnrolled(small) && IsUnrolled(length / small))
            {
                return length / small;
            }
        }

        return length;
    }

    private static bool IsUnrolled(int length) => length is <= 16 or 20 or 25 or 32 or 64 or 128;

    /// <summary>The roots of unity follow it in memory.</summary>
    private struct Plan
    {
        public nint First, Second;
        public int Radix;
    }
}
