using System.Text.RegularExpressions;

namespace FuVar.IO.Products;

/// <summary>Quality layers in which clear ground is not 0, which are known by their names.</summary>
internal static partial class KnownQualityLayers
{
    /// <summary>Sentinel-2's scene classes: no data, defective, cloud shadow, two of cloud, and cirrus.</summary>
    public static QualityLayer SceneClasses(string path) => new("cloud, shadow and defects (SCL)", path, new() { Values = [0, 1, 3, 8, 9, 10] });

    /// <summary>Landsat Collection 2: fill, dilated cloud, cirrus, cloud and cloud shadow.</summary>
    public static QualityLayer LandsatPixel(string path) => new("cloud, shadow and fill (QA_PIXEL)", path, new() { Bits = MaskRule.BitsOf(0, 1, 2, 3, 4) });

    /// <summary>HLS: cirrus, cloud, beside cloud or shadow, and cloud shadow. Fill is 255, which has them all.</summary>
    public static QualityLayer Fmask(string path) => new("cloud and shadow (Fmask)", path, new() { Bits = MaskRule.BitsOf(0, 1, 2, 3) });

    /// <summary>EMIT's flags of cloud, cirrus and parts of the space station.</summary>
    public static QualityLayer EmitFlags(string path) =>
        new("cloud, cirrus and spacecraft (EMIT mask)", $"{path}:mask", MaskRule.One with { Bands = [0, 1, 3] }, BandAxis.Last);

    /// <summary>The layer that a file or variable is by its name; null if the name says nothing.</summary>
    public static QualityLayer? Find(string path) => Name().Match(Path.GetFileName(path)).Value.ToUpperInvariant() switch
    {
        "SCL" => SceneClasses(path),
        "QA_PIXEL" => LandsatPixel(path),
        "FMASK" => Fmask(path),

        // PlanetScope's bands of shadow, heavy haze and cloud, and the older mask of fill, cloud and missing data.
        "UDM2" => new("cloud, shadow, heavy haze and defects (UDM2)", path, new() { Bands = [2, 4, 5, 7] }),
        "EMIT_L2A_MASK" when path.EndsWith(".nc", StringComparison.OrdinalIgnoreCase) => EmitFlags(path),
        _ => null,
    };

    [GeneratedRegex("(?<![a-z0-9])(scl|qa_pixel|fmask|udm2|emit_l2a_mask)(?![a-z0-9])", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Name();
}
