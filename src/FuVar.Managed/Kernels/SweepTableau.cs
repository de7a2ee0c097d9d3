using System.Runtime.CompilerServices;
using FuVar.Memory;

namespace FuVar.Kernels;

/// <summary>
/// One symmetric system G x = b per lane, under the sweep operator. Sweeping a variable in solves for it, and sweeping it
/// out fixes it at zero again, each with one rank-one update. <see cref="Solution"/> then holds x for the swept
/// variables, and b − G x for the others. Each lane sweeps a variable of its own, or none.
/// </summary>
/// <remarks>
/// With c the pivot's column and p its entry there, a sweep with sign s takes T to T − c cᵀ / p, the column to s c / p and
/// the pivot to −1 / p. Putting p − s for p in c gives the column from that same update, so no lane writes a row of its
/// own. Only the diagonal would lose digits that way, and it is kept apart. The update waits until the next pivot is
/// known, so that one pass over the table both applies it and picks out the next column.
/// </remarks>
internal readonly unsafe struct SweepTableau<T>
    where T : unmanaged, IDoubleLanes<T>
{
    // The lower triangle is stored in strips of this many rows, column after column, each ending with a full square.
    private const int Strip = 4;

    private readonly T* _table, _diagonal, _isPivot, _next, _column, _multipliers;
    private readonly int _size, _padded;

    /// <summary>Starts with no variable swept in. The matrix's entries must be of about unit size.</summary>
    public SweepTableau(Arena arena, Matrix symmetric)
    {
        (_size, _padded) = (symmetric.Rows, (symmetric.Rows + Strip - 1) & -Strip);
        _table = Take(arena, _padded * (_padded + Strip) / 2);
        _diagonal = Take(arena, _padded);
        _isPivot = Take(arena, _padded);
        _next = Take(arena, _padded);
        _column = Take(arena, _padded);
        _multipliers = Take(arena, _padded);
        Solution = Take(arena, _padded);
        for (int i = 0; i < _size; i++)
        {
            _diagonal[i] = T.Broadcast(symmetric[i, i]);
            for (int j = 0; j < Math.Min(_size, (i | (Strip - 1)) + 1); j++)
            {
                *Cell(i, j) = T.Broadcast(symmetric[i, j]);
            }
        }
    }

    public T* Solution { get; }

    /// <summary>So many vectors of zeros.</summary>
    public static T* Take(Arena arena, int count) => (T*)Unsafe.AsPointer(ref arena.Take<T>(count)[0]);

    /// <summary>Takes a new right side, given which variables are swept in. No update may be waiting.</summary>
    [MethodImpl(Simd.Hot)]
    public void SetRightSide(T* rightSide, T* isSwept)
    {
        T* swept = _next, solution = Solution, cell = _table;
        for (int i = 0; i < _size; i++)
        {
            *Cell(i, i) = _diagonal[i];
            swept[i] = default(T) - (rightSide[i] & isSwept[i]);
            solution[i] = T.Select(isSwept[i], default, rightSide[i]);
        }

        for (nint first = 0; first < _padded; first += Strip)
        {
            T b0 = swept[first], b1 = swept[first + 1], b2 = swept[first + 2], b3 = swept[first + 3];
            T s0 = solution[first], s1 = solution[first + 1], s2 = solution[first + 2], s3 = solution[first + 3];
            for (nint j = 0; j < first + Strip; j++, cell += Strip)
            {
                T b = swept[j], t0 = cell[0], t1 = cell[1], t2 = cell[2], t3 = cell[3];
                s0 = T.MultiplyAdd(t0, b, s0); s1 = T.MultiplyAdd(t1, b, s1); s2 = T.MultiplyAdd(t2, b, s2); s3 = T.MultiplyAdd(t3, b, s3);

                // The square's own rows are overwritten below.
                solution[j] = T.MultiplyAdd(t0, b0, T.MultiplyAdd(t1, b1, T.MultiplyAdd(t2, b2, T.MultiplyAdd(t3, b3, solution[j]))));
            }

            solution[first] = s0; solution[first + 1] = s1; solution[first + 2] = s2; solution[first + 3] = s3;
        }
    }

    /// <summary>Sweeps each lane's variable in (sign 1) or out (sign −1), and flips it in the mask. A lane whose index is −1 stays as it is.</summary>
    [MethodImpl(Simd.Hot)]
    public void Sweep(T index, T sign, T* isSwept)
    {
        T* isPivot = _isPivot, diagonal = _diagonal, solution = Solution, next = _next, column = _column, multipliers = _multipliers;
        T place = default, minusOne = T.Broadcast(-1), pivot = default, solved = default;
        nint size = _size;
        for (nint i = 0; i < size; i++, place -= minusOne)
        {
            T here = isPivot[i] = T.Equal(place, index);
            isSwept[i] ^= here;
            pivot ^= here & diagonal[i];
            solved ^= here & solution[i];
        }

        T inverse = (minusOne / pivot) & T.Less(minusOne, index), own = default(T) - (sign * inverse), shifted = pivot - sign;
        UpdateAndPick();
        for (nint i = 0; i < size; i++)
        {
            T here = isPivot[i], entry = column[i] = T.Select(here, shifted, next[i]), multiplier = multipliers[i] = entry * inverse;
            solution[i] = T.Select(here, own * solved, T.MultiplyAdd(multiplier, solved, solution[i]));
            diagonal[i] = T.Select(here, inverse, T.MultiplyAdd(multiplier, entry, diagonal[i]));
        }
    }

    /// <summary>Applies the update that is waiting.</summary>
    public void Settle()
    {
        UpdateAndPick();
        new Span<T>(_multipliers, _padded).Clear();
    }

    private T* Cell(int row, int column)
    {
        int first = row & -Strip;
        return _table + (first * (first + Strip) / 2) + (column * Strip) + (row - first);
    }

    [MethodImpl(Simd.Hot)]
    private void UpdateAndPick()
    {
        T* cell = _table, isPivot = _isPivot, next = _next, column = _column, multipliers = _multipliers;
        for (nint first = 0; first < _padded; first += Strip)
        {
            T m0 = multipliers[first], m1 = multipliers[first + 1], m2 = multipliers[first + 2], m3 = multipliers[first + 3];
            T p0 = isPivot[first], p1 = isPivot[first + 1], p2 = isPivot[first + 2], p3 = isPivot[first + 3];
            T n0 = default, n1 = default, n2 = default, n3 = default;
            for (nint j = 0; j < first + Strip; j++, cell += Strip)
            {
                T c = column[j], p = isPivot[j];
                T t0 = cell[0] = T.MultiplyAdd(m0, c, cell[0]), t1 = cell[1] = T.MultiplyAdd(m1, c, cell[1]);
                T t2 = cell[2] = T.MultiplyAdd(m2, c, cell[2]), t3 = cell[3] = T.MultiplyAdd(m3, c, cell[3]);
                n0 ^= t0 & p; n1 ^= t1 & p; n2 ^= t2 & p; n3 ^= t3 & p;

                // The square's own rows are overwritten below.
                next[j] = next[j] ^ (t0 & p0) ^ (t1 & p1) ^ (t2 & p2) ^ (t3 & p3);
            }

            next[first] = n0; next[first + 1] = n1; next[first + 2] = n2; next[first + 3] = n3;
        }
    }
}
