using FuVar.IO;
using FuVar.IO.Areas;
using FuVar.Methods;

namespace FuVar.Runs.Outputs;

/// <summary>A fusion's files while they are written.</summary>
internal sealed class OutputSet : IDisposable
{
    private readonly SceneModel _model;
    private readonly List<PlotTable> _tables = [];

    /// <param name="plan">What to write.</param>
    /// <param name="model">Gives the images' sizes, and the tables.</param>
    /// <param name="reopen">Continues the partial images of an earlier run instead of starting new ones.</param>
    /// <param name="cancellation">Stops compressing and publishing.</param>
    public OutputSet(OutputPlan plan, SceneModel model, bool reopen, CancellationToken cancellation)
    {
        (Plan, _model) = (plan, model);
        Staged = new StagedOutputs(plan.Request.Overwrite, cancellation);
        try
        {
            RasterWindow shown = plan.Inputs.Pair.ShownOf(model);
            Sinks =
            [
                .. plan.Images.SelectMany(image => OutputRequest.IsTable(image.Path) ? OpenTable(image) : [OpenRaster(image, reopen)])
                    .Select(output => output with { Window = shown }),
            ];
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public OutputPlan Plan { get; }

    public StagedOutputs Staged { get; }

    public IReadOnlyList<FusionOutput> Sinks { get; }

    public IReadOnlyList<RasterWriter> Writers => Staged.Images;

    public IEnumerable<string> Warnings =>
    [
        .. Staged.Warnings, .. _tables.Take(1).SelectMany(table => table.Warnings),
        .. IsEmptyArea ? [$"{Plan.Request.Fused} is nodata, or nearly so: the area is masked, or outside the cube. [empty-area]"] : Array.Empty<string>(),
    ];

    private bool IsEmptyArea => Plan.Inputs.Pair.Part is not null && Writers is [RasterWriter cube, ..]
        && !Enumerable.Range(0, Plan.ShapeOf(Plan.Images[0], _model).Bands).Any(band => cube.Format.Sample(band).Any(float.IsFinite));

    /// <summary>Adds what is written once every pixel is there: the tables, the report and the cubes' styles.</summary>
    public void Complete(string report)
    {
        OutputRequest request = Plan.Request;
        string[] names = Plan.Inputs.EndmemberNames(_model);
        IReadOnlyList<double> wavelengths = Plan.Inputs.Pair.FusedMetadata.Wavelengths;
        Stage(request.Endmembers, () => EndmemberTable.Format(_model.Endmembers, names, wavelengths));
        Stage(request.Scaling, () => EndmemberTable.Format(_model.Scaling, names, wavelengths));
        Stage(request.Report, () => report);
        foreach ((ImageOutput image, PlotTable table) in Plan.Images.Zip(_tables))
        {
            Staged.Add(image.Path, table.Format(Plan.MetadataOf(image, _model)));
        }

        foreach ((ImageOutput image, RasterWriter writer) in Plan.Images.Zip(Writers))
        {
            Staged.AddStyle(writer, Plan.MetadataOf(image, _model));
        }
    }

    public void Dispose() => Staged.Dispose();

    private FusionOutput OpenRaster(ImageOutput image, bool reopen)
    {
        RasterShape shape = Plan.ShapeOf(image, _model);
        RasterMetadata metadata = Plan.MetadataOf(image, _model);
        if (image.IsFactors)
        {
            Expansion cube = _model.ExpansionOf(image.Product);
            float[][] weights = [.. (Plan.Bands ?? Enumerable.Range(0, cube.Bands)).Select(band => cube.WeightsOf(band).ToArray())];
            RasterWriter factors = Staged.Add(RasterWriter.OfFactors(image.Path, shape, weights, metadata, image.Options, isNew: !reopen));
            return new FusionOutput(FusionProduct.Factors, factors) { Bands = [.. Enumerable.Range(0, cube.FactorsNeeded)] };
        }

        RasterWriter writer = Staged.Add(
            reopen ? RasterWriter.Reopen(image.Path, shape, metadata, image.Options) : RasterWriter.Create(image.Path, shape, metadata, image.Options));
        return new FusionOutput(image.Product, writer) { Bands = Plan.BandsOf(image) };
    }

    private FusionOutput[] OpenTable(ImageOutput image)
    {
        IReadOnlyList<Plot> plots = Plan.Inputs.Pair.Part!.Plots;
        RasterWindow window = Plan.Inputs.Pair.WindowOf(_model);
        bool hasErrors = image.Product == FusionProduct.Fused && SceneModel.Gives(_model.Method, FusionProduct.Uncertainty);
        var table = new PlotTable(plots, new PlotMeans(plots, window, Plan.ShapeOf(image, _model).Bands), hasErrors ? new PlotMeans(plots, window, 1) : null);
        _tables.Add(table);
        var values = new FusionOutput(image.Product, table.Values) { Bands = Plan.BandsOf(image) };
        return table.Errors is null ? [values] : [values, new FusionOutput(FusionProduct.Uncertainty, table.Errors)];
    }

    private void Stage(string? path, Func<string> text)
    {
        if (path is not null)
        {
            Staged.Add(path, text());
        }
    }
}
