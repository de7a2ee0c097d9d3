using FuVar.IO.Grids;

namespace FuVar.IO.Pairs;

/// <summary>Finds how the coarse grid lies on the fine one by their map positions or sizes, and what they share.</summary>
internal sealed class GridAlignment(PlacedImage coarse, PlacedImage fine, AlignmentOptions options, OpenFiles files)
{
    // In fine pixels: a grid that is this close to an upright one is not worth resampling.
    private const double LargestMisfit = 0.02;

    private readonly AlignmentFaults _faults = new(coarse.Name, fine.Name);

    private readonly (double Down, double Across)? _givenRatio = options.Ratio is null && options.RatioAcross is null
        ? null
        : (Plausible(options.Ratio), Plausible(options.RatioAcross ?? options.Ratio));

    private readonly int _margin = (options.SearchMargin ?? FusionOptions.DefaultMaxShift) is >= 0 and <= RasterLimits.Side and double margin
        ? (int)Math.Ceiling(margin)
        : throw new FusionInputException(
            $"{Caller.Names("--max-shift", "AlignmentOptions.SearchMargin")} is a number of coarse pixels, and must be 0 or more.");

    public static string WhyNotUpright(PixelMap toFine) =>
        toFine.Reprojects ? "it has another coordinate system, which GDAL reprojected" : "its grid is rotated or flipped against it";

    public Overlap Find()
    {
        // A result without a map position could not say where a later cut had left it.
        Overlap overlap = options.IgnoreGeoreferencing ? FromSizes()
            : coarse.IsSwath || fine.IsSwath ? FromSwath() with { IsCutLater = true }
            : coarse.Place is null || fine.Place is null ? FromSizes()
            : FromMaps(coarse.Place, fine.Place) with { IsCutLater = true };
        return overlap.FineWindow.PixelCount > 0 && overlap.Coarse.Shape.Extent.PixelCount > 0 ? overlap : throw _faults.Disjoint();
    }

    /// <summary>Null if the grid is turned or flipped against the fine one, or bent by another coordinate system.</summary>
    public static GridGeometry? Upright(PixelMap toFine, RasterShape shape)
    {
        ((double left, double top), (double right, double bottom)) = (toFine.Apply(0, 0), toFine.Apply(shape.Columns, shape.Rows));
        var upright = new GridGeometry(new AxisGeometry((bottom - top) / shape.Rows, top), new AxisGeometry((right - left) / shape.Columns, left));
        bool fits = right > left && bottom > top && toFine.Lattice(shape).All(point =>
            double.Hypot(left + (point.Column * upright.X.Ratio) - point.ToColumn, top + (point.Row * upright.Y.Ratio) - point.ToRow) <= LargestMisfit);
        return fits ? upright : null;
    }

    private static double Plausible(double? ratio) => ratio is >= 1 and <= RasterLimits.Side ? ratio.Value
        : throw new FusionInputException($"{AlignmentFaults.RatioSetting} is the number of fine pixels along a coarse pixel, and must be at least 1.");

    private static string Describe(double down, double across) =>
        FormattableString.Invariant($"{down:0.###}") + (Math.Abs(down - across) < 5e-4 ? "" : FormattableString.Invariant($"x{across:0.###}"));

    private Overlap FromSizes()
    {
        (RasterShape small, RasterShape large) = (coarse.Shape, fine.Shape);
        double down = (double)large.Rows / small.Rows, across = (double)large.Columns / small.Columns;
        string lacking = options.IgnoreGeoreferencing ? "Georeferencing is ignored"
            : coarse.Place is null && fine.Place is null ? "Neither image is georeferenced"
            : $"{(coarse.Place is null ? coarse : fine).Name} is not georeferenced";
        if (_givenRatio is null && down < 1 && across < 1)
        {
            throw _faults.Swapped();
        }

        // Sizes such as 33 and 100 more likely mean a ratio of 3 and a spare pixel than a ratio of 3.03.
        if (_givenRatio is null && !(down == across && double.IsInteger(2 * down)))
        {
            string perAxis = double.IsInteger(down) && double.IsInteger(across)
                ? Caller.Names($" {down}x{across} (down, then across)", $" = {down} and RatioAcross = {across}")
                : "";
            throw new FusionInputException(
                $"{lacking}, and the sizes {small} and {large} give no plain ratio. If the images share their top left corner, "
                + $"pass {AlignmentFaults.RatioSetting}{perAxis}; "
                + "a flight line or swath must first be orthorectified, and an array with its bands on another axis needs "
                + $"{Caller.Names("--hs-band-axis", "RasterReadOptions.BandAxis")}.");
        }

        (down, across) = _givenRatio ?? (down, across);
        files.Notes.Add($"{lacking}: the images are taken to share their top left corner, at a ratio of {Describe(down, across)}.");
        return Overlap.OfUpright(coarse.Source, fine.Shape, new GridGeometry(new AxisGeometry(down), new AxisGeometry(across)), margin: 0);
    }

    private Overlap FromSwath()
    {
        if (fine.IsSwath || coarse.Location is null)
        {
            throw AlignmentFaults.Unrectified((fine.IsSwath ? fine : coarse).Name);
        }

        if (fine.Place is null || CoordinateSystems.IsUnknown(fine.Place))
        {
            throw new FusionInputException(
                $"{coarse.Name} is located by latitude and longitude, but {fine.Name} has no map position with a coordinate system.");
        }

        files.Notes.Add($"{coarse.Name} is a swath, and is fused from each pixel's own latitude and longitude.");
        return Checked(CubePositions.OfSwath(coarse, fine, _margin));
    }

    private Overlap FromMaps(Georeference coarsePlace, Georeference finePlace)
    {
        if (CoordinateSystems.IsUnknown(coarsePlace) != CoordinateSystems.IsUnknown(finePlace))
        {
            files.Notes.Add(
                $"{(CoordinateSystems.IsUnknown(coarsePlace) ? coarse : fine).Name} names no coordinate system, and is taken to share the other image's.");
        }

        using PixelMap toFine = GridMaps.Between(coarsePlace, finePlace);
        if (Upright(toFine, coarse.Shape) is { } upright)
        {
            return Cut(coarse.Source, upright);
        }

        if (Reindexed(toFine) is { } reindexed)
        {
            return reindexed with { CoarseWindow = coarse.Shape.Extent, IsReindexed = true };
        }

        files.Notes.Add($"{coarse.Name} is fused from each pixel's own position on the grid of {fine.Name}, because {WhyNotUpright(toFine)}.");
        return Checked(CubePositions.OfGrid(coarse, fine, _margin));
    }

    /// <summary>A cube that only flips and quarter turns set apart from an upright one is read in that order, which loses nothing.</summary>
    private Overlap? Reindexed(PixelMap toFine)
    {
        RasterShape shape = coarse.Shape;
        var (corner, across, down) = (toFine.Apply(0, 0), toFine.Apply(shape.Columns, 0), toFine.Apply(0, shape.Rows));
        bool transposed = Math.Abs(across.Row - corner.Row) > Math.Abs(across.Column - corner.Column);
        int byColumn = (transposed ? across.Row < corner.Row : across.Column < corner.Column) ? -1 : 1;
        int byRow = (transposed ? down.Column < corner.Column : down.Row < corner.Row) ? -1 : 1;
        (int left, int top) = (byColumn < 0 ? shape.Columns : 0, byRow < 0 ? shape.Rows : 0);
        GeoTransform toStored = transposed ? new(left, 0, byColumn, top, byRow, 0) : new(left, byColumn, 0, top, 0, byRow);
        RasterShape turned = transposed ? shape with { Rows = shape.Columns, Columns = shape.Rows } : shape;
        using PixelMap turnedToFine = GridMaps.Between(coarse.Place! with { Transform = PixelMap.Chain(toStored, coarse.Place.Transform) }, fine.Place!);
        return Upright(turnedToFine, turned) is { } geometry
            ? Cut(files.Resample(coarse.Source, turned, new PixelMap(toStored, PixelMap.UnitGrid), cubic: false), geometry)
            : null;
    }

    public Overlap Cut(IRasterSource cube, GridGeometry geometry)
    {
        geometry = new GridGeometry(
            geometry.Y with { Ratio = _faults.RequireCoarser(geometry.Y.Ratio) }, geometry.X with { Ratio = _faults.RequireCoarser(geometry.X.Ratio) });
        RequireGivenRatio(geometry.Y.Ratio, geometry.X.Ratio);
        return Overlap.OfUpright(cube, fine.Shape, geometry, _margin);
    }

    private Overlap Checked((Overlap Overlap, double Ratio)? placed)
    {
        (Overlap overlap, double ratio) = placed ?? throw _faults.Disjoint();

        // A projection's scale alone can make equal pixels differ by a few parts in a thousand.
        ratio = _faults.RequireCoarser(ratio is > 0.99 and < 1 ? 1 : ratio);
        RequireGivenRatio(ratio, ratio);
        return overlap;
    }

    private void RequireGivenRatio(double down, double across)
    {
        if (_givenRatio is { } given && (Math.Abs(given.Down - down) > 0.01 * given.Down || Math.Abs(given.Across - across) > 0.01 * given.Across))
        {
            throw new FusionInputException(
                $"{AlignmentFaults.RatioSetting} {Describe(given.Down, given.Across)} contradicts the georeferencing, which gives {Describe(down, across)}. "
                + $"Leave out {AlignmentFaults.RatioSetting}, or pass {AlignmentFaults.IgnoreSetting}.");
        }
    }
}
