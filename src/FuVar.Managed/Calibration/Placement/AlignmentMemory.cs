using FuVar.Inputs.Placing;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Regridding;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Calibration.Placement;

/// <summary>Upper bounds on what aligning and regridding take from the arenas, beyond reading the images.</summary>
internal static class AlignmentMemory
{
    // A site's tie points and its sums of products.
    private const int BytesPerSite = 1 << 14;

    // A field may turn or stretch a site's ground by this much.
    private const double Stretch = 1.25;

    /// <summary>What the leading thread holds while aligning: the few sites, the dense ones, and the fits.</summary>
    public static long Held(in StatedPlacement stated)
    {
        long sites = (long)SiteLayout.Count(stated.Cube.Rows, dense: true) * SiteLayout.Count(stated.Cube.Columns, dense: true);
        long pixels = Math.Min(2 * stated.Cube.Extent.PixelCount, (sites + (SiteLayout.Few * SiteLayout.Few)) * SiteLayout.LongestSide * SiteLayout.Side);
        return MaskedImage.Bytes(pixels, Image.StrideUnit) + (sites * BytesPerSite) + PredictionFit.Bytes
            + ShiftField.Bytes(sites * SiteComparison.MostTiePoints);
    }

    /// <summary>What any thread needs for one site, or for one piece of regridding.</summary>
    public static long PerThread(in StatedPlacement stated)
    {
        int radius = OffsetSearch.RadiusFor(stated.MaxShift);
        Place pixels = GroundPixels(stated, radius);
        long fine = (long)(pixels.Y * pixels.X), bins = fine / (AxisFootprint.BinOf(stated.Ratio.Y) * AxisFootprint.BinOf(stated.Ratio.X));
        long chunk = MaskedImage.Bytes(Math.Min(fine, RowChunks.MostPixels(stated.Fine.Extent, stated.Fine.Bands)), Image.StrideUnit);
        long site = Image.Bytes(bins, Ground.RichChannels) + OffsetSearch.Bytes(radius);
        return chunk + Math.Max(site, Regridder.Bytes(stated.Cube, stated.Ratio));
    }

    /// <summary>The fine rows and columns under a site and its search, as far as there is an image.</summary>
    private static Place GroundPixels(in StatedPlacement stated, int radius)
    {
        const double FootprintSide = 2 * ((3 * Footprint.Widest) + 1);
        (Place perRow, Place perColumn) = (stated.Map.PerRow, stated.Map.PerColumn);
        Place perPixel = new(Math.Abs(perRow.Y) + Math.Abs(perColumn.Y), Math.Abs(perRow.X) + Math.Abs(perColumn.X));
        Place site = Stretch * (SiteLayout.LongestSide + (2 * radius) + FootprintSide) * perPixel;
        Place image = new Place(stated.Fine.Rows, stated.Fine.Columns) + (2 * FootprintSide * stated.Ratio);
        return new Place(Math.Min(site.Y, image.Y), Math.Min(site.X, image.X));
    }
}
