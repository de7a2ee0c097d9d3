using FuVar.IO;

namespace FuVar.Runs;

/// <summary>What to write, and where. An image's extension picks its format: .img for ENVI, .tif for GeoTIFF, .vrt for factors.</summary>
/// <param name="Fused">Zh, the fused cube.</param>
public sealed record OutputRequest(string Fused)
{
    /// <summary>Zm, the cube on the multispectral image's date.</summary>
    public string? MultispectralDate { get; init; }

    /// <summary>The abundances, a band per endmember.</summary>
    public string? Abundances { get; init; }

    /// <summary>The change map.</summary>
    public string? Change { get; init; }

    /// <summary>The expected error of each pixel of the fused cube.</summary>
    public string? Uncertainty { get; init; }

    /// <summary>The endmember spectra, as CSV.</summary>
    public string? Endmembers { get; init; }

    /// <summary>The scaling factors Ψ, as CSV.</summary>
    public string? Scaling { get; init; }

    /// <summary>The report, as JSON.</summary>
    public string? Report { get; init; }

    /// <summary>The only bands of the cubes to write, as in <c>1-50,60</c> or <c>400-1300nm</c>. All bands are still fused.</summary>
    public string? Bands { get; init; }

    /// <summary>Stores the cubes as int16 instead of float32.</summary>
    public bool AsInt16 { get; init; }

    /// <summary>The step of int16 cubes. Left out, it is chosen from the inputs' range.</summary>
    public double? Int16Scale { get; init; }

    /// <summary>How the images are compressed. This and the next two need GeoTIFF.</summary>
    public RasterCompression Compression { get; init; }

    /// <summary>Adds the reduced copies from which a GIS draws an image quickly.</summary>
    public bool Overviews { get; init; }

    /// <summary>Writes Cloud Optimized GeoTIFFs.</summary>
    public bool CloudOptimized { get; init; }

    /// <summary>Whether existing files may be replaced.</summary>
    public bool Overwrite { get; init; }

    /// <summary>Each file that a run can write. Flags, manifests, checks and stored paths all follow this table.</summary>
    internal static IReadOnlyList<OutputKind> Kinds { get; } =
    [
        new("--output", nameof(Fused), "The fused cube (Zh): .img for ENVI, .tif for GeoTIFF, .vrt for compact factors, or .csv with --points.",
            asked => asked.Fused, (asked, path) => asked with { Fused = path }) { Image = FusionProduct.Fused },
        new("--ms-date-output", nameof(MultispectralDate), "Also write the cube on the multispectral image's date (Zm).",
            asked => asked.MultispectralDate, (asked, path) => asked with { MultispectralDate = path }) { Image = FusionProduct.MultispectralDate },
        new("--abundances", nameof(Abundances), "Also write the abundances, a band per endmember.",
            asked => asked.Abundances, (asked, path) => asked with { Abundances = path }) { Image = FusionProduct.Abundances },
        new("--change-map", nameof(Change), "Also write where the ground changed between the dates.",
            asked => asked.Change, (asked, path) => asked with { Change = path }) { Image = FusionProduct.Change },
        new("--uncertainty", nameof(Uncertainty), "Also write each pixel's expected root mean square error, in the cube's units.",
            asked => asked.Uncertainty, (asked, path) => asked with { Uncertainty = path }) { Image = FusionProduct.Uncertainty },
        new("--endmembers-output", nameof(Endmembers), "Also write the endmember spectra.",
            asked => asked.Endmembers, (asked, path) => asked with { Endmembers = path }) { Label = "FILE.csv", ComesWith = FusionProduct.Abundances },
        new("--scaling", nameof(Scaling), "Also write the scaling factors Ψ.",
            asked => asked.Scaling, (asked, path) => asked with { Scaling = path }) { Label = "FILE.csv", ComesWith = FusionProduct.Abundances },
        new("--report", nameof(Report), "Also write the times, parameters, assumptions and iteration history.",
            asked => asked.Report, (asked, path) => asked with { Report = path }) { Label = "FILE.json" },
    ];

    /// <summary>How an image is stored, but for its int16 step.</summary>
    internal RasterWriteOptions Storage => new() { Overwrite = Overwrite, Compression = Compression, Overviews = Overviews, CloudOptimized = CloudOptimized };

    internal IEnumerable<(OutputKind Kind, string Path)> Asked() =>
        Kinds.Where(kind => kind.PathIn(this) is not null).Select(kind => (kind, kind.PathIn(this)!));

    /// <summary>Every file that is written, the fused cube's first.</summary>
    internal string[] Files() => [.. Asked().SelectMany(output => output.Kind.Image is null ? [output.Path] : FilesOf(output.Path))];

    internal void RequireStepHasType()
    {
        if (Int16Scale is not null && !AsInt16)
        {
            throw new FusionInputException(
                $"{Caller.Names("--output-scale", "Int16Scale")} is the step of int16 values, and needs {Caller.Names("--output-type int16", "AsInt16")}.");
        }
    }

    internal static bool IsTable(string path) => Path.GetExtension(path).Equals(".csv", StringComparison.OrdinalIgnoreCase);

    /// <summary>The files of one of the images, which for points is a table.</summary>
    internal static string[] FilesOf(string path) => IsTable(path) ? [path] : RasterWriter.FilesOf(path);
}

/// <summary>A row of <see cref="OutputRequest.Kinds"/>.</summary>
internal sealed record OutputKind(
    string Flag, string Property, string Help, Func<OutputRequest, string?> PathIn, Func<OutputRequest, string, OutputRequest> WithPath)
{
    public string Label { get; init; } = "FILE";

    /// <summary>Null for a table or the report.</summary>
    public FusionProduct? Image { get; init; }

    /// <summary>For a table, a product that exactly those methods give that give the table.</summary>
    public FusionProduct ComesWith { get; init; } = FusionProduct.Fused;

    public bool IsGivenBy(FusionMethod method) => SceneModel.Gives(method, Image ?? ComesWith);
}
