using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using FuVar.IO;
using FuVar.Runs.Inputs;
using FuVar.Runs.Machine;
using FuVar.Runs.Outputs;

namespace FuVar.Runs.Reports;

/// <summary>A run's report as JSON; docs/command-line.md lists its fields.</summary>
internal sealed record FuseReport(FuseInputs Inputs, OutputPlan? Outputs, SceneModel Model, string Backend, RunLog Log)
{
    private const int Version = 1;

    public required int Threads { get; init; }

    public required int Tiles { get; init; }

    /// <summary>Seconds by name, the <c>total</c> last.</summary>
    public required IReadOnlyList<(string Name, double Seconds)> Seconds { get; init; }

    public IReadOnlyList<StageTime>? Stages { get; init; }

    /// <summary>The expected error as a share of the cube's mean value; null if it was not measured.</summary>
    public double? RelativeError { get; init; }

    /// <summary>The bands of the cubes that are given; null for all.</summary>
    public int[]? Bands { get; init; } = Outputs?.Bands;

    public IReadOnlyList<string> Summary => field ??= [.. new RunSummary(Inputs, Model).Lines(RelativeError)];

    public string ToJson()
    {
        var report = new JsonObject
        {
            ["version"] = Version,
            ["method"] = MethodNames.Of(Model.Method),
            ["backend"] = Backend,
            ["threads"] = Threads,
            ["tiles"] = Tiles,
            ["seconds"] = new JsonObject(Seconds.Select(time => KeyValuePair.Create(time.Name, Number(time.Seconds)))),
            ["stages"] = Stages is null ? null : new JsonObject(Stages.Select(Stage)),
            ["parameters"] = Parameters(
                Inputs.Request.OpensAsVersion1 ? Model.GetParameters() with { MaxShift = 0, ScreenPixels = false } : Model.GetParameters()),
            ["inputs"] = DescribeInputs(),
            ["alignment"] = DescribeAlignment(Model.Alignment),
            ["relativeError"] = Number(RelativeError),
            ["summary"] = List(Summary, line => line),
            ["assumptions"] = List(Log.Notes, note => note),
            ["warnings"] = List(Log.Warnings, warning => warning),
            ["warningCodes"] = List(Log.Warnings, warning => WarningCode.Split(warning).Code),
            ["outputs"] = List(Outputs?.Images ?? [], DescribeOutput),
            ["outputBands"] = Bands is null ? null : List(Bands, band => band + 1),
            ["history"] = List(Model.History.ToArray().Index(), step => new JsonObject
            {
                ["iteration"] = step.Index + 1,
                ["abundanceChange"] = Number(step.Item.AbundanceChange),
                ["scalingChange"] = Number(step.Item.ScalingChange),
            }),
        };
        return report.ToJsonString(
            new JsonSerializerOptions { WriteIndented = true, Encoder = JavaScriptEncoder.Create(System.Text.Unicode.UnicodeRanges.All) }) + "\n";
    }

    // JSON has no NaN or infinity.
    private static JsonNode? Number(double? value) => value is { } number && double.IsFinite(number) ? number : null;

    private static JsonArray List<T>(IEnumerable<T> items, Func<T, JsonNode?> convert) => new([.. items.Select(convert)]);

    private static JsonObject Axes(double y, double x) => new() { ["y"] = Number(y), ["x"] = Number(x) };

    private static KeyValuePair<string, JsonNode?> Stage(StageTime stage) =>
        new(stage.Name, new JsonObject { ["seconds"] = stage.Seconds, ["count"] = stage.Count });

    private static JsonObject Parameters(FusionOptions options) => new()
    {
        ["endmemberCount"] = options.EndmemberCount,
        ["lambdaA"] = Number(options.LambdaA),
        ["lambda1"] = Number(options.Lambda1),
        ["lambda2"] = Number(options.Lambda2),
        ["anchor"] = Number(options.Anchor),
        ["rho"] = Number(options.Rho),
        ["tv"] = options.TotalVariation.ToString().ToLowerInvariant(),
        ["outerIterations"] = options.OuterIterations,
        ["innerIterations"] = options.InnerIterations,
        ["tolerance"] = Number(options.Tolerance),
        ["seed"] = options.Seed,
        ["tile"] = options.TileSize,
        ["maxShift"] = Number(options.MaxShift ?? FusionOptions.DefaultMaxShift),
        ["screening"] = options.ScreenPixels,
    };

    // What was not measured is null, so that it is never taken for an estimate of zero.
    private static JsonObject DescribeAlignment(AlignmentReport found) => new()
    {
        ["matches"] = found.IsTested ? found.Matches : null,
        ["matchedShare"] = Number(found.IsTested ? found.MatchedShare : null),
        ["offset"] = found.IsMeasured ? Axes(found.OffsetY, found.OffsetX) : null,
        ["fieldRange"] = Number(found.IsMeasured ? found.FieldRange : null),
        ["residual"] = Number(found.IsMeasured ? found.Residual : null),
        ["moved"] = found.IsMoved,
        ["regridded"] = found.IsRegridded,
    };

    private static JsonObject DescribeWindow(RasterWindow window) =>
        new() { ["row"] = window.Row + 1, ["column"] = window.Column + 1, ["rows"] = window.Rows, ["columns"] = window.Columns };

    private static JsonObject DescribeImage(ImageInput input, RasterShape shape, RasterMetadata metadata, ReadOnlySpan<int> dropped) => new()
    {
        ["files"] = List(input.Paths, path => path),
        ["mask"] = input.Mask,
        ["masks"] = List([.. input.Mask is null ? [] : new[] { input.Mask }, .. input.Masks.Select(mask => mask.Path)], path => path),
        ["acquired"] = metadata.AcquisitionTime,
        ["rows"] = shape.Rows,
        ["columns"] = shape.Columns,
        ["bands"] = shape.Bands,
        ["droppedBands"] = List(dropped.ToArray(), band => band + 1),
    };

    private JsonObject DescribeInputs() => new()
    {
        ["hs"] = DescribeImage(Inputs.Request.Hyperspectral, Inputs.Problem.Hyperspectral.Shape, Inputs.Pair.FusedMetadata, Model.DroppedHyperspectralBands),
        ["ms"] =
            DescribeImage(Inputs.Request.Multispectral, Inputs.Problem.Multispectral.Shape, Inputs.Pair.MultispectralMetadata, Model.DroppedMultispectralBands),
        ["window"] = DescribeWindow(Inputs.Pair.WindowOf(Model)),
        ["msResolutions"] = List(Model.BandResolutions.ToArray(), size => size),
        ["ratio"] = Axes(Model.Geometry.Y.Ratio, Model.Geometry.X.Ratio),
        ["offset"] = Axes(Model.Geometry.Y.Offset, Model.Geometry.X.Offset),
        ["response"] = Inputs.Response ?? (Inputs.Problem.Response.IsEmpty ? "estimate" : "given"),
        ["psf"] = Inputs.PointSpread ?? (Inputs.Problem.PointSpread is null ? "estimate" : "given"),
        ["estimatedPsf"] = Model.EstimatedSpread is { } spread
            ? new JsonObject { ["sigma"] = Axes(spread.SigmaY, spread.SigmaX), ["shift"] = Axes(spread.ShiftY, spread.ShiftX) }
            : null,
        ["endmembers"] = Inputs.Request.Endmembers,
        ["hsErrorFactors"] = List(Model.BandErrorFactors.ToArray(), factor => Number(factor)),
        ["msBias"] = Number(Model.MultispectralBias),
    };

    private JsonObject DescribeOutput(ImageOutput image)
    {
        RasterShape shape = Outputs!.ShapeOf(image, Model);
        return new JsonObject
        {
            ["product"] = JsonNamingPolicy.CamelCase.ConvertName(image.Product.ToString()),
            ["file"] = OutputRequest.FilesOf(image.Path)[0],
            ["rows"] = shape.Rows,
            ["columns"] = shape.Columns,
            ["bands"] = shape.Bands,
            ["int16Scale"] = Number(image.Options.Int16Scale),
        };
    }
}
