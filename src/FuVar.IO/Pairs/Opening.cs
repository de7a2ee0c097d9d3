using FuVar.IO.Products;
using FuVar.IO.Sensors;

namespace FuVar.IO.Pairs;

/// <summary>The steps of opening a pair that <see cref="Version1Opening"/> takes in another way.</summary>
internal class Opening
{
    public static Opening Current { get; } = new();

    public virtual ProductMatch? FindProduct(string path, RasterReadOptions? reading) => ProductCatalog.Find(path);

    public virtual PlacedImage Join(ImageParts parts, ImageInput input, OpenFiles files, ImageMasks masks)
    {
        IEnumerable<PlacedImage> images = parts.Images
            .Select(image => input.AutomaticMasks ? OtherLayers.AsMasks(image, input.BandNames, masks) : image)
            .Select(image => parts.IsFine ? image : OtherLayers.Without(image, files.Notes));
        return new FileArrangement([.. images], files, input.AutomaticMasks ? masks : null).Join(parts.Name, input.BandNames.Count);
    }

    /// <summary>Applies <see cref="ImageInput.Mask"/>.</summary>
    public virtual PlacedImage Mask(PlacedImage image, ImageMask mask, ImageMasks masks) => masks.Apply(image, mask);

    /// <summary>Whether a band's name says that it is no spectral band.</summary>
    public virtual bool IsOtherLayer(string name) => BandName.IsAuxiliary(name);

    public virtual Overlap Align(PlacedImage coarse, PlacedImage fine, AlignmentOptions options, OpenFiles files) =>
        new GridAlignment(coarse, fine, options, files).Find();
}
