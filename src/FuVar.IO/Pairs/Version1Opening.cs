using FuVar.IO.Grids;
using FuVar.IO.Products;
using FuVar.IO.Sensors;

namespace FuVar.IO.Pairs;

/// <summary>
/// Opens a pair as release 1.0 did, for its programs, jobs and journals, which need the result's size before the fit. The pair is
/// warped and cut by its map positions alone, each file is read as it declares itself, and several files are always bands.
/// </summary>
internal sealed class Version1Opening : Opening
{
    public static Version1Opening Instance { get; } = new();

    public override ProductMatch? FindProduct(string path, RasterReadOptions? reading) =>
        base.FindProduct(path, reading) is { } product && !OpensAlone(path, reading) ? product : null;

    public override PlacedImage Join(ImageParts parts, ImageInput input, OpenFiles files, ImageMasks masks) =>
        parts.Products.Count > 0 ? base.Join(parts, input, files, masks) : BandStack.Join(parts.Name, parts.Images, files, Regridding.Cubic);

    public override PlacedImage Mask(PlacedImage image, ImageMask mask, ImageMasks masks) => masks.ApplyAsGiven(image, mask);

    public override bool IsOtherLayer(string name) => BandName.IsQualityLayer(name);

    public override Overlap Align(PlacedImage coarse, PlacedImage fine, AlignmentOptions options, OpenFiles files)
    {
        var alignment = new GridAlignment(coarse, fine, options with { SearchMargin = 0 }, files);
        if (!options.IgnoreGeoreferencing && coarse.IsSwath)
        {
            throw AlignmentFaults.Unrectified(coarse.Name, coarse.Location is null ? "" : "ImagePair.From fuses it from its pixels' positions. Otherwise: ");
        }

        using PixelMap? toFine = options.IgnoreGeoreferencing || coarse.Place is null || fine.Place is null ? null : GridMaps.Between(coarse, fine);
        if (toFine is null || GridAlignment.Upright(toFine, coarse.Shape) is not null)
        {
            return alignment.Find() with { IsCutLater = false };
        }

        (IRasterSource warped, GridGeometry geometry) = Warp(coarse, fine, toFine, files, new AlignmentFaults(coarse.Name, fine.Name));
        files.Notes.Add(
            $"{coarse.Name} was warped by cubic convolution onto a grid parallel to that of {fine.Name}, because {GridAlignment.WhyNotUpright(toFine)}. "
            + "A warp widens the PSF, so it is best left to be estimated.");
        return alignment.Cut(warped, geometry) with { CoarseWindow = coarse.Shape.Extent };
    }

    private static bool OpensAlone(string path, RasterReadOptions? reading)
    {
        try
        {
            RasterFile.Open(path, reading).Dispose();
            return true;
        }
        catch (FusionInputException)
        {
            return false;
        }
    }

    private static (IRasterSource Cube, GridGeometry Geometry) Warp(
        PlacedImage coarse, PlacedImage fine, PixelMap toFine, OpenFiles files, AlignmentFaults faults)
    {
        (Georeference coarsePlace, Georeference finePlace) = (coarse.Place!, fine.Place!);
        (double left, double top, double right, double bottom) = toFine.Bounds(coarse.Shape);
        (left, top, right, bottom) = (Math.Max(left, 0), Math.Max(top, 0), Math.Min(right, fine.Shape.Columns), Math.Min(bottom, fine.Shape.Rows));
        if (!(right > left && bottom > top))
        {
            throw faults.Disjoint();
        }

        using PixelMap toCoarse = GridMaps.Between(finePlace, coarsePlace);
        (double column, double row) = toCoarse.Apply((left + right) / 2, (top + bottom) / 2);
        (column, row) = (Math.Floor(column) + 0.5, Math.Floor(row) + 0.5);
        (double x, double y) = toFine.Apply(column, row);
        ((double Column, double Row) east, (double Column, double Row) south) = (toCoarse.Apply(x + 1, y), toCoarse.Apply(x, y + 1));
        double ratioX = PlainRatio(1 / double.Hypot(east.Column - column, east.Row - row), faults);
        double ratioY = PlainRatio(1 / double.Hypot(south.Column - column, south.Row - row), faults);

        // The new pixels keep the old ones' size. Where the grids stay in step (a flip or a quarter turn) they also keep their
        // centres, which loses nothing; otherwise no phase is better than another, and they start at the fine image's corner.
        double drift = Math.Min(Math.Abs(east.Column - column), Math.Abs(east.Row - row)) * Math.Max(right - left, bottom - top);
        (AxisGeometry across, int columns) = Cover(ratioX, drift < 0.5 ? x - (ratioX / 2) : 0, left, right);
        (AxisGeometry down, int rows) = Cover(ratioY, drift < 0.5 ? y - (ratioY / 2) : 0, top, bottom);

        (double originX, double originY) = finePlace.Transform.ToMap(across.Offset, down.Offset);
        Georeference place = finePlace with { Transform = finePlace.Transform.Rescale(across.Ratio, down.Ratio) with { X = originX, Y = originY } };
        var warped = new RasterShape(rows, columns, 1);
        PixelMap toSource = GridMaps.Between(place, coarsePlace);
        if (!toSource.Lattice(warped).Any(point =>
            point.ToColumn >= 0 && point.ToColumn <= coarse.Shape.Columns && point.ToRow >= 0 && point.ToRow <= coarse.Shape.Rows))
        {
            toSource.Dispose();
            throw faults.Disjoint();
        }

        return (files.Resample(coarse.Source, warped, toSource, cubic: true), new GridGeometry(down, across));
    }

    /// <summary>The run of coarse pixels, one of which has the given edge, that covers a span of fine ones.</summary>
    private static (AxisGeometry Axis, int Count) Cover(double ratio, double edge, double start, double end)
    {
        const double Rounding = 1e-6;
        double offset = edge + (Math.Floor(((start - edge) / ratio) + Rounding) * ratio);
        return (new AxisGeometry(ratio, offset), Math.Max(1, (int)Math.Ceiling(((end - offset) / ratio) - Rounding)));
    }

    // A ratio within half a per cent of a whole number differs from it only by the projections' scales.
    private static double PlainRatio(double ratio, AlignmentFaults faults) => double.IsFinite(ratio)
        ? faults.RequireCoarser(Math.Abs(ratio - Math.Round(ratio)) < 0.005 * ratio ? Math.Round(ratio) : ratio)
        : throw faults.Disjoint();
}
