using FuVar.IO;

namespace FuVar.Runs.Outputs;

/// <summary>A fusion's files while they are written.</summary>
internal sealed class OutputSet : IDisposable
{
    private readonly SceneModel _model;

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
            Sinks = [.. plan.Images.Select(image => Open(image, reopen))];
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

    /// <summary>Adds what is written once every pixel is there: the tables, the report and the cubes' styles.</summary>
    public void Complete(string report)
    {
        OutputRequest request = Plan.Request;
        string[] names = Plan.Inputs.EndmemberNames(_model);
        IReadOnlyList<double> wavelengths = Plan.Inputs.Pair.FusedMetadata.Wavelengths;
        Stage(request.Endmembers, () => EndmemberTable.Format(_model.Endmembers, names, wavelengths));
        Stage(request.Scaling, () => EndmemberTable.Format(_model.Scaling, names, wavelengths));
        Stage(request.Report, () => report);
        foreach ((ImageOutput image, RasterWriter writer) in Plan.Images.Zip(Writers))
        {
            Staged.AddStyle(writer, Plan.MetadataOf(image, _model));
        }
    }

    public void Dispose() => Staged.Dispose();

    private FusionOutput Open(ImageOutput image, bool reopen)
    {
        RasterShape shape = _model.ShapeOf(image.Product);
        RasterMetadata metadata = Plan.MetadataOf(image, _model);
        return new FusionOutput(image.Product, Staged.Add(
            reopen ? RasterWriter.Reopen(image.Path, shape, metadata, image.Options) : RasterWriter.Create(image.Path, shape, metadata, image.Options)));
    }

    private void Stage(string? path, Func<string> text)
    {
        if (path is not null)
        {
            Staged.Add(path, text());
        }
    }
}
