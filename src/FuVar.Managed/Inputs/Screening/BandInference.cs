using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Inputs.Screening;

/// <summary>
/// Infers a pixel's lost bands M from the others, as the mean of the scene's Gaussian given them: with the precision P
/// and the standardised spectrum x set to zero on M, x[M] = −P[M, M]⁻¹ (P x)[M].
/// </summary>
internal struct BandInference(Arena arena, PixelScreen screen)
{
    private readonly Slab<double> _standard = arena.TakeUncleared<double>(screen.Count), _solution = arena.TakeUncleared<double>(screen.MostLost);
    private readonly Slab<double> _factor = arena.TakeUncleared<double>(screen.MostLost * screen.MostLost);
    private readonly Slab<int> _lost = arena.Take<int>(screen.MostLost);
    private int _factored;

    public static long Bytes(int bands) => (bands * (bands + 32L)) + 1024;

    /// <summary>Replaces the flawed values, of which there are at most <see cref="PixelScreen.MostLost"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public void Infer(in Spectrum spectrum)
    {
        ReadOnlySpan<BandLimits> limits = screen.Limits.Values;
        ReadOnlySpan<Flaw> flaws = spectrum.Flaws;
        ReadOnlySpan<float> values = spectrum.Values;
        Span<double> standard = _standard;
        (int count, bool same) = (0, true);
        for (int i = 0; i < limits.Length; i++)
        {
            standard[i] = flaws[i] == Flaw.None ? (values[i] - limits[i].Mean) / limits[i].Deviation : 0;
            if (flaws[i] != Flaw.None)
            {
                same &= _lost[count] == i;
                _lost[count++] = i;
            }
        }

        // Neighbouring pixels often lack the same bands.
        var factor = new Matrix(_factor.Slice(0, count * count), count, count);
        if (!same || count != _factored)
        {
            Factor(factor);
        }

        Span<double> solution = _solution.Span[..count];
        for (int i = 0; i < count; i++)
        {
            solution[i] = -TensorPrimitives.Dot<double>(screen.Precision.Row(_lost[i]), standard);
        }

        Cholesky.Solve(factor, solution);
        for (int i = 0; i < count; i++)
        {
            BandLimits band = limits[_lost[i]];
            float least = flaws[_lost[i]] == Flaw.Saturated ? band.Saturation : band.Low >= 0 ? 0 : band.Floor;
            spectrum.Values[_lost[i]] = float.MaxNumber((float)(band.Mean + (band.Deviation * solution[i])), least);
        }
    }

    private void Factor(Matrix factor)
    {
        for (int i = 0; i < factor.Rows; i++)
        {
            ReadOnlySpan<double> row = screen.Precision.Row(_lost[i]);
            for (int j = 0; j <= i; j++)
            {
                factor[i, j] = row[_lost[j]];
            }
        }

        Simd.Require(Cholesky.TryFactor(factor));
        _factored = factor.Rows;
    }
}
