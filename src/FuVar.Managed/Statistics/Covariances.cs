using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Statistics;

/// <summary>Operations on covariance matrices whose variables have very different scales, or none.</summary>
internal static class Covariances
{
    /// <summary>A variance below the rounding of float32 values near one. Adding it keeps constant bands finite.</summary>
    public const double Negligible = 1e-15;

    // On a correlation matrix: keeps the inverse finite where one band repeats others.
    private const double Ridge = 1e-8;

    /// <summary>Of an image's channels, over its pixels.</summary>
    public static Matrix Of(Arena arena, Image pixels)
    {
        Matrix covariance = arena.Matrix(pixels.Channels, pixels.Channels);
        using var scope = arena.Scope();
        Span<float> mean = arena.Take<float>(pixels.Stride);
        for (int i = 0; i < pixels.PixelCount; i++)
        {
            TensorPrimitives.MultiplyAdd<float>(pixels.Pixel(i), 1f / pixels.PixelCount, mean, mean);
        }

        if (pixels.PixelCount > 0)
        {
            Image centred = arena.Copy(pixels);
            PixelSums.Subtract(centred, mean);
            ChannelMap.AddProducts(arena, centred, centred, covariance);
            TensorPrimitives.Divide<double>(covariance.Values, pixels.PixelCount, covariance.Values);
        }

        return covariance;
    }

    /// <summary>The covariance after dividing each variable by its unit.</summary>
    public static Matrix Standardised(Arena arena, Matrix covariance, ReadOnlySpan<double> units)
    {
        Matrix result = arena.Copy(covariance);
        Divide(result, units);
        return result;
    }

    /// <summary>The inverse. One over its diagonal is what regression on all other variables leaves of each.</summary>
    public static Matrix Precision(Worker worker, Matrix covariance)
    {
        Span<double> deviations = worker.Arena.Take<double>(covariance.Rows);
        for (int i = 0; i < deviations.Length; i++)
        {
            deviations[i] = Math.Sqrt(Math.Max(covariance[i, i], 0) + Negligible);
        }

        Matrix correlation = Standardised(worker.Arena, covariance, deviations);
        for (int i = 0; i < deviations.Length; i++)
        {
            correlation[i, i] = 1;
        }

        Matrix precision = DenseSystems.Inverse(worker, correlation, Ridge);
        Divide(precision, deviations);
        return precision;
    }

    /// <summary>The covariance of a run of the variables.</summary>
    public static Matrix Block(Arena arena, Matrix covariance, int first, int count)
    {
        Matrix block = arena.Matrix(count, count);
        for (int i = 0; i < count; i++)
        {
            covariance.Row(first + i).Slice(first, count).CopyTo(block.Row(i));
        }

        return block;
    }

    private static void Divide(Matrix matrix, ReadOnlySpan<double> units)
    {
        for (int i = 0; i < matrix.Rows; i++)
        {
            Span<double> row = matrix.Row(i);
            for (int j = 0; j < row.Length; j++)
            {
                row[j] /= units[i] * units[j];
            }
        }
    }
}
