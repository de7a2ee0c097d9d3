using System.Text.RegularExpressions;
using FuVar.IO.Gdal;

namespace FuVar.IO.Products;

/// <summary>Quality layers in which clear ground is not 0, which are known by their names, with the numbers that each can hold.</summary>
internal static partial class KnownQualityLayers
{
    private static readonly string[] EmitFlagNames = ["cloud flag", "cirrus flag", "spacecraft flag", "spectf-cloud flag"];

    /// <summary>Sentinel-2's scene classes: no data, defective, cloud shadow, two of cloud, and cirrus. Warping may have added a fill.</summary>
    public static QualityLayer SceneClasses(string path) => new("cloud, shadow and defects (SCL)", path, new() { Values = [0, 1, 3, 8, 9, 10] })
    {
        Fits = values => values.All(value => value is <= 11 or byte.MaxValue or ushort.MaxValue) && values.Any(value => value is 2 or (>= 4 and <= 7) or 11),
    };

    /// <summary>Landsat Collection 2: fill, dilated cloud, cirrus, cloud and cloud shadow. All but fill have a confidence in the high byte.</summary>
    public static QualityLayer LandsatPixel(string path) => new("cloud, shadow and fill (QA_PIXEL)", path, new() { Bits = MaskRule.BitsOf(0, 1, 2, 3, 4) })
    {
        Fits = values => values.Any(value => value is > byte.MaxValue and < ushort.MaxValue),
    };

    /// <summary>HLS: cirrus, cloud, beside cloud or shadow, and cloud shadow. Fill is 255. The Fmask programs write classes up to 5 instead.</summary>
    public static QualityLayer Fmask(string path) => new("cloud and shadow (Fmask)", path, new() { Bits = MaskRule.BitsOf(0, 1, 2, 3) })
    {
        Fits = values => values.All(value => value <= byte.MaxValue) && values.Any(value => value is > 5 and < byte.MaxValue),
    };

    /// <summary>EMIT's flags of cloud, cirrus and parts of the space station. Each version of the file has them in other bands.</summary>
    public static QualityLayer EmitFlags(string path)
    {
        const int FirstVersionBands = 8;
        using ArrayFile file = ArrayFile.Open(path);
        string[] names = file.Texts("/sensor_band_parameters/mask_bands");
        int[] bands = names.Length == 0 && file.Sizes("/mask") is [_, _, FirstVersionBands]
            ? [0, 1, 3]
            : [.. Enumerable.Range(0, names.Length).Where(band => EmitFlagNames.Contains(names[band].Trim(), StringComparer.OrdinalIgnoreCase))];
        return bands.Length > 0
            ? new("cloud, cirrus and spacecraft (EMIT mask)", $"{path}:mask", MaskRule.One with { Bands = bands }, BandAxis.Last)
            : throw new FusionInputException($"{path} names no cloud flag in mask_bands. Give it as a mask with its bands, as in {path}:mask:bands=1,2.");
    }

    /// <summary>The layer that a file or variable is by its name; null if the name says nothing.</summary>
    public static QualityLayer? Find(string path) => Find(Path.GetFileName(path), path);

    /// <summary>Likewise for a band or an asset, which has a name apart from its file's.</summary>
    public static QualityLayer? Find(string name, string path) => Name().Match(name).Value.ToUpperInvariant() switch
    {
        "SCL" => SceneClasses(path),
        "QA_PIXEL" => LandsatPixel(path),
        "FMASK" => Fmask(path),
        "QA60" => new("cloud and cirrus (QA60)", path, new() { Bits = MaskRule.BitsOf(10, 11) }) { Fits = values => values.All(value => value % 1024 == 0) },

        // PlanetScope's bands of shadow, heavy haze and cloud, and the older mask of fill, cloud and missing data.
        "UDM2" => new("cloud, shadow, heavy haze and defects (UDM2)", path, new() { Bands = [2, 4, 5, 7] }),
        "EMIT_L2A_MASK" when path.EndsWith(".nc", StringComparison.OrdinalIgnoreCase) => EmitFlags(path),
        _ => null,
    };

    [GeneratedRegex("(?<![a-z0-9])(scl|qa_pixel|qa60|fmask|udm2|emit_l2a_mask)(?![a-z0-9])", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Name();
}
