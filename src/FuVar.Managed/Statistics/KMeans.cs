using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Statistics;

/// <summary>Finds typical pixels. They need only be spread over the data, so a few rounds do.</summary>
internal static class KMeans
{
    private const int Rounds = 5;

    /// <summary>Fills a row for each centre. They stay zero if there are no points.</summary>
    [MethodImpl(Simd.Hot)]
    public static void FindCentres(Arena arena, Image points, Matrix centres)
    {
        using var scope = arena.Scope();
        Image means = arena.Image(1, centres.Rows, points.Channels), scores = arena.ImageUncleared(1, points.PixelCount, centres.Rows);
        Span<float> squares = arena.Take<float>(scores.Stride);
        Span<int> members = arena.Take<int>(centres.Rows);
        for (int centre = 0; centre < centres.Rows && points.PixelCount > 0; centre++)
        {
            points.Pixel((int)((centre + 0.5) / centres.Rows * points.PixelCount)).CopyTo(means.Pixel(centre));
        }

        Store(means, centres);
        for (int round = 0; round < Rounds && points.PixelCount > 0; round++)
        {
            // The nearest centre c has the greatest 2 x·c − c·c.
            using var inner = arena.Scope();
            new ChannelMap(arena, centres.Transposed(arena), 2).Apply(points, scores);
            PixelSums.Squares(means, squares[..centres.Rows]);
            PixelSums.Subtract(scores, squares);
            members.Clear();
            for (int point = 0; point < points.PixelCount; point++)
            {
                // A running mean, so that a centre without members stays where it is.
                ReadOnlySpan<float> own = scores.Pixel(point)[..centres.Rows];
                int nearest = Math.Max(own.IndexOf(TensorPrimitives.MaxNumber(own)), 0);
                TensorPrimitives.Lerp<float>(means.Pixel(nearest), points.Pixel(point), 1f / ++members[nearest], means.Pixel(nearest));
            }

            Store(means, centres);
        }
    }

    private static void Store(Image means, Matrix centres)
    {
        for (int centre = 0; centre < centres.Rows; centre++)
        {
            TensorPrimitives.ConvertTruncating<float, double>(means.Pixel(centre)[..centres.Columns], centres.Row(centre));
        }
    }
}
