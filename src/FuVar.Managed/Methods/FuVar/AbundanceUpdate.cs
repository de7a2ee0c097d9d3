using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Methods.FuVar;

/// <summary>
/// A ← (KᵀK + (ρ + μ) G + 2ρ I)⁻¹ (KᵀYm + μ G A0 + ρ (G A + pull)), with pull = Sᵀ(v₋ − 2v) + B3 + u3 + B6 + u6,
/// as per-pixel maps with the inverse folded in. Pixels without a multispectral measurement take K = 0.
/// </summary>
internal readonly struct AbundanceUpdate
{
    private readonly Maps _measured, _unmeasured;

    /// <param name="worker">Holds the maps in its arena.</param>
    /// <param name="gram">G = MhᵀMh.</param>
    /// <param name="mixing">Kᵀ: each endmember in the multispectral bands.</param>
    /// <param name="settings">Gives ρ and μ.</param>
    public AbundanceUpdate(Worker worker, Matrix gram, Matrix mixing, in SolverSettings settings)
    {
        _measured = new Maps(worker, gram, mixing, settings);
        _unmeasured = new Maps(worker, gram, worker.Arena.Matrix(mixing.Rows, mixing.Columns), settings);
    }

    /// <summary>The part that no iteration changes: from Ym and A0.</summary>
    public void Constant(Image fine, Image anchor, ReadOnlySpan<bool> measured, Image result)
    {
        for (int first = 0, count; first < measured.Length; first += count)
        {
            Maps maps = NextRun(measured[first..], out count);
            maps.FromFine.Apply(fine.SlicePixels(first, count), result.SlicePixels(first, count));
            if (!anchor.IsEmpty)
            {
                maps.FromAnchor.Apply(anchor.SlicePixels(first, count), result.SlicePixels(first, count), accumulate: true);
            }
        }
    }

    /// <summary>The rest: from A and the pull. The upcoming memory is fetched meanwhile.</summary>
    public void Moving(Image abundances, Image pull, ReadOnlySpan<bool> measured, Image result, ReadOnlySpan<float> upcoming = default)
    {
        int share = upcoming.Length / (2 * measured.Length);
        for (int first = 0, count; first < measured.Length; first += count)
        {
            Maps maps = NextRun(measured[first..], out count);
            ReadOnlySpan<float> ahead = upcoming.Slice(2 * share * first, 2 * share * count);
            maps.FromAbundances.Apply(abundances.SlicePixels(first, count), result.SlicePixels(first, count), false, ahead[..(share * count)]);
            maps.FromPull.Apply(pull.SlicePixels(first, count), result.SlicePixels(first, count), accumulate: true, ahead[(share * count)..]);
        }
    }

    private Maps NextRun(ReadOnlySpan<bool> measured, out int count)
    {
        count = Masks.RunLength(measured);
        return measured[0] ? _measured : _unmeasured;
    }

    private readonly struct Maps
    {
        public Maps(Worker worker, Matrix gram, Matrix mixing, in SolverSettings settings)
        {
            Arena arena = worker.Arena;
            Matrix system = worker.Algebra.Product(mixing, mixing, transposeRight: true);
            TensorPrimitives.MultiplyAdd<double>(gram.Values, settings.Rho + settings.Anchor, system.Values, system.Values);
            system.AddToDiagonal(2 * settings.Rho);
            Matrix inverse = DenseSystems.Inverse(worker, system), throughGram = worker.Algebra.Product(gram, inverse);
            FromFine = new ChannelMap(arena, worker.Algebra.Product(mixing, inverse, transposeLeft: true));
            FromAnchor = new ChannelMap(arena, throughGram, settings.Anchor);
            FromAbundances = new ChannelMap(arena, throughGram, settings.Rho);
            FromPull = new ChannelMap(arena, inverse, settings.Rho);
        }

        public ChannelMap FromFine { get; }

        public ChannelMap FromAnchor { get; }

        public ChannelMap FromAbundances { get; }

        public ChannelMap FromPull { get; }
    }
}
