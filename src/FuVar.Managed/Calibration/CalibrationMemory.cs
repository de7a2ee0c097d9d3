using FuVar.Calibration.Placement;
using FuVar.Calibration.Sites;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Regridding;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Calibration;

/// <summary>Upper bounds on what calibrating and regridding take from the arenas, beyond reading the images.</summary>
internal static class CalibrationMemory
{
    // A field may turn or stretch a site's ground by this much.
    private const double Stretch = 1.25;

    // The groups, the two halves of each split that is tried, twice, and single bands.
    private const int MostSets = 16;

    /// <summary>What the leading thread holds: the few sites of every group, the fine image under them, the dense sites, and the fits.</summary>
    public static long Held(in StatedPlacement stated)
    {
        const int SitePixels = SiteLayout.LongestSide * SiteLayout.Side;
        RasterWindow cube = stated.Cube.Extent;
        long few = Math.Min(SiteLayout.Few, SiteLayout.Cells(cube)), dense = SiteLayout.DenseCount(cube);
        long fewPixels = Math.Min(cube.PixelCount, 2 * few * SitePixels), densePixels = Math.Min(cube.PixelCount, dense * SitePixels);
        long set = SiteSet.Bytes(few, fewPixels, stated.Cube.Bands) + (sizeof(double) * (long)CubePlacement.Length(stated.Cube, stated.Cube.Bands));
        long fine = Math.Min(SiteSet.HeldBytes, few * Image.Bytes(Bins(stated, radius: 2), CubePlacement.Features));
        return (MostSets * set) + (2 * fine) + SiteSet.Bytes(dense, densePixels, stated.Cube.Bands) + WindowSampler.Bytes(SiteLayout.Cells(cube))
            + ShiftField.Bytes(densePixels / 16, Math.Max(cube.Rows, cube.Columns));
    }

    /// <summary>What any thread needs for one site, or for one piece of regridding.</summary>
    public static long PerThread(in StatedPlacement stated)
    {
        int radius = OffsetSearch.RadiusFor(stated.MaxShift);
        long pixels = Math.Min(stated.Cube.Extent.PixelCount, SiteLayout.LongestSide * SiteLayout.LongestSide), bins = Bins(stated, radius);
        long chunk = MaskedImage.Bytes(RowChunks.MostPixels(stated.Fine.Extent, stated.Fine.Bands), Image.StrideUnit);
        long comparison = Image.Bytes(40 * pixels, Image.StrideUnit) + (1 << 19);
        long site = Image.Bytes(bins, CubePlacement.Features + Image.StrideUnit) + Math.Max(OffsetSearch.Bytes(radius), comparison);
        return chunk + Math.Max(site, Regridder.Bytes(stated.Cube, stated.Ratio));
    }

    /// <summary>The bins under a site and so many pixels around it, as far as there is an image.</summary>
    private static long Bins(in StatedPlacement stated, int radius)
    {
        const double FootprintSide = 2 * ((3 * Footprint.Widest) + 1);
        (Place perRow, Place perColumn) = (stated.Map.PerRow, stated.Map.PerColumn);
        Place perPixel = new(Math.Abs(perRow.Y) + Math.Abs(perColumn.Y), Math.Abs(perRow.X) + Math.Abs(perColumn.X));
        Place site = Stretch * (SiteLayout.LongestSide + (2 * radius) + FootprintSide) * perPixel;
        Place image = new Place(stated.Fine.Rows, stated.Fine.Columns) + (2 * FootprintSide * stated.Ratio);
        return (long)(Math.Min(site.Y, image.Y) * Math.Min(site.X, image.X)) / (AxisFootprint.BinOf(stated.Ratio.Y) * AxisFootprint.BinOf(stated.Ratio.X));
    }
}
