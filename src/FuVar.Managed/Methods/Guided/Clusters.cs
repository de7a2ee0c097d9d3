using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Methods.Guided;

/// <summary>Finds typical pixels of the guide by a few rounds of k-means on an even sample.</summary>
internal static class Clusters
{
    // 32 points to a centre. The centres need only be spread over the data, not converged.
    private const int MostPoints = 2048;
    private const int Rounds = 4;

    [MethodImpl(Simd.Hot)]
    public static void FindCentres(Arena arena, in Guide guide, Slab<Patch> samples, Matrix centres)
    {
        using var scope = arena.Scope();
        Image points = guide.Whitened(arena, EvenSample.Of(arena, samples, MostPoints));
        Image distances = arena.ImageUncleared(1, points.Columns, centres.Rows);
        Span<int> members = arena.Take<int>(centres.Rows);
        for (int centre = 0; centre < centres.Rows && points.Columns > 0; centre++)
        {
            int point = (int)((centre + 0.5) / centres.Rows * points.Columns);
            TensorPrimitives.ConvertTruncating<float, double>(points.Pixel(point)[..Guide.Channels], centres.Row(centre));
        }

        for (int round = 0; round < Rounds; round++)
        {
            new Features(arena, guide, centres).Distances(points, distances);
            members.Clear();
            for (int point = 0; point < points.Columns; point++)
            {
                // A running mean, so that a centre without members stays where it is.
                int nearest = TensorPrimitives.IndexOfMin<float>(distances.Pixel(point));
                double share = 1.0 / ++members[nearest];
                Span<double> centre = centres.Row(nearest);
                ReadOnlySpan<float> pixel = points.Pixel(point);
                for (int channel = 0; channel < centre.Length; channel++)
                {
                    centre[channel] += share * (pixel[channel] - centre[channel]);
                }
            }
        }
    }
}
