using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Methods.FuVar;

/// <summary>
/// The six-split abundance ADMM. The image is cut into bands of rows that exchange two rows per iteration, so each
/// stays in one core's cache. A band's pass does, while a row is at hand, the end of the previous iteration (B3, B4, B5
/// and their duals) and the start of this one (A, B6, the right side for B3). The coarse splits follow.
/// </summary>
internal readonly struct AbundanceSolver
{
    // At least twice the reach of the column recursion, which must not pass over a whole band.
    private const int BandRows = 36;

    private readonly Patch _patch;
    private readonly AbundanceUpdate _update;
    private readonly CoarseSplit _coarse;
    private readonly ColumnRecursion _columns;
    private readonly Image _a, _anchor, _constant, _u3, _u4, _u5, _t6, _smooth, _u5Above, _edges;
    private readonly TotalVariation _norm;
    private readonly float _threshold;
    private readonly int _iterations, _parts;

    private AbundanceSolver(Worker worker, in AbundanceProblem problem, Matrix gram, Matrix mixing, in SolverSettings settings, Image a)
    {
        Arena arena = worker.Arena;
        (_patch, _anchor, _a) = (problem.Patch, problem.Anchor, a);
        (_norm, _threshold, _iterations) = (settings.TotalVariation, (float)(settings.LambdaA / settings.Rho), settings.InnerIterations);
        _update = new AbundanceUpdate(worker, gram, mixing, settings);
        _coarse = new CoarseSplit(arena, problem, gram, a, settings.Rho);
        _columns = new TotalVariationInverse(arena, a.Rows, a.Columns, a.Stride).Columns;
        (_constant, _u3, _u4, _u5, _t6, _smooth) = (Rows(a.Rows), Rows(a.Rows), Rows(a.Rows), Rows(a.Rows), Rows(a.Rows), Rows(a.Rows));

        // The bands follow from the size alone, so the bits do not depend on the threads.
        int bands = Math.Max(2 * ((a.Rows + BandRows) / (2 * BandRows)), 1);
        _parts = Math.Min(bands, worker.Threads);

        // A band repeats the B5 update of the row above it on its own copy of the dual.
        _u5Above = arena.Image(bands, a.Columns, a.Channels);
        _edges = Rows(4 * bands);

        Image Rows(int count) => arena.ImageUncleared(count, a.Columns, a.Channels);
    }

    private int Bands => _u5Above.Rows;

    /// <summary>A bound on the arena memory of <see cref="Run"/>, for a PSF of so many separable terms.</summary>
    public static long Bytes(int endmembers, long coarsePixels, long finePixels, int terms) =>
        Image.Bytes(((8 + terms) * finePixels) + (8 * coarsePixels), endmembers) + (1 << 20) + (200L * endmembers * endmembers);

    /// <summary>Improves the abundances in place, starting from B = the splits of A and zero duals.</summary>
    public static void Run(Worker worker, in AbundanceProblem problem, Matrix gram, Matrix mixing, in SolverSettings settings, Image abundances)
    {
        using var stage = Telemetry.Measure(Stage.Abundances);
        using var scope = worker.Arena.Scope();
        var solver = new AbundanceSolver(worker, problem, gram, mixing, settings, abundances);
        worker.For(solver._parts, new Pass(in solver, -1));
        for (int iteration = 0; iteration < settings.InnerIterations; iteration++)
        {
            if (iteration > 0)
            {
                solver._coarse.Update(worker, solver._parts);
            }

            worker.For(solver._parts, new Pass(in solver, iteration));
        }
    }

    private (int First, int End) RowsOf(int band) => (_a.Rows * band / Bands, _a.Rows * (band + 1) / Bands);

    private ReadOnlySpan<bool> Measured(int row) => _patch.FineValid.Slice(row * _a.Columns, _a.Columns);

    /// <summary>What a band leaves in an iteration for its neighbour. Two sets take turns, so that no band waits for another.</summary>
    private Span<float> Edge(int iteration, int band, bool bottom) => _edges.Row((4 * ((band + Bands) % Bands)) + (2 * (iteration & 1)) + (bottom ? 1 : 0));

    private void Start(int band)
    {
        (int first, int end) = RowsOf(band);
        for (int row = first; row < end; row++)
        {
            _update.Constant(_patch.Fine.SliceRows(row, 1), _anchor.IsEmpty ? default : _anchor.SliceRows(row, 1), Measured(row), _constant.SliceRows(row, 1));
            _a.Row(row).CopyTo(_smooth.Row(row));
            TensorPrimitives.Max<float>(_a.Row(row), 0f, _t6.Row(row));
            _u3.Row(row).Clear();
            _u4.Row(row).Clear();
            _u5.Row(row).Clear();
        }

        _a.Row(first).CopyTo(Edge(-1, band, bottom: false));
        _a.Row(end - 1).CopyTo(Edge(-1, band, bottom: true));
    }

    [MethodImpl(Simd.Hot)]
    private void UpdateBand(Worker worker, int band, int iteration)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        int stride = _a.Stride, length = _a.RowLength;
        Span<float> here = arena.TakeUncleared<float>(length + stride), below = arena.TakeUncleared<float>(length + stride);
        Span<float> across = arena.TakeUncleared<float>(length + stride), above = arena.TakeUncleared<float>(length), down = arena.TakeUncleared<float>(length);
        Span<float> coarseRow = arena.TakeUncleared<float>(_patch.Coarse.RowLength);
        Image pull = arena.ImageUncleared(1, _a.Columns, _a.Channels), moving = arena.ImageUncleared(1, _a.Columns, _a.Channels);
        (int firstRow, int endRow) = RowsOf(band);
        Image smooth = _smooth.SliceRows(firstRow, endRow - firstRow);
        Span<float> before = Edge(iteration - 1, band - 1, bottom: true), after = Edge(iteration - 1, band + 1, bottom: false);

        // B3 starts as A, and B4 and B5 as its plain differences, which is shrinkage by nothing.
        bool first = iteration == 0, last = iteration == _iterations - 1;
        float threshold = first ? 0 : _threshold;
        if (!first)
        {
            _columns.Solve(smooth, before, after);
        }

        ReadSmooth(worker, before, first, below);
        ReadSmooth(worker, smooth.Row(0), first, here);
        Shrinkage.Update(_norm, threshold, stride, below, here, _u5Above.Row(band), above);
        for (int row = firstRow; row < endRow; row++)
        {
            Span<float> a = _a.Row(row);
            ReadSmooth(worker, row + 1 < endRow ? _smooth.Row(row + 1) : after, first, below);
            SplitUpdates.UpdateSmoothDual(a, here, _u3.Row(row), _t6.Row(row), pull.Values);
            _coarse.AddPull(row, coarseRow, pull.Values);
            _update.Moving(_a.SliceRows(row, 1), pull, Measured(row), moving);
            SplitUpdates.UpdatePositivity(moving.Values, _constant.Row(row), a, _t6.Row(row));
            if (!last)
            {
                _coarse.TakeRow(row, a);
                Shrinkage.Update(_norm, threshold, stride, here, here[stride..], _u4.Row(row), across[stride..]);
                Shrinkage.Update(_norm, threshold, stride, here, below, _u5.Row(row), down);
                across[length..].CopyTo(across);
                SplitUpdates.SmoothRightSide(a, _u3.Row(row), across, above, down, pull.Values);
                worker.Algebra.Fourier(pull.Values, _smooth.Row(row), _a.Columns, stride, inverse: false);
            }

            Swap(ref here, ref below);
            Swap(ref above, ref down);
        }

        if (!last)
        {
            _columns.SumEdges(smooth, Edge(iteration, band, bottom: false), Edge(iteration, band, bottom: true));
        }

        static void Swap(ref Span<float> x, ref Span<float> y)
        {
            Span<float> held = x;
            x = y;
            y = held;
        }
    }

    /// <summary>A row of B3 = (I + ∇ᵀ∇)⁻¹ right side from its spectrum, followed by a copy of its first pixel.</summary>
    private void ReadSmooth(Worker worker, ReadOnlySpan<float> stored, bool first, Span<float> destination)
    {
        if (first)
        {
            stored.CopyTo(destination);
        }
        else
        {
            worker.Algebra.Fourier(stored, destination[..stored.Length], _a.Columns, _a.Stride, inverse: true);
        }

        destination[.._a.Stride].CopyTo(destination[stored.Length..]);
    }

    /// <summary>One thread's bands in an iteration, or at the start if that is −1.</summary>
    private readonly ref struct Pass(ref readonly AbundanceSolver solver, int iteration) : IJob
    {
        private readonly ref readonly AbundanceSolver _solver = ref solver;

        public void Run(int item, Worker worker)
        {
            for (int band = _solver.Bands * item / _solver._parts; band < _solver.Bands * (item + 1) / _solver._parts; band++)
            {
                if (iteration < 0)
                {
                    _solver.Start(band);
                }
                else
                {
                    _solver.UpdateBand(worker, band, iteration);
                }
            }
        }
    }
}
