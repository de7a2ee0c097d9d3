using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Methods.FuVar;

/// <summary>
/// The splits B1 = S(B2) and B2 = Mh A with their duals, reduced to coarse arrays of P channels. After each iteration
/// u2 = −Sᵀu1, and the A update sees them only through Mhᵀ, so v = Mhᵀu1 and c = Mhᵀ S(B2) carry all that it needs.
/// </summary>
internal readonly struct CoarseSplit
{
    private readonly AbundanceProblem _problem;
    private readonly ChannelMap _gram;
    private readonly Image _v, _c, _pull, _rotated;
    private readonly Slab<Image> _narrowed;
    private readonly float _rho;

    /// <summary>Starts at v = 0 and c = G S(A).</summary>
    public CoarseSplit(Arena arena, in AbundanceProblem problem, Matrix gram, Image abundances, double rho)
    {
        (_problem, _gram, _rho) = (problem, new ChannelMap(arena, gram), (float)rho);
        Image coarse = problem.Patch.Coarse;
        _v = arena.Image(coarse.Rows, coarse.Columns, coarse.Channels);
        _c = arena.Copy(_v);
        _pull = arena.Copy(_v);
        _rotated = arena.Copy(_v);
        _narrowed = arena.Take<Image>(Operator.Terms.Length);
        foreach (ref Image image in _narrowed.Span)
        {
            image = arena.ImageUncleared(abundances.Rows, coarse.Columns, coarse.Channels);
        }

        using var scope = arena.Scope();
        _gram.Apply(Operator.Down(arena, abundances), _c);
    }

    private SpatialOperator Operator => _problem.Patch.Operator;

    /// <summary>Writes one fine row of Sᵀ(v₋ − 2v). The scratch holds one coarse row.</summary>
    public void Pull(int row, Span<float> scratch, Span<float> pull)
    {
        for (int term = 0; term < _narrowed.Length; term++)
        {
            Operator.AdjointTerms[term].ApplyRow(_pull, row, scratch, pull, accumulate: term > 0);
        }
    }

    /// <summary>Does the half of S(A) that lies along a row, while that row is in the cache.</summary>
    public void TakeRow(int row, ReadOnlySpan<float> abundances)
    {
        for (int term = 0; term < _narrowed.Length; term++)
        {
            Operator.Terms[term].X.AlongRow(abundances, _narrowed[term].Row(row), _v.Stride);
        }
    }

    /// <summary>With every row of the new A taken: b, then d = (I + SSᵀ)⁻¹ (G S(A) − b), v₋ ← v, v ← v + d and c ← b + d.</summary>
    public void Update(Worker worker, int parts)
    {
        worker.For(parts, new Steps(in this, finishing: false, parts));
        _problem.BlurInverse.Iterate(worker, _rotated);
        worker.For(parts, new Steps(in this, finishing: true, parts));
    }

    [MethodImpl(Simd.Hot)]
    private void PrepareRow(int row, Image blurred, Image rightSide)
    {
        for (int term = 0; term < _narrowed.Length; term++)
        {
            Operator.Terms[term].Y.AcrossRows(_narrowed[term], row, blurred.Values, accumulate: term > 0);
        }

        _gram.Apply(blurred, rightSide);
        UpdateData(row, blurred.Values);
        TensorPrimitives.Subtract<float>(rightSide.Values, _c.Row(row), rightSide.Values);
        _problem.BlurInverse.RotateRow(rightSide, _rotated.Row(row), back: false);
    }

    [MethodImpl(Simd.Hot)]
    private void FinishRow(int row, Image solved, Span<float> d)
    {
        _problem.BlurInverse.RotateRow(solved, d, back: true);
        TensorPrimitives.Add<float>(_c.Row(row), d, _c.Row(row));
        TensorPrimitives.Add<float>(_v.Row(row), d, _v.Row(row));

        // v₋ − 2v = −(v + d).
        TensorPrimitives.AddMultiply<float>(_v.Row(row), d, -1f, _pull.Row(row));
    }

    /// <summary>b = (MhᵀYh + ρ (c + v)) / (1 + ρ), or c + v where Yh is missing; stored over c.</summary>
    private void UpdateData(int row, Span<float> scratch)
    {
        ReadOnlySpan<bool> valid = _problem.Patch.CoarseValid.Slice(row * _v.Columns, _v.Columns);
        TensorPrimitives.Add<float>(_c.Row(row), _v.Row(row), _c.Row(row));
        for (int first = 0, count; first < valid.Length; first += count)
        {
            count = Masks.RunLength(valid[first..]);
            if (valid[first])
            {
                Span<float> b = _c.SlicePixels((row * _v.Columns) + first, count).Values;
                TensorPrimitives.Subtract<float>(_problem.Patch.Coarse.SlicePixels((row * _v.Columns) + first, count).Values, b, scratch);
                TensorPrimitives.MultiplyAdd<float>(scratch[..b.Length], 1 / (1 + _rho), b, b);
            }
        }
    }

    private readonly ref struct Steps(ref readonly CoarseSplit split, bool finishing, int parts) : IJob
    {
        private readonly ref readonly CoarseSplit _split = ref split;

        public void Run(int item, Worker worker)
        {
            Image size = _split._v;
            (int first, int end) = (size.Rows * item / parts, size.Rows * (item + 1) / parts);
            Image scratch = worker.Arena.ImageUncleared(2, size.Columns, size.Channels);
            Image solved = finishing ? _split._problem.BlurInverse.SolvedRows(worker.Arena, _split._rotated, first, end - first) : default;
            for (int row = first; row < end; row++)
            {
                if (finishing)
                {
                    _split.FinishRow(row, solved.SliceRows(row - first, 1), scratch.Row(0));
                }
                else
                {
                    _split.PrepareRow(row, scratch.SliceRows(0, 1), scratch.SliceRows(1, 1));
                }
            }
        }
    }
}
