using FuVar.IO;
using FuVar.IO.Files;

namespace FuVar.Runs.Outputs;

/// <summary>A fusion's files while they are written. None takes its name until all are complete.</summary>
internal sealed class OutputSet : IDisposable
{
    private readonly SceneModel _model;
    private readonly List<RasterWriter> _writers = [];
    private readonly List<StagedFile> _texts = [];

    /// <param name="plan">What to write.</param>
    /// <param name="model">Gives the images' sizes, and the tables.</param>
    /// <param name="reopen">Continues the partial images of an earlier run instead of starting new ones.</param>
    public OutputSet(OutputPlan plan, SceneModel model, bool reopen = false)
    {
        (Plan, _model) = (plan, model);
        try
        {
            foreach (ImageOutput image in plan.Images)
            {
                (RasterShape shape, RasterMetadata metadata) = (model.ShapeOf(image.Product), plan.MetadataOf(image, model));
                _writers.Add(
                    reopen ? RasterWriter.Reopen(image.Path, shape, metadata, image.Options) : RasterWriter.Create(image.Path, shape, metadata, image.Options));
            }
        }
        catch
        {
            Dispose();
            throw;
        }

        Sinks = [.. plan.Images.Zip(_writers, (image, writer) => new FusionOutput(image.Product, writer))];
    }

    public OutputPlan Plan { get; }

    public IReadOnlyList<FusionOutput> Sinks { get; }

    public IReadOnlyList<RasterWriter> Writers => _writers;

    public IEnumerable<string> Warnings => Plan.Images.Zip(_writers).Where(output => output.Second.ClippedValues > 0).Select(output =>
        $"{output.Second.ClippedValues} values of {output.First.Path} did not fit in int16 and were clipped; "
        + $"give a larger {Caller.Names("--output-scale", "Int16Scale")}, or write float32.");

    /// <summary>Compresses the images that ask for it. Until they are committed, their partial files stay whole, for resuming.</summary>
    public void Finish(int threads, CancellationToken cancellation) => _writers.ForEach(writer => writer.Finish(threads, cancellation));

    /// <summary>Writes the tables and the report, and then gives every file its name.</summary>
    public void Commit(string report, Action beforeNaming)
    {
        OutputRequest request = Plan.Request;
        (string[] names, IReadOnlyList<double> wavelengths) = (Plan.Inputs.EndmemberNames(_model), Plan.Inputs.Pair.FusedMetadata.Wavelengths);
        Stage(request.Endmembers, () => EndmemberTable.Format(_model.Endmembers, names, wavelengths));
        Stage(request.Scaling, () => EndmemberTable.Format(_model.Scaling, names, wavelengths));
        Stage(request.Report, () => report);
        beforeNaming();
        _writers.ForEach(writer => writer.Commit());
        _texts.ForEach(file => file.Commit());
    }

    public void Dispose()
    {
        _writers.ForEach(writer => writer.Dispose());
        _texts.ForEach(file => file.Dispose());
    }

    private void Stage(string? path, Func<string> text)
    {
        if (path is not null)
        {
            _texts.Add(StagedFile.Create(path, Plan.Request.Overwrite));
            _texts[^1].WriteText(text());
        }
    }
}
