using FuVar.IO.Grids;
using FuVar.IO.Sensors;

namespace FuVar.IO.Pairs;

/// <summary>Works out what several files are to each other: bands of one tile, one band at several sizes, neighbouring tiles, or no light at all.</summary>
internal static class FileArrangement
{
    // In pixels of the coarser: bands that were cut to one box each on its own grid differ by up to one, and by one more through rounding.
    private const double FootprintSlack = 2;

    // Bands whose files were cut differently still stack if each has this share of the finest one's ground.
    private const double LeastCover = 0.9;

    /// <param name="name">The joined image's name.</param>
    /// <param name="images">The files and products.</param>
    /// <param name="namedBands">How many band names the user gave. If they name every band, none is dropped.</param>
    /// <param name="files">Takes the notes.</param>
    public static PlacedImage Join(string name, IReadOnlyList<PlacedImage> images, int namedBands, OpenFiles files)
    {
        List<List<PlacedImage>> tiles = Tiles(images);
        if (images.Sum(image => image.Shape.Bands) != namedBands && !tiles.All(tile => tile.Sum(image => image.Shape.Bands) == namedBands))
        {
            tiles = [.. Tiles(WithoutOtherLayers(images, files.Notes)).Select(tile => WithoutCoarserCopies(tile, files.Notes))];
        }

        PlacedImage[] kept = [.. images.Where(image => tiles.Any(tile => tile.Contains(image)))];
        string[][] keys = [.. tiles.Select(tile => tile.SelectMany(Keys).ToArray())];
        bool sameBands = keys.All(own => own.Order(StringComparer.Ordinal).SequenceEqual(keys[0].Order(StringComparer.Ordinal)));
        if (tiles.Count == 1 || ((!sameBands || keys[0].All(key => key.Length == 0)) && CoverTheFinest(kept)))
        {
            return BandStack.Join(name, kept, files, Regridding.RepeatOrCubic);
        }

        if (!sameBands)
        {
            int odd = Array.FindIndex(keys, own => own.Length != keys[0].Length || own.Except(keys[0]).Any() || keys[0].Except(own).Any());
            throw new FusionInputException(
                $"{tiles[0][0].Name} and {tiles[Math.Max(1, odd)][0].Name} show different ground, but their tiles do not hold the same bands "
                + $"({keys[0].Length} and {keys[Math.Max(1, odd)].Length}), so they can be neither stacked nor mosaicked. Name the same bands of every tile.");
        }

        // The first tile sets the order of the bands.
        PlacedImage Stack(List<PlacedImage> tile, int index)
        {
            PlacedImage stack = BandStack.Join(tile[0].Name, tile, files, Regridding.RepeatOrCubic);
            return keys[index].SequenceEqual(keys[0]) ? stack : stack with { Source = new SelectedBands(stack.Source, Order(keys[0], keys[index])) };
        }

        return Mosaic.Join(name, [.. tiles.Select(Stack)], files);
    }

    /// <summary>Where each wanted key lies among those held; equal keys keep their order.</summary>
    private static int[] Order(string[] wanted, string[] held)
    {
        var places = held.Index().GroupBy(key => key.Item, key => key.Index).ToDictionary(key => key.Key, key => new Queue<int>(key));
        return [.. wanted.Select(key => places[key].Dequeue())];
    }

    /// <summary>What tells each band from the others of its tile: a sensor's name for it, or its wavelength. Empty where nothing does.</summary>
    private static IEnumerable<string> Keys(PlacedImage image)
    {
        IReadOnlyList<double> wavelengths = image.Metadata.Wavelengths;
        IReadOnlyList<string> names = !image.IsProduct && BandName.CountFromOne(image.Metadata.BandNames) ? [] : image.Metadata.BandNames;
        return Enumerable.Range(0, image.Shape.Bands).Select(band =>
            (image.Shape.Bands == 1 && !image.IsProduct ? SensorPreset.KeyOf(image.Stem) : null)
            ?? (band < wavelengths.Count ? FormattableString.Invariant($"{wavelengths[band]:0} nm") : null)
            ?? (band < names.Count ? SensorPreset.KeyOf(names[band]) : null)
            ?? "");
    }

    // Each product is a tile of its own, because an overpass may come as two products of the same ground that fill each other's gaps.
    private static List<List<PlacedImage>> Tiles(IReadOnlyList<PlacedImage> images)
    {
        bool located = images.All(image => image.Place is not null);
        List<List<PlacedImage>> tiles = [];
        foreach (PlacedImage image in images)
        {
            if (tiles.Find(tile => !located || (!image.IsProduct && !tile[0].IsProduct && ShowSameGround(tile[0], image))) is { } tile)
            {
                tile.Add(image);
            }
            else
            {
                tiles.Add([image]);
            }
        }

        return tiles;
    }

    private static bool ShowSameGround(PlacedImage one, PlacedImage other)
    {
        using PixelMap map = GridMaps.Between(other, one);
        (double left, double top, double right, double bottom) = map.Bounds(other.Shape);
        double slack = FootprintSlack * Math.Max(1, map.PixelSize(other.Shape.Extent));
        return new[] { left, top, right - one.Shape.Columns, bottom - one.Shape.Rows }.All(gap => Math.Abs(gap) <= slack);
    }

    private static bool CoverTheFinest(PlacedImage[] images)
    {
        PlacedImage finest = BandStack.Finest(images);
        return images.All(image => GridMaps.Extent(image, finest).PixelCount >= LeastCover * finest.Shape.Extent.PixelCount);
    }

    private static IReadOnlyList<PlacedImage> WithoutOtherLayers(IReadOnlyList<PlacedImage> images, List<string> notes)
    {
        PlacedImage[] others = [.. images.Where(image => BandName.IsAuxiliary(image.Stem) && !image.IsProduct)];
        return others.Length == images.Count ? images : Without(images, others, "Left out as previews or layers that hold no light", notes);
    }

    private static List<PlacedImage> WithoutCoarserCopies(List<PlacedImage> tile, List<string> notes)
    {
        PlacedImage[] copies =
        [
            .. from image in tile.Where(image => image.Shape.Bands == 1)
               group image by Keys(image).Single() into band
               where band.Key.Length > 0
               let finest = BandStack.Finest([.. band])
               from image in band
               where (image.Shape.Rows, image.Shape.Columns) != (finest.Shape.Rows, finest.Shape.Columns)
               select image,
        ];
        return Without(tile, copies, "Left out as coarser copies of other files' bands", notes);
    }

    private static List<PlacedImage> Without(IReadOnlyList<PlacedImage> images, PlacedImage[] dropped, string reason, List<string> notes)
    {
        if (dropped.Length > 0)
        {
            notes.Add($"{reason}: {string.Join(", ", dropped.Select(image => Path.GetFileName(image.Name)))}.");
        }

        return [.. images.Where(image => !dropped.Contains(image))];
    }
}
