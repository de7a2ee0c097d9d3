namespace FuVar.IO.Formats;

/// <summary>A TIFF with a page for each band, as microscopes, ImageJ and tifffile write it.</summary>
internal sealed class PagedRaster : ImageReader
{
    private readonly List<ImageReader> _pages;

    private PagedRaster(List<ImageReader> pages, string note)
        : base(pages, pages[0].Shape with { Bands = pages.Sum(page => page.Shape.Bands) }, note)
    {
        _pages = pages;
        T[] OfAll<T>(Func<RasterMetadata, IReadOnlyList<T>> list) =>
            pages.All(page => list(page.Metadata).Count > 0) ? [.. pages.SelectMany(page => list(page.Metadata))] : [];
        Metadata = pages[0].Metadata with
        {
            Wavelengths = OfAll(page => page.Wavelengths),
            Widths = OfAll(page => page.Widths),
            BandNames = OfAll(page => page.BandNames),
            BadBands = OfAll(page => page.BadBands),
        };
    }

    /// <summary>The pages of the first one's size. Smaller ones are previews. If this fails, the first page stays the caller's to dispose.</summary>
    public static PagedRaster Of(string path, ImageReader first, int count, Func<int, ImageReader> open)
    {
        List<ImageReader> pages = [first];
        try
        {
            for (int number = 1; number < RasterLimits.Require(path, 1, 1, count).Bands; number++)
            {
                ImageReader page = open(number);
                if (page.Shape.Rows < first.Shape.Rows && page.Shape.Columns < first.Shape.Columns)
                {
                    page.Dispose();
                    continue;
                }

                pages.Add(page);
                if (page.Shape != first.Shape || page.Shape.Bands > 1)
                {
                    throw new FusionInputException(
                        $"{path} has {count} pages, which are not one band each of one size: page 1 is {first.Shape}, and page {number + 1} is {page.Shape}. "
                        + "Save the one to use as a file of its own.");
                }
            }
        }
        catch
        {
            pages[1..].ForEach(page => page.Dispose());
            throw;
        }

        return new PagedRaster(
            pages, pages.Count > 1 ? $"{pages.Count} pages are read as its bands." : "Only its first page is read; the others are smaller.");
    }

    public override void Read(RasterWindow window, ReadOnlySpan<BandCoding> codings, Span<float> destination)
    {
        int bands = _pages[0].Shape.Bands, values = (int)window.PixelCount * bands;
        for (int page = 0; page < _pages.Count; page++)
        {
            _pages[page].Read(window, codings.Slice(page * bands, bands), destination.Slice(page * values, values));
        }
    }

    public override void Announce(RasterWindow window, Reads reads) => _pages.ForEach(page => page.Announce(window, reads));

    public override void Dispose() => _pages.ForEach(page => page.Dispose());
}
