using FuVar.IO.Grids;

namespace FuVar.IO.Pairs;

/// <summary>Finds how the coarse grid lies on the fine one by their map positions or sizes, and what they share.</summary>
internal sealed class GridAlignment(PlacedImage coarse, PlacedImage fine, AlignmentOptions options, OpenFiles files)
{
    // In fine pixels: a grid that is this close to an upright one is not worth resampling.
    private const double LargestMisfit = 0.02;

    private readonly AlignmentFaults _faults = new(coarse.Name, fine.Name);

    private int Margin => options.CutAfterAligning ? (int)Math.Ceiling(options.SearchMargin ?? FusionOptions.DefaultMaxShift) : 0;

    public Overlap Find()
    {
        if (options.Ratio is { } given && !(given >= 1 && given <= RasterLimits.Side))
        {
            throw new FusionInputException($"{AlignmentFaults.RatioSetting} is the number of fine pixels along a coarse pixel, and must be at least 1.");
        }

        if (options.SearchMargin is { } margin && !(margin >= 0 && margin <= RasterLimits.Side))
        {
            throw new FusionInputException(
                $"{Caller.Names("--max-shift", "AlignmentOptions.SearchMargin")} is a number of coarse pixels, and must be 0 or more.");
        }

        // A result without a map position could not say where a later cut had left it.
        Overlap overlap = options.IgnoreGeoreferencing ? FromSizes()
            : coarse.IsSwath || fine.IsSwath ? FromSwath() with { IsCutLater = true }
            : coarse.Place is null || fine.Place is null ? FromSizes()
            : FromMaps(coarse.Place, fine.Place) with { IsCutLater = options.CutAfterAligning };
        return overlap.FineWindow.PixelCount > 0 && overlap.Coarse.Shape.Extent.PixelCount > 0 ? overlap : throw _faults.Disjoint();
    }

    /// <summary>Null if the grid is turned or flipped against the fine one, or bent by another coordinate system.</summary>
    private static GridGeometry? Upright(PixelMap toFine, RasterShape shape)
    {
        ((double left, double top), (double right, double bottom)) = (toFine.Apply(0, 0), toFine.Apply(shape.Columns, shape.Rows));
        var upright = new GridGeometry(new AxisGeometry((bottom - top) / shape.Rows, top), new AxisGeometry((right - left) / shape.Columns, left));
        bool fits = right > left && bottom > top && toFine.Lattice(shape).All(point =>
            double.Hypot(left + (point.Column * upright.X.Ratio) - point.ToColumn, top + (point.Row * upright.Y.Ratio) - point.ToRow) <= LargestMisfit);
        return fits ? upright : null;
    }

    private Overlap FromSizes()
    {
        (RasterShape small, RasterShape large) = (coarse.Shape, fine.Shape);
        double down = (double)large.Rows / small.Rows, across = (double)large.Columns / small.Columns;
        string lacking = options.IgnoreGeoreferencing ? "Georeferencing is ignored"
            : coarse.Place is null && fine.Place is null ? "Neither image is georeferenced"
            : $"{(coarse.Place is null ? coarse : fine).Name} is not georeferenced";
        if (options.Ratio is null && down < 1 && across < 1)
        {
            throw _faults.Swapped();
        }

        // Sizes such as 33 and 100 more likely mean a ratio of 3 and a spare pixel than a ratio of 3.03.
        double ratio = options.Ratio ?? (down == across && double.IsInteger(2 * down) ? down : throw new FusionInputException(
            $"{lacking}, and the sizes {small} and {large} give no plain ratio. If the images share their top left corner, "
            + $"pass {AlignmentFaults.RatioSetting}; "
            + "a flight line or swath must first be orthorectified, and an array with its bands on another axis needs "
            + $"{Caller.Names("--hs-band-axis", "RasterReadOptions.BandAxis")}."));
        files.Notes.Add(FormattableString.Invariant($"{lacking}: the images are taken to share their top left corner, at a ratio of {ratio:0.###}."));
        return Overlap.OfUpright(coarse.Source, fine.Shape, new GridGeometry(new AxisGeometry(ratio), new AxisGeometry(ratio)), margin: 0);
    }

    private Overlap FromSwath()
    {
        if (fine.IsSwath || coarse.Location is null || !options.CutAfterAligning)
        {
            throw new FusionInputException(
                $"{(fine.IsSwath ? fine : coarse).Name} is an unrectified swath: its pixels lie in sensor geometry, not on a map grid. "
                + (coarse.Location is null || fine.IsSwath ? "" : "AlignmentOptions.CutAfterAligning fuses it from its pixels' own positions. Otherwise: ")
                + "Orthorectify it first (gdalwarp -geoloc, -rpc or -tps, or the product's geometry lookup table). "
                + $"If both images already share that geometry, pass {AlignmentFaults.IgnoreSetting}.");
        }

        if (fine.Place is null || CoordinateSystems.IsUnknown(fine.Place))
        {
            throw new FusionInputException(
                $"{coarse.Name} is located by latitude and longitude, but {fine.Name} has no map position with a coordinate system.");
        }

        files.Notes.Add($"{coarse.Name} is a swath, and is fused from each pixel's own latitude and longitude.");
        return Checked(CubePositions.OfSwath(coarse, fine, Margin));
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

        string cause = toFine.Reprojects ? "it has another coordinate system, which GDAL reprojected" : "its grid is rotated or flipped against it";
        if (!options.CutAfterAligning)
        {
            (IRasterSource warped, GridGeometry geometry) = CubeWarp.Onto(coarse, fine, toFine, files, _faults);
            files.Notes.Add(
                $"{coarse.Name} was warped by cubic convolution onto a grid parallel to that of {fine.Name}, because {cause}. "
                + "A warp widens the PSF, so it is best left to be estimated.");
            return Cut(warped, geometry) with { CoarseWindow = coarse.Shape.Extent };
        }

        if (Reindexed(toFine) is { } reindexed)
        {
            return reindexed with { CoarseWindow = coarse.Shape.Extent };
        }

        files.Notes.Add($"{coarse.Name} is fused from each pixel's own position on the grid of {fine.Name}, because {cause}.");
        return Checked(CubePositions.OfGrid(coarse, fine, Margin));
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

    private Overlap Cut(IRasterSource cube, GridGeometry geometry)
    {
        geometry = new GridGeometry(
            geometry.Y with { Ratio = _faults.RequireCoarser(geometry.Y.Ratio) }, geometry.X with { Ratio = _faults.RequireCoarser(geometry.X.Ratio) });
        RequireGivenRatio(geometry.X.Ratio);
        RequireGivenRatio(geometry.Y.Ratio);
        return Overlap.OfUpright(cube, fine.Shape, geometry, Margin);
    }

    private Overlap Checked((Overlap Overlap, double Ratio)? placed)
    {
        (Overlap overlap, double ratio) = placed ?? throw _faults.Disjoint();

        // A projection's scale alone can make equal pixels differ by a few parts in a thousand.
        RequireGivenRatio(_faults.RequireCoarser(ratio is > 0.99 and < 1 ? 1 : ratio));
        return overlap;
    }

    private void RequireGivenRatio(double found)
    {
        if (options.Ratio is { } ratio && Math.Abs(ratio - found) > 0.01 * ratio)
        {
            throw new FusionInputException(
                FormattableString.Invariant($"{AlignmentFaults.RatioSetting} {ratio} contradicts the georeferencing, which gives {found:0.###}. ")
                + $"Leave out {AlignmentFaults.RatioSetting}, or pass {AlignmentFaults.IgnoreSetting}.");
        }
    }
}
