using System.Runtime.InteropServices;
using FuVar.IO;
using FuVar.Runs;
using FuVar.Runs.Outputs;

namespace FuVar.CApi;

/// <summary>fuvar_table.</summary>
internal enum Table
{
    Endmembers,
    Scaling,
    Response,
    PointSpread,
    History,
    Geometry,
    Window,
    Transform,
    Wavelengths,
}

/// <summary>fuvar_text.</summary>
internal enum Text
{
    Notes,
    Warnings,
    Report,
    Page,
}

/// <summary>What a workspace's latest fusion left to be read. A call that fails leaves only its notes and warnings.</summary>
internal sealed class Outcome
{
    private SceneModel? _model;
    private FusionResult? _result;
    private string? _page;
    private RasterWindow _window;
    private RasterMetadata _metadata = new();

    public List<string> Notes { get; } = [];

    public List<string> Warnings { get; } = [];

    public string Report { get; set; } = "";

    /// <summary>Its page is drawn only if it is read.</summary>
    public AssessmentReport? Assessment { get; set; }

    /// <summary>What fuvar_save writes.</summary>
    public MemoryRun? Held { get; set; }

    /// <summary>The Gaussian that stood in for a PSF that was neither given nor found. Programs of release 1.0 count on its row.</summary>
    public GaussianSpread? AssumedSpread { get; set; }

    /// <summary>The factor file that fuvar_expand left open. It is closed when the outcome is replaced.</summary>
    public FactorCube? Factors { get; private set; }

    public SceneModel Model => _model ?? throw new ArgumentException("The workspace has no result: its latest fusion failed, or there has been none.");

    public FusionResult Result => _result ?? throw new ArgumentException(
        _model is null ? "The workspace has no result: its latest fusion failed, or there has been none."
        : "The workspace has no result to read pixels from: they go to the sinks of fuvar_solve, or to the files of fuvar_run.");

    public static FusionProduct ProductOf(int product) => Enum.IsDefined((FusionProduct)product) && (FusionProduct)product != FusionProduct.Factors
        ? (FusionProduct)product
        : throw new ArgumentException($"{product} is not a fuvar_product.");

    public void Keep(SceneModel model, FusionResult? result, RasterWindow window, RasterMetadata metadata) =>
        (_model, _result, _window, _metadata) = (model, result, window, metadata);

    public void Keep(FactorCube factors)
    {
        (Factors, _window, _metadata) = (factors, factors.Window, factors.Metadata);
        Notes.AddRange(factors.CutNote is { } cut ? [cut] : []);
        Report = factors.ToJson();
    }

    public RasterShape ShapeOf(FusionProduct product) =>
        product == FusionProduct.Fused && Factors is not null ? Factors.Shape : _result?.ShapeOf(product) ?? Model.ShapeOf(product);

    public string Read(Text text) => text switch
    {
        Text.Notes => Lines(Notes),
        Text.Warnings => Lines(Warnings),
        Text.Report => Report,
        Text.Page => _page ??= Assessment?.ToHtml() ?? "",
        _ => throw new ArgumentException($"{(int)text} is not a fuvar_text."),
    };

    public (double[] Values, int Columns) Read(Table table)
    {
        int bands = Factors?.Shape.Bands ?? Model.ShapeOf(FusionProduct.Fused).Bands;
        return table switch
        {
            Table.Endmembers => (Model.Endmembers.ToArray(), bands),
            Table.Scaling => (Model.Scaling.ToArray(), bands),
            Table.Response => (Model.Response.ToArray(), bands),
            Table.PointSpread => ((Model.EstimatedSpread ?? AssumedSpread) is { } psf ? [psf.SigmaY, psf.SigmaX, psf.ShiftY, psf.ShiftX] : [], 4),
            Table.History => (MemoryMarshal.Cast<Alternation, double>(Model.History).ToArray(), 2),
            Table.Geometry => ([Model.Geometry.Y.Ratio, Model.Geometry.X.Ratio, Model.Geometry.Y.Offset, Model.Geometry.X.Offset], 4),
            Table.Window => ([_window.Row, _window.Column, _window.Rows, _window.Columns], 4),
            Table.Transform =>
                (_metadata.Georeference?.Transform is { } map ? [map.X, map.XPerColumn, map.XPerRow, map.Y, map.YPerColumn, map.YPerRow] : [], 6),
            Table.Wavelengths => ([.. _metadata.Wavelengths], _metadata.Wavelengths.Count > 0 ? _metadata.Wavelengths.Count : bands),
            _ => throw new ArgumentException($"{(int)table} is not a fuvar_table."),
        };
    }

    // A file's name can hold a line break.
    private static string Lines(List<string> sentences) => string.Concat(sentences.Select(sentence => sentence.ReplaceLineEndings(" ") + "\n"));
}
