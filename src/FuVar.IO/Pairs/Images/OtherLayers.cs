using FuVar.IO.Grids;
using FuVar.IO.Sensors;
using FuVar.IO.Text;

namespace FuVar.IO.Pairs;

/// <summary>Quality layers and angles that are stacked with the bands of a plain file, as Earth Engine and xarray save them.</summary>
internal static class OtherLayers
{
    /// <summary>Lets each known quality layer mask the image.</summary>
    /// <param name="image">A file or an array.</param>
    /// <param name="given">The user's names for its bands, if any.</param>
    /// <param name="masks">Applies the layers.</param>
    public static PlacedImage AsMasks(PlacedImage image, IReadOnlyList<string> given, ImageMasks masks)
    {
        if (image.Stored is not { Shape.Bands: > 1 } stored)
        {
            return image;
        }

        IEnumerable<(int Index, string Name)> layers = (given.Count == image.Shape.Bands ? given : image.Metadata.BandNames).Index();
        return layers.Where(band => BandName.IsQualityLayer(band.Name)).Aggregate(image, (masked, band) => masks.ApplyIfKnown(
            masked, band.Name, new PlacedImage(image.Name, new SelectedBands(stored, [band.Index]), new() { Georeference = image.Place })));
    }

    /// <summary>A cube without them, since its bands become the result's. In a fine image they keep their places, for lists that count them.</summary>
    public static PlacedImage Without(PlacedImage cube, List<string> notes)
    {
        IReadOnlyList<string> names = cube.Metadata.BandNames;
        bool IsSpectral(int band) => !BandName.IsAuxiliary(names[band]) || cube.Metadata.Wavelengths.ElementAtOrDefault(band) > 0;
        int[] kept = [.. Enumerable.Range(0, names.Count).Where(IsSpectral)];
        if (cube.IsProduct || kept.Length == 0 || kept.Length == names.Count)
        {
            return cube;
        }

        notes.Add($"{cube.Name}: Left out as no spectral bands: {string.Join(", ", names.Where((_, band) => !kept.Contains(band)))}.");
        cube = cube.WithBands(kept);
        return cube.Metadata.Wavelengths.Count > 0 ? cube : cube with { Metadata = WavelengthUnits.Apply(cube.Metadata, null, []) };
    }
}
