using FuVar.Spatial;

namespace FuVar.Assessment;

/// <summary>One place of the result at full resolution, with the inputs there. Every cube is band-sequential.</summary>
/// <param name="Window">On the result's grid.</param>
/// <param name="Sample">The cube's pixels whose PSF lies within the window.</param>
/// <param name="Fine">The multispectral image.</param>
/// <param name="Fused">Zh.</param>
/// <param name="Change">Null if the method does not give it.</param>
/// <param name="Uncertainty">Likewise.</param>
internal sealed record CloseUp(RasterWindow Window, CubeSample Sample, Cube Fine, Cube Fused, Cube? Change, Cube? Uncertainty)
{
    /// <summary>The cube's pixels that touch the window.</summary>
    public required CubeSample Surroundings { get; init; }

    /// <summary>For each fine pixel, the one of <see cref="Surroundings"/> in which it lies, or -1.</summary>
    public required int[] Owners { get; init; }

    /// <summary>Null if the place holds no whole pixel of the cube.</summary>
    public static CloseUp? Take(FittedPair pair, SampledResult result, RasterWindow window, int index)
    {
        // Past two standard deviations the PSF has too little weight for the window's edge to matter.
        if (CubeSample.Take(pair, window, (pair.Ratio / 2) + (2 * pair.Sigma)) is not { } sample)
        {
            return null;
        }

        int reach = (int)Math.Ceiling(Math.Max(pair.Footprint.RatioY, pair.Footprint.RatioX));
        var wider = new RasterWindow(window.Row - reach, window.Column - reach, window.Rows + (2 * reach), window.Columns + (2 * reach));
        CubeSample around = CubeSample.Take(pair, wider, 0)!;
        return new CloseUp(
            window, sample, pair.Fine.Crop(window), result.At(FusionProduct.Fused, index)!, result.At(FusionProduct.Change, index),
            result.At(FusionProduct.Uncertainty, index))
        {
            Surroundings = around,
            Owners = Nearest(window, around.Centres.Select(centre => centre + pair.Centroid), reach),
        };
    }

    private static int[] Nearest(RasterWindow window, IEnumerable<Place> centres, int reach)
    {
        (double Distance, int Owner)[] nearest = [.. Enumerable.Repeat(((double)reach, -1), (int)window.PixelCount)];
        foreach ((int owner, Place centre) in centres.Index().Where(pixel => pixel.Item.IsFinite))
        {
            RasterWindow near = Windows.Around([centre], reach).Intersect(window);
            for (int i = 0; i < near.PixelCount; i++)
            {
                (int row, int column) = (near.Row + (i / near.Columns), near.Column + (i % near.Columns));
                double distance = double.Hypot(row + 0.5 - centre.Y, column + 0.5 - centre.X);
                ref var best = ref nearest[window.IndexOf(row, column)];
                best = distance < best.Distance ? (distance, owner) : best;
            }
        }

        return [.. nearest.Select(pixel => pixel.Owner)];
    }
}
