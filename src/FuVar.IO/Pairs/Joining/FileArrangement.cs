using FuVar.IO.Grids;
using FuVar.IO.Products;
using FuVar.IO.Sensors;

namespace FuVar.IO.Pairs;

/// <summary>Works out what several files are to each other: bands of one tile, one band at several sizes, tiles of a mosaic, or other layers.</summary>
/// <param name="images">The files and products.</param>
/// <param name="files">Takes the notes.</param>
/// <param name="masks">Applies the quality layers among the files; null if they are to be ignored.</param>
internal sealed class FileArrangement(IReadOnlyList<PlacedImage> images, OpenFiles files, ImageMasks? masks)
{
    // In pixels of the coarser: bands that were cut to one box each on its own grid differ by up to one, and by one more through rounding.
    private const double FootprintSlack = 2;

    // Bands whose files were cut differently still stack if each has this share of the finest one's ground.
    private const double LeastCover = 0.9;

    // Two files whose values share less than this of their ground are parts of one image, and a stack of them would be mostly gaps.
    private const double LeastSharedData = 2.0 / 3;

    private readonly BandKeys _keys = new(images);

    /// <param name="name">The joined image's name.</param>
    /// <param name="namedBands">How many band names the user gave. If they name every band, none is dropped.</param>
    public PlacedImage Join(string name, int namedBands)
    {
        bool namesAll = images.Sum(image => image.Shape.Bands) == namedBands;
        List<List<PlacedImage>> tiles = Tiles(images, splitsRepeats: !namesAll);
        PlacedImage[] others = [];
        if (!namesAll && !tiles.All(tile => tile.Sum(image => image.Shape.Bands) == namedBands))
        {
            others = OtherLayers();
            tiles = [.. Tiles(Without(images, others, "Left out as previews or other layers"), splitsRepeats: true).Select(WithoutCoarserCopies)];
        }

        PlacedImage[] kept = [.. images.Where(tiles.SelectMany(tile => tile).ToHashSet().Contains)];
        string[][] keys = [.. tiles.Select(tile => tile.SelectMany(_keys.Of).ToArray())];
        bool sameBands = keys.All(own => own.Order(StringComparer.Ordinal).SequenceEqual(keys[0].Order(StringComparer.Ordinal)));
        bool mayBeBands = !sameBands || (keys[0].All(key => key.Length == 0) && !tiles.Skip(1).Any(tile => FillEachOther(tiles[0][0], tile[0])));
        if (tiles.Count == 1 || (mayBeBands && CoverTheFinest(kept)))
        {
            if (tiles.Count > 1 && kept.SelectMany(_keys.Of).Where(IsName).GroupBy(key => key).FirstOrDefault(key => key.Count() > 1) is { } repeated)
            {
                files.Notes.Add(
                    $"{name}: Band {repeated.Key} comes more than once, and each is read as a band of its own. "
                    + "To mosaic parts of an image, name the same bands of each. [repeated-bands]");
            }

            return Masked(BandStack.Join(name, kept, files, Regridding.RepeatOrCubic), others);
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
            stack = Masked(stack, others.Where(layer => TileOf(layer, tiles) == tile));
            return keys[index].SequenceEqual(keys[0]) ? stack : stack.WithBands(Order(keys[0], keys[index]));
        }

        return Mosaic.Join(name, [.. tiles.Select(Stack)], files);
    }

    /// <summary>Where each wanted key lies among those held; equal keys keep their order.</summary>
    private static int[] Order(string[] wanted, string[] held)
    {
        var places = held.Index().GroupBy(key => key.Item, key => key.Index).ToDictionary(key => key.Key, key => new Queue<int>(key));
        return [.. wanted.Select(key => places[key].Dequeue())];
    }

    private static bool IsName(string key) => key.Length > 0 && !key.EndsWith(" nm", StringComparison.Ordinal);

    private static bool HaveSameSize(PlacedImage one, PlacedImage other) => one.Shape.Extent == other.Shape.Extent;

    /// <summary>Of the tiles that show a layer's ground, the one whose file's path is most like its own.</summary>
    private static List<PlacedImage>? TileOf(PlacedImage layer, List<List<PlacedImage>> tiles) => tiles
        .Where(tile => layer.Place is not null && ShowSameGround(tile[0], layer))
        .MaxBy(tile => tile[0].Name.AsSpan().CommonPrefixLength(layer.Name));

    /// <summary>Whether two stacks on one grid, whose bands nothing names, have their values in different places.</summary>
    private static bool FillEachOther(PlacedImage one, PlacedImage other)
    {
        if (one.Shape != other.Shape || one.Shape.Bands == 1)
        {
            return false;
        }

        (bool One, bool Other)[] pixels = [.. RowSample.HasValues(one.Source, one.Shape.Extent).Zip(RowSample.HasValues(other.Source, other.Shape.Extent))];
        return pixels.Count(pixel => pixel.One && pixel.Other) < LeastSharedData * pixels.Count(pixel => pixel.One || pixel.Other);
    }

    private static bool ShowSameGround(PlacedImage one, PlacedImage other)
    {
        using PixelMap map = GridMaps.Between(other, one);
        double slack = FootprintSlack * Math.Max(1, map.PixelSize(other.Shape.Extent));

        // Among hundreds of tiles, the middle alone rules out nearly all.
        (double column, double row) = map.Apply(other.Shape.Columns / 2.0, other.Shape.Rows / 2.0);
        return double.Hypot(column - (one.Shape.Columns / 2.0), row - (one.Shape.Rows / 2.0)) <= 2 * slack
            && map.Bounds(other.Shape) is var (left, top, right, bottom)
            && new[] { left, top, right - one.Shape.Columns, bottom - one.Shape.Rows }.All(gap => Math.Abs(gap) <= slack);
    }

    private static bool CoverTheFinest(PlacedImage[] images)
    {
        PlacedImage finest = BandStack.Finest(images);
        return images.All(image => GridMaps.Extent(image, finest).PixelCount >= LeastCover * finest.Shape.Extent.PixelCount);
    }

    // Each product is a tile of its own, and so is a file that repeats a tile's bands: an overpass may come in parts that fill each other's gaps.
    private List<List<PlacedImage>> Tiles(IReadOnlyList<PlacedImage> members, bool splitsRepeats)
    {
        bool located = members.All(image => image.Place is not null);
        List<List<PlacedImage>> tiles = [];
        foreach (PlacedImage image in members)
        {
            bool Takes(List<PlacedImage> tile) => !image.IsProduct && !tile[0].IsProduct && ShowSameGround(tile[0], image)
                && !(splitsRepeats && tile.Exists(member => Repeats(member, image)));
            if (tiles.Find(tile => !located || Takes(tile)) is { } tile)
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

    private bool Repeats(PlacedImage one, PlacedImage other) => HaveSameSize(one, other) && _keys.Of(one).SequenceEqual(_keys.Of(other))
        && (_keys.Of(one).Any(key => key.Length > 0) || FillEachOther(one, other));

    private PlacedImage[] OtherLayers() =>
        images.Where(image => BandName.IsAuxiliary(image.Stem) && !image.IsProduct).ToArray() is var others && others.Length < images.Count ? others : [];

    private PlacedImage Masked(PlacedImage stack, IEnumerable<PlacedImage> layers) => masks is null ? stack
        : layers.Where(layer => KnownQualityLayers.Find(layer.Stem, layer.Name) is not null)
            .Aggregate(stack, (masked, layer) => masks.ApplyIfKnown(masked, layer.Stem, masks.Open(layer.Name)));

    private List<PlacedImage> WithoutCoarserCopies(List<PlacedImage> tile)
    {
        PlacedImage[] copies =
        [
            .. from image in tile.Where(image => image.Shape.Bands == 1)
               group image by _keys.Of(image)[0] into band
               where band.Key.Length > 0
               let finest = BandStack.Finest([.. band])
               from image in band
               where !HaveSameSize(image, finest)
               select image,
        ];
        return Without(tile, copies, "Left out as coarser copies of other files' bands");
    }

    private List<PlacedImage> Without(IReadOnlyList<PlacedImage> members, PlacedImage[] dropped, string reason)
    {
        if (dropped.Length > 0)
        {
            files.Notes.Add($"{reason}: {string.Join(", ", dropped.Select(image => Path.GetFileName(image.Name)))}.");
        }

        return [.. members.Where(image => !dropped.Contains(image))];
    }
}
