using System.Numerics;
using System.Runtime.CompilerServices;
using FuVar.Memory;

namespace FuVar.Kernels;

/// <summary>
/// Lawson and Hanson's active-set method, one problem per lane: minimises ½ xᵀG x − bᵀx over x ≥ 0 for many b. A lane
/// takes a run of them, each from the last solution, so neighbouring pixels need few sweeps. Lanes neither mix nor wait
/// for each other, so the bits do not depend on the vectors' width.
/// </summary>
internal static unsafe class ActiveSet
{
    /// <summary>Problems that share a tableau: few, so that its rounding errors stay small.</summary>
    public const int RunLength = 32;

    // A solution takes about two sweeps per variable at worst. Only rounding could make it go round in circles.
    private const int MostSweepsPerVariable = 20;

    /// <summary>Replaces each b by its x.</summary>
    /// <param name="arena">Holds the tableaux.</param>
    /// <param name="system">G, with entries of about unit size; or G bordered by ones, which makes x sum to one.</param>
    /// <param name="tolerance">Slopes below this share of b's largest entry count as none.</param>
    /// <param name="rows">One b in each, as long as G.</param>
    public static void Solve(Arena arena, Matrix system, double tolerance, Matrix rows)
    {
        Simd.Require(system.Rows == system.Columns && system.Rows - rows.Columns is 0 or 1, $"{system.Rows}{system.Columns}{rows.Columns}");
        DoubleLanes.Run(new Runs(arena, system, tolerance, rows));
    }

    private readonly struct Runs(Arena arena, Matrix system, double tolerance, Matrix rows) : IDoubleKernel
    {
        public void Run<T>()
            where T : unmanaged, IDoubleLanes<T>
        {
            for (int first = 0; first < rows.Rows; first += T.Count * RunLength)
            {
                using var scope = arena.Scope();
                new Lanes<T>(arena, system, tolerance, rows.SliceRows(first, Math.Min(T.Count * RunLength, rows.Rows - first))).Solve();
            }
        }
    }

    private readonly struct Lanes<T>
        where T : unmanaged, IDoubleLanes<T>
    {
        private readonly SweepTableau<T> _tableau;
        private readonly Matrix _rows;
        private readonly double _tolerance;
        private readonly T* _current, _leastSlope, _sweepsLeft, _restarts;
        private readonly Slab<int> _started;

        public Lanes(Arena arena, Matrix system, double tolerance, Matrix rows)
        {
            (_tableau, _rows, _tolerance, _started) = (new SweepTableau<T>(arena, system), rows, tolerance, arena.Take<int>(T.Count));
            _current = SweepTableau<T>.Take(arena, rows.Columns);
            _leastSlope = SweepTableau<T>.Take(arena, 1);
            _sweepsLeft = SweepTableau<T>.Take(arena, 1);
            _restarts = SweepTableau<T>.Take(arena, 1);
            if (system.Rows > rows.Columns)
            {
                // The sum's multiplier is always solved for. Its pivot is zero until one variable is in.
                T one = _current[0] = _tableau.RightSide[rows.Columns] = T.Broadcast(1);
                _tableau.Step(default, one, default);
                _tableau.Step(T.Broadcast(rows.Columns), one, default);
            }
        }

        [MethodImpl(Simd.Hot)]
        public void Solve()
        {
            T index = T.Broadcast(-1), sign = default;
            for (uint working = (1u << ((_rows.Rows + RunLength - 1) / RunLength)) - 1; ; Improve(out index, out sign))
            {
                *_restarts = default;
                for (uint solved = T.Bits(T.Less(index, default)) & working; solved != 0; solved &= solved - 1)
                {
                    int lane = BitOperations.TrailingZeroCount(solved);
                    working ^= TryMoveOn(lane) ? 0 : 1u << lane;
                }

                if (working == 0)
                {
                    return;
                }

                _tableau.Step(index, sign, *_restarts);
            }
        }

        /// <summary>Stores a lane's solution, and gives it the next problem of its run if there is one.</summary>
        [MethodImpl(Simd.Hot)]
        private bool TryMoveOn(int lane)
        {
            int started = _started[lane]++, row = (lane * RunLength) + started;
            double* current = (double*)_current + lane, rightSide = (double*)_tableau.RightSide + lane;
            Span<double> solved = started > 0 ? _rows.Row(row - 1) : default, next = started < RunLength && row < _rows.Rows ? _rows.Row(row) : default;
            for (int i = 0; i < solved.Length; i++)
            {
                solved[i] = current[i * T.Count];
            }

            double largest = 0;
            for (int i = 0; i < next.Length; i++)
            {
                largest = double.MaxNative(largest, Math.Abs(rightSide[i * T.Count] = next[i]));
            }

            ((double*)_leastSlope)[lane] = _tolerance * largest;
            ((double*)_sweepsLeft)[lane] = MostSweepsPerVariable * next.Length;
            ((long*)_restarts)[lane] = -1;
            return !next.IsEmpty;
        }

        /// <summary>
        /// Moves toward the unconstrained solution on the free set. If a variable reaches zero first, it is to be fixed there.
        /// If none does, the one that lowers the objective most is to be freed. At the optimum the index is −1.
        /// </summary>
        [MethodImpl(Simd.Hot)]
        private void Improve(out T index, out T sign)
        {
            // A shortfall is the share of the way to the target that cannot be gone.
            T* solution = _tableau.Solution, isFree = _tableau.IsSwept, curvature = _tableau.Diagonal, current = _current;
            T minusOne = T.Broadcast(-1), leastSlope = *_leastSlope, place = default;
            T shortfall = default, gain = default, blocking = minusOne, best = minusOne;
            nint count = _rows.Columns;
            for (nint i = 0; i < count; i++, place -= minusOne)
            {
                T target = solution[i], free = isFree[i];
                T ratio = target / T.Select(free, target - current[i], curvature[i]);
                T share = ratio & T.Less(target, default) & free, fall = T.Select(free, default, (ratio * target) & T.Less(leastSlope, target));
                blocking = T.Select(T.Less(shortfall, share), place, blocking);
                best = T.Select(T.Less(gain, fall), place, best);
                shortfall = T.Max(shortfall, share);
                gain = T.Max(gain, fall);
            }

            place = default;
            for (nint i = 0; i < count; i++, place -= minusOne)
            {
                T moved = T.Max(T.MultiplyAdd(shortfall, current[i] - solution[i], solution[i]), default);
                current[i] = T.Select(T.Equal(place, blocking), default, moved & isFree[i]);
            }

            T blocked = T.Less(minusOne, blocking), one = T.Broadcast(1);
            index = T.Select(T.Less(default, *_sweepsLeft -= one), T.Select(blocked, blocking, best), minusOne);
            sign = T.Select(blocked, minusOne, one);
        }
    }
}
