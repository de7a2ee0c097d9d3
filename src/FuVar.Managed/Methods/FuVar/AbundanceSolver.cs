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
    private readonly Image _a, _anchor, _state, _smooth, _u5Above, _edges;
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
        (_state, _smooth) = (Rows((int)Part.Count * a.Rows), Rows(a.Rows));

        // The bands follow from the size alone, so the bits do not depend on the threads.
        int bands = Math.Max(2 * ((a.Rows + BandRows) / (2 * BandRows)), 1);
        _parts = Math.Min(bands, worker.Threads);

        // A band repeats the B5 update of the row above it on its own copy of the dual.
        _u5Above = arena.Image(bands, a.Columns, a.Channels);
        _edges = Rows(4 * bands);

        Image Rows(int count) => arena.ImageUncleared(count, a.Columns, a.Channels);
    }

    /// <summary>The arrays that only a row's own update touches. Their rows lie together.</summary>
    private enum Part
    {
        U3,
        T6,
        Constant,
        U4,
        U5,
        Count,
    }

    private int Bands => _u5Above.Rows;

    /// <summary>A bound on the arena memory of <see cref="Run"/>, for a PSF of so many separable terms.</summary>
    public static long Bytes(int endmembers, long coarsePixels, long finePixels, int terms)
    {
        // Six whole arrays, the bands' edges and the fine image of conjugate gradients; four coarse arrays, and four for those.
        const int FineArrays = 8, CoarseArrays = 8;

        // The update's matrices of P × P, and the rows that a band works on.
        const int Matrices = 25, RowBytes = 1 << 20;
        return Image.Bytes(((FineArrays + terms) * finePixels) + (CoarseArrays * coarsePixels), endmembers)
            + ((long)Matrices * sizeof(double) * endmembers * endmembers) + RowBytes;
    }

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

    private Image Row(Part part, int row) => _state.SliceRows(((int)Part.Count * row) + (int)part, 1);

    private Span<float> AllParts(int row) => _state.SliceRows((int)Part.Count * row, (int)Part.Count).Values;

    private ReadOnlySpan<bool> Measured(int row) => _patch.FineValid.Slice(row * _a.Columns, _a.Columns);

    /// <summary>What a band leaves in an iteration for its neighbour. Two sets take turns, so that no band waits for another.</summary>
    private Span<float> Edge(int iteration, int band, bool bottom) => _edges.Row((4 * ((band + Bands) % Bands)) + (2 * (iteration & 1)) + (bottom ? 1 : 0));

    private void Start(int band)
    {
        (int first, int end) = RowsOf(band);
        for (int row = first; row < end; row++)
        {
            AllParts(row).Clear();
            Image anchor = _anchor.IsEmpty ? default : _anchor.SliceRows(row, 1);
            _update.Constant(_patch.Fine.SliceRows(row, 1), anchor, Measured(row), Row(Part.Constant, row));
            _a.Row(row).CopyTo(_smooth.Row(row));
            TensorPrimitives.Max<float>(_a.Row(row), 0f, Row(Part.T6, row).Values);
        }

        _a.Row(first).CopyTo(Edge(-1, band, bottom: false));
        _a.Row(end - 1).CopyTo(Edge(-1, band, bottom: true));
    }

    [MethodImpl(Simd.Hot)]
    private void UpdateBand(Worker worker, int band, int iteration)
    {
        using var scope = worker.Arena.Scope();
        var sweep = new BandSweep(in this, worker, band, iteration);
        bool last = iteration == _iterations - 1;
        sweep.UpdateB3();
        sweep.UpdateB5Above();
        for (int row = sweep.FirstRow; row < sweep.EndRow; row++)
        {
            sweep.ReadB3Below(row);
            sweep.UpdateU3AAndB6(row);
            if (!last)
            {
                _coarse.TakeRow(row, _a.Row(row));
                sweep.UpdateB4AndB5(row);
                sweep.StoreB3RightSide(row);
            }

            sweep.MoveDown();
        }

        if (!last)
        {
            sweep.ShareEdges();
        }
    }

    /// <summary>One band's way down its rows in one iteration, with the rows of B3, B4 and B5 that are never stored whole.</summary>
    private ref struct BandSweep
    {
        private readonly ref readonly AbundanceSolver _solver;
        private readonly Worker _worker;
        private readonly int _band, _iteration, _stride;
        private readonly Image _pull;
        private readonly Span<float> _coarseRow;

        // B5 + u5 in the last row that was updated.
        private readonly Span<float> _down;

        // B3 in this row and the next, each followed by a copy of its first pixel.
        private Span<float> _here, _below;

        [MethodImpl(Simd.Hot)]
        public BandSweep(ref readonly AbundanceSolver solver, Worker worker, int band, int iteration)
        {
            _solver = ref solver;
            (Arena arena, Image a) = (worker.Arena, solver._a);
            (_worker, _band, _iteration, _stride) = (worker, band, iteration, a.Stride);
            (FirstRow, EndRow) = solver.RowsOf(band);
            _here = arena.TakeUncleared<float>(a.RowLength + a.Stride);
            _below = arena.TakeUncleared<float>(a.RowLength + a.Stride);
            _down = arena.Take<float>(a.RowLength);
            _coarseRow = arena.TakeUncleared<float>(solver._patch.Coarse.RowLength);
            _pull = arena.ImageUncleared(1, a.Columns, a.Channels);
        }

        public int FirstRow { get; }

        public int EndRow { get; }

        // B3 starts as A, and B4 and B5 as its plain differences, which is shrinkage by nothing.
        private readonly bool IsFirst => _iteration == 0;

        private readonly float Threshold => IsFirst ? 0 : _solver._threshold;

        private readonly Image Smooth => _solver._smooth.SliceRows(FirstRow, EndRow - FirstRow);

        private readonly Span<float> EdgeAbove => _solver.Edge(_iteration - 1, _band - 1, bottom: true);

        private readonly Span<float> EdgeBelow => _solver.Edge(_iteration - 1, _band + 1, bottom: false);

        /// <summary>B3 ← (I + ∇ᵀ∇)⁻¹ right side, as the spectra of its rows, and of the rows beside the band.</summary>
        public readonly void UpdateB3()
        {
            if (!IsFirst)
            {
                _solver._columns.Solve(Smooth, EdgeAbove, EdgeBelow);
            }
        }

        /// <summary><see cref="UpdateB4AndB5"/> for the row above the band, of which only B5 + u5 is kept.</summary>
        public readonly void UpdateB5Above()
        {
            ReadB3(EdgeAbove, _below);
            ReadB3(_solver._smooth.Row(FirstRow), _here);
            Shrink(_below, _here, _down, _down, _worker.Arena.Take<float>(_down.Length), _solver._u5Above.Row(_band));
        }

        [MethodImpl(Simd.Hot)]
        public readonly void ReadB3Below(int row) => ReadB3(row + 1 < EndRow ? _solver._smooth.Row(row + 1) : EdgeBelow, _below);

        /// <summary>
        /// u3 ← u3 + B3 − A; A ← <see cref="AbundanceUpdate"/> of A and B3 + u3 + B6 + u6 + Sᵀ(v₋ − 2v);
        /// B6 ← max(A − u6, 0); u6 ← u6 + B6 − A.
        /// </summary>
        [MethodImpl(Simd.Hot)]
        public readonly void UpdateU3AAndB6(int row)
        {
            _solver._coarse.Pull(row, _coarseRow, _pull.Values);
            var rows = new AbundanceRows
            {
                A = _solver._a.Row(row),
                B3 = _here,
                U3 = Of(Part.U3, row),
                T6 = Of(Part.T6, row),
                CoarsePull = _pull.Values,
                Constant = Of(Part.Constant, row),
            };
            _solver._update.Apply(rows, _solver.Measured(row));
        }

        /// <summary>
        /// B4 ← shrink(∇x B3 − u4); u4 ← u4 + B4 − ∇x B3; the same for B5 along y. In place of the pull, it leaves
        /// A − u3 + ∇xᵀ(B4 + u4) + ∇yᵀ(B5 + u5).
        /// </summary>
        [MethodImpl(Simd.Hot)]
        public readonly void UpdateB4AndB5(int row) => Shrink(_here, _below, _solver._a.Row(row), Of(Part.U3, row), Of(Part.U4, row), Of(Part.U5, row));

        /// <summary>Keeps the spectrum of that, for the next <see cref="UpdateB3"/>.</summary>
        [MethodImpl(Simd.Hot)]
        public readonly void StoreB3RightSide(int row) =>
            _worker.Algebra.Fourier(_pull.Values, _solver._smooth.Row(row), _pull.Columns, _stride, inverse: false);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void MoveDown()
        {
            Span<float> here = _here;
            _here = _below;
            _below = here;
        }

        public readonly void ShareEdges() =>
            _solver._columns.SumEdges(Smooth, _solver.Edge(_iteration, _band, bottom: false), _solver.Edge(_iteration, _band, bottom: true));

        private readonly Span<float> Of(Part part, int row) => _solver.Row(part, row).Values;

        [MethodImpl(Simd.Hot)]
        private readonly void Shrink(Span<float> here, Span<float> below, Span<float> a, Span<float> u3, Span<float> u4, Span<float> u5)
        {
            var rows = new ShrinkageRows { Here = here, Below = below, A = a, U3 = u3, U4 = u4, U5 = u5, Down = _down, RightSide = _pull.Values };
            Shrinkage.Update(_solver._norm, Threshold, _stride, rows);
        }

        [MethodImpl(Simd.Hot)]
        private readonly void ReadB3(ReadOnlySpan<float> stored, Span<float> destination)
        {
            if (IsFirst)
            {
                stored.CopyTo(destination);
            }
            else
            {
                _worker.Algebra.Fourier(stored, destination[..stored.Length], _pull.Columns, _stride, inverse: true);
            }

            destination[.._stride].CopyTo(destination[stored.Length..]);
        }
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
