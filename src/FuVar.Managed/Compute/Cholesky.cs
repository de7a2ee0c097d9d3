using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Compute;

/// <summary>Factors of positive definite matrices, dense and pentadiagonal. They keep the pivots' reciprocals, so solving never divides.</summary>
internal static class Cholesky
{
    /// <summary>Overwrites the lower triangle with the L of L Lᵀ.</summary>
    [MethodImpl(Simd.Hot)]
    public static bool TryFactor(Matrix matrix)
    {
        for (int j = 0; j < matrix.Rows; j++)
        {
            Span<double> known = matrix.Row(j)[..j];
            double pivot = matrix[j, j] - TensorPrimitives.Dot<double>(known, known);
            if (!(pivot > 0))
            {
                return false;
            }

            double reciprocal = matrix[j, j] = 1 / Math.Sqrt(pivot);
            for (int i = j + 1; i < matrix.Rows; i++)
            {
                Span<double> row = matrix.Row(i);
                row[j] = (row[j] - TensorPrimitives.Dot<double>(row[..j], known)) * reciprocal;
            }
        }

        return true;
    }

    [MethodImpl(Simd.Hot)]
    public static void Solve(Matrix factor, Span<double> x)
    {
        for (int i = 0; i < x.Length; i++)
        {
            Span<double> row = factor.Row(i);
            x[i] = (x[i] - TensorPrimitives.Dot<double>(row[..i], x[..i])) * row[i];
        }

        for (int i = x.Length - 1; i >= 0; i--)
        {
            Span<double> row = factor.Row(i);
            x[i] *= row[i];
            TensorPrimitives.MultiplyAdd(row[..i], -x[i], x[..i], x[..i]);
        }
    }

    /// <summary>Overwrites row i of the bands with 1 / D[i], −L[i + 1, i] and −L[i + 2, i] of L D Lᵀ.</summary>
    [MethodImpl(Simd.Hot)]
    public static bool TryFactorPentadiagonal(Span<double> bands)
    {
        double nextPivot = 0, nextCoupling = 0, secondPivot = 0;
        for (int i = 0; i + 2 < bands.Length; i += 3)
        {
            double pivot = bands[i] + nextPivot;
            if (!(pivot > 0))
            {
                return false;
            }

            double near = i + 3 < bands.Length ? bands[i + 1] + nextCoupling : 0, far = i + 6 < bands.Length ? bands[i + 2] : 0;
            double reciprocal = 1 / pivot, first = -near * reciprocal, second = -far * reciprocal;
            (bands[i], bands[i + 1], bands[i + 2]) = (reciprocal, first, second);
            (nextPivot, nextCoupling, secondPivot) = (secondPivot + (first * near), first * far, second * far);
        }

        return true;
    }

    [MethodImpl(Simd.Hot)]
    public static void SolvePentadiagonal(ReadOnlySpan<double> factor, Span<double> x)
    {
        double nearWeight = 0, previous = 0, far = 0, farWeight = 0;
        for (int i = 0; i < x.Length; i++)
        {
            ReadOnlySpan<double> row = factor.Slice(3 * i, 3);
            double value = double.MultiplyAddEstimate(nearWeight, previous, x[i] + far);
            x[i] = value * row[0];
            (far, previous, nearWeight, farWeight) = (farWeight * previous, value, row[1], row[2]);
        }

        double next = 0, afterNext = 0;
        for (int i = x.Length - 1; i >= 0; i--)
        {
            ReadOnlySpan<double> row = factor.Slice(3 * i, 3);
            double value = x[i] = double.MultiplyAddEstimate(row[1], next, double.MultiplyAddEstimate(row[2], afterNext, x[i]));
            (next, afterNext) = (value, next);
        }
    }
}
