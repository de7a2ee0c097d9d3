using FuVar.IO.Grids;

namespace FuVar.IO.Pairs;

/// <summary>Finds how the coarse grid lies on the fine one, and warps the coarse image where no ratio and offset describe that.</summary>
internal sealed class GridAlignment(InputImage coarse, InputImage fine, List<string> notes)
{
    // In fine pixels: a grid that is this close to an upright one is not worth blurring by a warp.
    private const double LargestMisfit = 0.02;

    public GridGeometry Find(AlignmentOptions options)
    {
        if (options.Ratio is { } given && !(given >= 1 && given <= RasterLimits.Side))
        {
            throw new FusionInputException("--ratio is the number of fine pixels along a coarse pixel, and must be at least 1.");
        }

        if (!options.IgnoreGeoreferencing && (coarse.IsSwath ? coarse : fine.IsSwath ? fine : null) is { } swath)
        {
            throw new FusionInputException(
                $"{swath.Name} is an unrectified swath: its pixels lie in sensor geometry, not on a map grid. Orthorectify it first (gdalwarp -geoloc, -rpc or -tps, "
                + "or the product's geometry lookup table). If both images already share that geometry, pass --ignore-georeferencing.");
        }

        if (options.IgnoreGeoreferencing || coarse.Metadata.Georeference is not { } coarsePlace || fine.Metadata.Georeference is not { } finePlace)
        {
            return FromSizes(options);
        }

        GridGeometry geometry = FromMaps(coarsePlace, finePlace);
        return options.Ratio is { } ratio && Math.Max(Math.Abs(ratio - geometry.X.Ratio), Math.Abs(ratio - geometry.Y.Ratio)) > 0.01 * ratio
            ? throw new FusionInputException(FormattableString.Invariant(
                $"--ratio {ratio} contradicts the georeferencing, which gives {geometry.X.Ratio:0.###}. Leave out --ratio, or pass --ignore-georeferencing."))
            : geometry;
    }

    public FusionInputException Disjoint() => new(
        $"{coarse.Name} and {fine.Name} do not overlap on the map. Compare their extents with fuvar info; if they do show the same ground, pass --ignore-georeferencing.");

    /// <summary>The run of coarse pixels, one of which has the given edge, that covers a span of fine ones.</summary>
    private static (AxisGeometry Axis, int Count) Cover(double ratio, double edge, double start, double end)
    {
        double offset = edge + (Math.Floor(((start - edge) / ratio) + 1e-6) * ratio);
        return (new AxisGeometry(ratio, offset), Math.Max(1, (int)Math.Ceiling(((end - offset) / ratio) - 1e-6)));
    }

    private FusionInputException Swapped() => new(
        $"The pixels of {coarse.Name} are finer than those of {fine.Name}. --hs takes the coarse image with many bands and --ms the fine one: are they swapped?");

    private GridGeometry FromSizes(AlignmentOptions options)
    {
        (RasterShape small, RasterShape large) = (coarse.Source.Shape, fine.Source.Shape);
        double down = (double)large.Rows / small.Rows, across = (double)large.Columns / small.Columns;
        string lacking = options.IgnoreGeoreferencing ? "Georeferencing is ignored"
            : coarse.Metadata.Georeference is null && fine.Metadata.Georeference is null ? "Neither image is georeferenced"
            : $"{(coarse.Metadata.Georeference is null ? coarse : fine).Name} is not georeferenced";
        if (options.Ratio is null && down < 1 && across < 1)
        {
            throw Swapped();
        }

        // Sizes such as 33 and 100 more likely mean a ratio of 3 and a spare pixel than a ratio of 3.03.
        double ratio = options.Ratio ?? (down == across && double.IsInteger(2 * down) ? down : throw new FusionInputException(
            $"{lacking}, and the sizes {small} and {large} give no plain ratio. If the images share their top left corner, pass --ratio; "
            + "a flight line or swath must first be orthorectified, and an array with its bands on another axis needs --hs-band-axis."));
        notes.Add(FormattableString.Invariant($"{lacking}: the images are taken to share their top left corner, at a ratio of {ratio:0.###}."));
        return new GridGeometry(new AxisGeometry(ratio), new AxisGeometry(ratio));
    }

    private GridGeometry FromMaps(Georeference coarsePlace, Georeference finePlace)
    {
        if (CoordinateSystems.IsUnknown(coarsePlace) != CoordinateSystems.IsUnknown(finePlace))
        {
            notes.Add($"{(CoordinateSystems.IsUnknown(coarsePlace) ? coarse : fine).Name} names no coordinate system, and is taken to share the other image's.");
        }

        RasterShape shape = coarse.Source.Shape;
        using PixelMap toFine = GridMaps.Between(coarsePlace, finePlace);
        ((double left, double top), (double right, double bottom)) = (toFine.Apply(0, 0), toFine.Apply(shape.Columns, shape.Rows));
        var upright = new GridGeometry(new AxisGeometry((bottom - top) / shape.Rows, top), new AxisGeometry((right - left) / shape.Columns, left));
        bool fits = right > left && bottom > top && toFine.Lattice(shape).All(point =>
            double.Hypot(left + (point.Column * upright.X.Ratio) - point.ToColumn, top + (point.Row * upright.Y.Ratio) - point.ToRow) <= LargestMisfit);
        return fits ? new GridGeometry(RequireCoarser(upright.Y), RequireCoarser(upright.X)) : Warp(toFine, coarsePlace, finePlace);
    }

    private AxisGeometry RequireCoarser(AxisGeometry axis) => axis.Ratio < 0.9999 ? throw Swapped() : axis with { Ratio = Math.Max(1, axis.Ratio) };

    private GridGeometry Warp(PixelMap toFine, Georeference coarsePlace, Georeference finePlace)
    {
        RasterShape shape = fine.Source.Shape;
        (double left, double top, double right, double bottom) = toFine.Bounds(coarse.Source.Shape);
        (left, top, right, bottom) = (Math.Max(left, 0), Math.Max(top, 0), Math.Min(right, shape.Columns), Math.Min(bottom, shape.Rows));
        if (!(right > left && bottom > top))
        {
            throw Disjoint();
        }

        using PixelMap toCoarse = GridMaps.Between(finePlace, coarsePlace);
        (double column, double row) = toCoarse.Apply((left + right) / 2, (top + bottom) / 2);
        (column, row) = (Math.Floor(column) + 0.5, Math.Floor(row) + 0.5);
        (double x, double y) = toFine.Apply(column, row);
        ((double Column, double Row) east, (double Column, double Row) south) = (toCoarse.Apply(x + 1, y), toCoarse.Apply(x, y + 1));
        (double ratioX, double ratioY) = (PlainRatio(1 / double.Hypot(east.Column - column, east.Row - row)), PlainRatio(1 / double.Hypot(south.Column - column, south.Row - row)));

        // The new pixels keep the old ones' size. Where the grids stay in step (a flip or a quarter turn) they also keep their
        // centres, which loses nothing; otherwise no phase is better than another, and they start at the fine image's corner.
        double drift = Math.Min(Math.Abs(east.Column - column), Math.Abs(east.Row - row)) * Math.Max(right - left, bottom - top);
        (AxisGeometry across, int columns) = Cover(ratioX, drift < 0.5 ? x - (ratioX / 2) : 0, left, right);
        (AxisGeometry down, int rows) = Cover(ratioY, drift < 0.5 ? y - (ratioY / 2) : 0, top, bottom);

        (double originX, double originY) = finePlace.Transform.ToMap(across.Offset, down.Offset);
        Georeference place = finePlace with { Transform = finePlace.Transform.Rescale(across.Ratio, down.Ratio) with { X = originX, Y = originY } };
        var warped = new RasterShape(rows, columns, 1);
        PixelMap toSource = GridMaps.Between(place, coarsePlace);
        if (!toSource.Lattice(warped).Any(point => point.ToColumn >= 0 && point.ToColumn <= coarse.Source.Shape.Columns && point.ToRow >= 0 && point.ToRow <= coarse.Source.Shape.Rows))
        {
            toSource.Dispose();
            throw Disjoint();
        }

        coarse.Warp(warped, place, toSource);
        notes.Add($"{coarse.Name} was warped by cubic convolution onto a grid parallel to that of {fine.Name}, because "
            + (toFine.Reprojects ? "it has another coordinate system, which GDAL reprojected." : "its grid is rotated or flipped against it.")
            + " A warp widens the PSF, so it is best left to be estimated.");
        return new GridGeometry(down, across);
    }

    private double PlainRatio(double ratio) => double.IsFinite(ratio)
        ? RequireCoarser(new AxisGeometry(Math.Abs(ratio - Math.Round(ratio)) < 0.005 * ratio ? Math.Round(ratio) : ratio)).Ratio
        : throw Disjoint();
}
