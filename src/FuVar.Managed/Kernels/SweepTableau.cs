using System.Runtime.CompilerServices;
using FuVar.Memory;

namespace FuVar.Kernels;

/// <summary>
/// One symmetric system G x = b per lane, under the sweep operator. Sweeping a variable in solves for it, and sweeping it
/// out fixes it at zero again, each with one rank-one update. <see cref="Solution"/> then holds x for the swept
/// variables, and b − G x for the others.
/// </summary>
/// <remarks>
/// With c the pivot's column and p its entry there, a sweep with sign s takes T to T − c cᵀ / p, the column to s c / p and
/// the pivot to −1 / p. Putting p − s for p in c gives the column from that same update, so no lane writes a row of its
/// own. Only the diagonal would lose digits that way, and it is kept apart. The update waits for the next step, whose one
/// pass over the table applies it and multiplies by a vector: a unit vector gives a column, and b a new solution.
/// </remarks>
internal readonly unsafe struct SweepTableau<T>
    where T : unmanaged, IDoubleLanes<T>
{
    // The lower triangle is stored in strips of this many rows, column after column, each ending with a full square.
    private const int Strip = 4;

    private readonly T* _table, _vector, _product, _column, _multipliers;
    private readonly int _size;

    /// <summary>Starts with no variable swept in. The matrix's entries must be of about unit size.</summary>
    public SweepTableau(Arena arena, Matrix symmetric)
    {
        _size = symmetric.Rows;
        int padded = (_size + Strip - 1) & -Strip;
        _table = Take(arena, padded * (padded + Strip) / 2);
        _vector = Take(arena, padded);
        _product = Take(arena, padded);
        _column = Take(arena, padded);
        _multipliers = Take(arena, padded);
        Diagonal = Take(arena, _size);
        Solution = Take(arena, _size);
        RightSide = Take(arena, _size);
        IsSwept = Take(arena, _size);
        for (int i = 0; i < _size; i++)
        {
            Diagonal[i] = T.Broadcast(symmetric[i, i]);
            for (int j = 0; j < Math.Min(_size, (i | (Strip - 1)) + 1); j++)
            {
                *Cell(i, j) = T.Broadcast(symmetric[i, j]);
            }
        }
    }

    /// <summary>b, as the next restart takes it.</summary>
    public T* RightSide { get; }

    public T* Solution { get; }

    /// <summary>For a variable that is not swept in, the curvature that is left along it.</summary>
    public T* Diagonal { get; }

    public T* IsSwept { get; }

    /// <summary>So many vectors of zeros.</summary>
    public static T* Take(Arena arena, int count) => (T*)Unsafe.AsPointer(ref arena.Take<T>(count)[0]);

    /// <summary>
    /// Sweeps each lane's variable in (sign 1) or out (sign −1). A lane whose index is −1 stays as it is, or takes its
    /// new right side if it is in the mask of those that restart.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Step(T index, T sign, T restarts)
    {
        T* vector = _vector, isSwept = IsSwept, rightSide = RightSide;
        T place = default, minusOne = T.Broadcast(-1);
        for (nint i = 0, size = _size; i < size; i++, place -= minusOne)
        {
            T isPivot = T.Equal(place, index), swept = isSwept[i] ^= isPivot;
            vector[i] = T.Select(restarts, rightSide[i] & swept, minusOne & isPivot);
        }

        UpdateAndMultiply();
        Finish(index, sign, restarts);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T* Cell(nint row, nint column)
    {
        nint first = row & -Strip;
        return _table + ((first * (first + Strip)) >> 1) + (column * Strip) + (row - first);
    }

    [MethodImpl(Simd.Hot)]
    private void UpdateAndMultiply()
    {
        T* cell = _table, vector = _vector, product = _product, column = _column, multipliers = _multipliers;
        for (nint first = 0, size = _size; first < size; first += Strip)
        {
            T m0 = multipliers[first], m1 = multipliers[first + 1], m2 = multipliers[first + 2], m3 = multipliers[first + 3];
            T v0 = vector[first], v1 = vector[first + 1], v2 = vector[first + 2], v3 = vector[first + 3];
            T s0 = default, s1 = default, s2 = default, s3 = default;
            for (nint j = 0, end = Math.Min(first + Strip, size); j < end; j++, cell += Strip)
            {
                T c = column[j], v = vector[j];
                T t0 = cell[0] = T.MultiplyAdd(m0, c, cell[0]), t1 = cell[1] = T.MultiplyAdd(m1, c, cell[1]);
                T t2 = cell[2] = T.MultiplyAdd(m2, c, cell[2]), t3 = cell[3] = T.MultiplyAdd(m3, c, cell[3]);
                s0 = T.MultiplyAdd(t0, v, s0); s1 = T.MultiplyAdd(t1, v, s1); s2 = T.MultiplyAdd(t2, v, s2); s3 = T.MultiplyAdd(t3, v, s3);

                // The square's own rows are overwritten below.
                product[j] = T.MultiplyAdd(t0, v0, T.MultiplyAdd(t1, v1, T.MultiplyAdd(t2, v2, T.MultiplyAdd(t3, v3, product[j]))));
            }

            product[first] = s0; product[first + 1] = s1; product[first + 2] = s2; product[first + 3] = s3;
        }
    }

    /// <summary>From the product, which is minus the pivot's column or T b: the solution, the diagonal and the table's next update.</summary>
    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    private void Finish(T index, T sign, T restarts)
    {
        T* diagonal = Diagonal, solution = Solution, vector = _vector, product = _product;
        T minusOne = T.Broadcast(-1), place = default, pivot = default, solved = default;
        nint size = _size;
        for (nint i = 0; i < size; i++, place -= minusOne)
        {
            T isPivot = T.Equal(place, index);
            pivot = T.Select(isPivot, diagonal[i], pivot);
            solved = T.Select(isPivot, solution[i], solved);
        }

        T sweeps = T.Less(minusOne, index), inverse = (minusOne / pivot) & sweeps, own = minusOne * sign * inverse * solved, shifted = pivot - sign;
        place = default;
        for (nint i = 0; i < size; i++, place -= minusOne)
        {
            T isPivot = T.Equal(place, index), negated = T.MultiplyAdd(*Cell(i, i) - diagonal[i], vector[i], default(T) - product[i]);
            T entry = _column[i] = T.Select(isPivot, shifted, negated & sweeps), multiplier = _multipliers[i] = entry * inverse;
            T fresh = T.Select(IsSwept[i], negated, T.MultiplyAdd(minusOne, product[i], RightSide[i]));
            solution[i] = T.Select(restarts, fresh, T.Select(isPivot, own, T.MultiplyAdd(multiplier, solved, solution[i])));
            diagonal[i] = T.Select(isPivot, inverse, T.MultiplyAdd(multiplier, entry, diagonal[i]));
        }
    }
}
