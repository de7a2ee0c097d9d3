using System.Runtime.CompilerServices;
using FuVar.Memory;

namespace FuVar.Kernels;

/// <summary>
/// Lawson and Hanson's active-set method, one problem per lane: minimises ½ xᵀG x − bᵀx over x ≥ 0 for many b. A lane
/// takes a run of them, each from the last solution, so neighbouring pixels need few sweeps. Lanes never mix, so the
/// bits do not depend on the vectors' width.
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
        Simd.Require(system.Rows == system.Columns && system.Rows - rows.Columns is 0 or 1);
        DoubleLanes.Run(new Runs(arena, system, tolerance, rows));
    }

    private readonly struct Runs(Arena arena, Matrix system, double tolerance, Matrix rows) : IDoubleKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, IDoubleLanes<T>
        {
            nint count = rows.Columns;
            for (int first = 0; first < rows.Rows; first += T.Count * RunLength)
            {
                using var scope = arena.Scope();
                var lanes = new Lanes<T>(arena, system, rows.Columns);
                for (int row = first; row < Math.Min(first + RunLength, rows.Rows); row++)
                {
                    // A lane whose run has ended keeps its last problem, which is solved.
                    int used = Math.Min(T.Count, (rows.Rows - row + RunLength - 1) / RunLength);
                    double* values = (double*)Unsafe.AsPointer(ref rows[row, 0]);
                    Transpose(values, RunLength * count, 1, (double*)lanes.RightSide, 1, T.Count, used, count);
                    lanes.Solve(tolerance);
                    Transpose((double*)lanes.Current, 1, T.Count, values, RunLength * count, 1, used, count);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Transpose(double* from, nint fromLane, nint fromEntry, double* to, nint toLane, nint toEntry, int lanes, nint count)
        {
            for (int lane = 0; lane < lanes; lane++, from += fromLane, to += toLane)
            {
                for (nint i = 0; i < count; i++)
                {
                    to[i * toEntry] = from[i * fromEntry];
                }
            }
        }
    }

    private readonly struct Lanes<T>
        where T : unmanaged, IDoubleLanes<T>
    {
        private readonly SweepTableau<T> _tableau;
        private readonly T* _isFree;
        private readonly int _count;

        public Lanes(Arena arena, Matrix system, int count)
        {
            (_tableau, _count) = (new SweepTableau<T>(arena, system), count);
            _isFree = SweepTableau<T>.Take(arena, system.Rows);
            RightSide = SweepTableau<T>.Take(arena, system.Rows);
            Current = SweepTableau<T>.Take(arena, count);
            if (system.Rows > count)
            {
                // The sum's multiplier is always solved for. Its pivot is zero until one variable is in.
                T one = Current[0] = RightSide[count] = T.Broadcast(1);
                _tableau.Sweep(default, one, _isFree);
                _tableau.Sweep(T.Broadcast(count), one, _isFree);
                _tableau.Settle();
            }
        }

        public T* RightSide { get; }

        public T* Current { get; }

        [MethodImpl(Simd.Hot)]
        public void Solve(double tolerance)
        {
            T largest = default;
            for (int i = 0; i < _count; i++)
            {
                largest = T.Max(largest, T.Max(RightSide[i], default(T) - RightSide[i]));
            }

            _tableau.SetRightSide(RightSide, _isFree);
            T leastSlope = largest * T.Broadcast(tolerance);
            int sweeps = 0;
            while (sweeps < MostSweepsPerVariable * _count && Improve(leastSlope))
            {
                sweeps++;
            }

            if (sweeps > 0)
            {
                _tableau.Settle();
            }
        }

        /// <summary>
        /// Moves toward the unconstrained solution on the free set. If a variable reaches zero first, fixes it there; if
        /// none does, frees the one with the steepest slope. Returns false when every lane is at its optimum.
        /// </summary>
        [MethodImpl(Simd.Hot)]
        private bool Improve(T leastSlope)
        {
            // A shortfall is the share of the way to the target that cannot be gone.
            T* solution = _tableau.Solution, isFree = _isFree, current = Current;
            T minusOne = T.Broadcast(-1), place = default, shortfall = default, slope = leastSlope, blocking = minusOne, steepest = minusOne;
            nint count = _count;
            for (nint i = 0; i < count; i++, place -= minusOne)
            {
                T target = solution[i], free = isFree[i];
                T share = (target / (target - current[i])) & T.Less(target, default) & free, rise = T.Select(free, default, target);
                blocking = T.Select(T.Less(shortfall, share), place, blocking);
                steepest = T.Select(T.Less(slope, rise), place, steepest);
                shortfall = T.Max(shortfall, share);
                slope = T.Max(slope, rise);
            }

            place = default;
            for (nint i = 0; i < count; i++, place -= minusOne)
            {
                T moved = T.Max(T.MultiplyAdd(shortfall, current[i] - solution[i], solution[i]), default);
                current[i] = T.Select(T.Equal(place, blocking), default, moved & isFree[i]);
            }

            T blocked = T.Less(minusOne, blocking), index = T.Select(blocked, blocking, steepest);
            if (!T.Any(T.Less(minusOne, index)))
            {
                return false;
            }

            _tableau.Sweep(index, T.Select(blocked, minusOne, T.Broadcast(1)), isFree);
            return true;
        }
    }
}
