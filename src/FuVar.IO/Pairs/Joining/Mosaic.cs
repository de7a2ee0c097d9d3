using FuVar.IO.Grids;

namespace FuVar.IO.Pairs;

/// <summary>Lays neighbouring tiles with the same bands on the first one's grid, extended to hold them all.</summary>
internal static class Mosaic
{
    public static PlacedImage Join(string name, IReadOnlyList<PlacedImage> tiles, OpenFiles files)
    {
        PlacedImage first = tiles[0];
        (double left, double top, double right, double bottom) = (0, 0, 0, 0);
        foreach (PlacedImage tile in tiles)
        {
            using PixelMap map = GridMaps.Between(tile, first);
            (double Left, double Top, double Right, double Bottom) box = map.Bounds(tile.Shape);
            (left, top) = (Math.Min(left, Math.Floor(box.Left + PixelMap.Slack)), Math.Min(top, Math.Floor(box.Top + PixelMap.Slack)));
            (right, bottom) = (Math.Max(right, Math.Ceiling(box.Right - PixelMap.Slack)), Math.Max(bottom, Math.Ceiling(box.Bottom - PixelMap.Slack)));
        }

        RasterShape shape = RasterLimits.Require($"The mosaic of {name}", (long)(bottom - top), (long)(right - left), first.Shape.Bands);
        Georeference place = first.Place! with { Transform = first.Place.Transform.Crop(new RasterWindow((int)top, (int)left, shape.Rows, shape.Columns)) };
        PlacedImage grid = first with
        {
            Name = name,
            Source = new RepeatedSource(first.Source, shape, 1, -(int)top, -(int)left),
            Metadata = first.Metadata with { Georeference = place },
        };
        (IRasterSource Image, RasterWindow Extent)[] laid =
        [
            .. tiles.Select(tile => (files.OnGrid(tile, grid, Regridding.RepeatOrCubic), GridMaps.Extent(tile, grid))),
        ];
        files.Notes.Add(
            $"{name}: {tiles.Count} tiles were mosaicked to {shape.Rows} × {shape.Columns} pixels; where they overlap, the first with a value counts.");
        if (laid.Any(tile => tile.Image is ResampledSource))
        {
            files.Notes.Add($"{name}: Tiles on other grids than the first were resampled by cubic convolution.");
        }

        if (tiles.Max(tile => WavelengthGap(first, tile)) is > 0.05 and double gap)
        {
            files.Notes.Add(FormattableString.Invariant($"{name}: The tiles' wavelengths differ by up to {gap:0.#} nm; those of the first are used."));
        }

        if (tiles.Select(tile => tile.Metadata.AcquisitionTime?.UtcDateTime.Date).OfType<DateTime>().Distinct().Count() > 1)
        {
            files.Notes.Add($"{name}: The tiles were taken on different days, so their seam may show in the result. [mixed-dates]");
        }

        return grid with { Source = new MosaicSource(laid) };
    }

    private static double WavelengthGap(PlacedImage one, PlacedImage other) =>
        one.Metadata.Wavelengths.Zip(other.Metadata.Wavelengths, (own, theirs) => Math.Abs(own - theirs)).DefaultIfEmpty().Max();
}
