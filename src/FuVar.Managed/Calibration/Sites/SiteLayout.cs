using FuVar.Inputs.Enlarged;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Calibration.Sites;

/// <summary>Spreads sites over the ground that both images show.</summary>
internal static class SiteLayout
{
    /// <summary>A side with pixels enough to match by a wide margin, and few enough for one relation between the bands.</summary>
    public const int Side = 32;

    /// <summary>A smaller scene is one site.</summary>
    public const int LongestSide = 44;

    /// <summary>Enough sites to find an offset and a PSF, and to see any distortion; and the most that then follow it.</summary>
    public const int Few = 16, Many = 256;

    // The sites that follow a distortion lie about this far apart.
    private const int DenseSpacing = 56;

    public static long Cells(RasterWindow region) => (long)Count(region.Rows) * Count(region.Columns);

    public static int DenseCount(RasterWindow region) =>
        (int)Math.Min(Cells(region), Math.Clamp(region.PixelCount / (DenseSpacing * DenseSpacing), 3 * Few, Many));

    /// <summary>The cube's pixels that may lie on the fine image.</summary>
    public static RasterWindow Region(in CubePlacement placement)
    {
        ref readonly PlacementFacts facts = ref placement.Facts;
        Bounds image = Bounds.Empty;
        for (int corner = 0; corner < 4; corner++)
        {
            image = image.With(placement.PixelAt(new Place(corner < 2 ? 0 : facts.Fine.Rows, corner % 2 * facts.Fine.Columns)));
        }

        // A large overlap shows the shift by itself. A small one needs the pixels that the shift may bring in.
        RasterWindow overlap = image.Pixels(0, 0).Intersect(facts.Cube.Extent);
        int margin = Math.Min(overlap.Rows, overlap.Columns) > LongestSide ? 0 : (int)facts.MaxShift;
        return image.Pixels(margin, margin).Intersect(facts.Cube.Extent);
    }

    /// <param name="arena">Holds the windows.</param>
    /// <param name="placement">As it is so far.</param>
    /// <param name="survey">Tells where the images are measured, and where the contrast is.</param>
    /// <param name="native">The placement's own grid, if that is not the survey's.</param>
    /// <param name="most">Windows.</param>
    public static Span<RasterWindow> Choose(Arena arena, in CubePlacement placement, in SceneSurvey survey, NativeGrid? native, int most)
    {
        // Ground that the fine image lacks at the stated place may be there once the cube is moved.
        const double Doubtful = 0.1;
        Span<RasterWindow> windows = arena.Take<RasterWindow>(most);
        using var scope = arena.Scope();
        RasterWindow region = Region(placement);
        if (region.IsEmpty)
        {
            return default;
        }

        var sampler = new WindowSampler(arena, region, Count(region.Rows), Count(region.Columns));
        Span<float> contrasts = survey.Contrasts(arena);
        for (int point = 0; point < contrasts.Length; point++)
        {
            (int row, int column) = survey.CoarsePoints.PlaceOf(point);
            (row, column) = native is { } grid ? (grid.Y.Holding(row), grid.X.Holding(column)) : (row, column);
            bool shared = survey.IsMeasuredAt(placement.At(new Place(row, column)), placement.Facts.Fine);
            sampler.Add(row, column, !survey.CoarsePoints.Valid[point] ? 0 : shared ? 1 : Doubtful, contrasts[point]);
        }

        int count = 0;
        while (count < most && sampler.Next() is { } window)
        {
            windows[count++] = window;
        }

        return windows[..count];
    }

    private static int Count(int pixels) => pixels <= LongestSide ? 1 : (pixels + Side - 1) / Side;
}
