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

    /// <summary>The rest, from A and the pull, with the updates of u3 before it and of B6 and u6 after it.</summary>
    public void Apply(in AbundanceRows rows, ReadOnlySpan<bool> measured)
    {
        for (int first = 0, count; first < measured.Length; first += count)
        {
            AbundanceStep.Update(NextRun(measured[first..], out count).Moving, rows, first, count);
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
            Matrix stacked = arena.Matrix(2 * gram.Rows, gram.Rows);
            TensorPrimitives.Multiply(throughGram.Values, settings.Rho, stacked.Values);
            TensorPrimitives.Multiply(inverse.Values, settings.Rho, stacked.SliceRows(gram.Rows, gram.Rows).Values);
            Moving = new Image(arena.ImageOf(stacked).Values, 2, gram.Rows, gram.Rows);
        }

        public ChannelMap FromFine { get; }

        public ChannelMap FromAnchor { get; }

        /// <summary>From A, and from the pull.</summary>
        public Image Moving { get; }
    }
}
