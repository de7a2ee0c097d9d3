using FuVar.Runs;
using FuVar.Runs.Inputs;
using FuVar.Runs.Outputs;
using FuVar.Runs.Requests;

namespace FuVar.CApi;

/// <summary>The functions that take settings. Those are the ones of FuVar.Runs by name, so a new option needs nothing here.</summary>
internal sealed class NamedRun
{
    private readonly List<(string Name, string[] Values)> _settings = [];
    private readonly CProblem? _images;
    private readonly Outcome _outcome;
    private readonly FusionOptions _method;
    private readonly RunOptions _machine;
    private readonly CancellationToken _cancellation;

    private NamedRun(HandleUse use, List<string> settings, CProblem? images, IProgress<FusionProgress>? progress)
    {
        FusionOptions options = use.Workspace.Options;
        (_images, _outcome, _cancellation) = (images, use.Outcome, use.Cancellation);
        _method = options with { Backend = ComputeBackend.Managed, Threads = null, MaxMemoryBytes = null };
        _machine = new RunOptions
        {
            Backend = use.BackendName ?? "auto",
            Threads = options.Threads,
            MaxMemoryBytes = options.MaxMemoryBytes,
            Progress = progress,
            OnNote = _outcome.Notes.Add,
            OnWarning = _outcome.Warnings.Add,
        };
        foreach (var setting in settings.Select(text => text.Split('=', 2)).GroupBy(parts => Setting.FlagOf(parts[0])))
        {
            string name = setting.First()[0];
            string[] values = [.. setting.SelectMany(parts => parts[1..])];
            if (images is not null && setting.Key is "--hs" or "--ms" or "--resume")
            {
                throw new FusionInputException($"{name} is for files, and the images are in memory.");
            }
            else if (_machine.With(name, values) is { } machine)
            {
                _machine = machine;
            }
            else
            {
                _settings.Add((name, values));
            }
        }
    }

    public static void Execute(HandleUse use, List<string> settings, CProblem? images, IProgress<FusionProgress>? progress, Action<NamedRun> work)
    {
        Caller.Spelling = Spelling.Keywords;
        try
        {
            work(new NamedRun(use, settings, images, progress));
        }
        finally
        {
            Caller.Spelling = Spelling.Properties;
        }
    }

    public void Fuse()
    {
        FuseRequest request = Request(Inputs());
        MemoryRun? held = request.Outputs with { Bands = null } == FuseRequest.Empty.Outputs
            ? MemoryFusion.Run(request.Inputs, request.Outputs.Bands, request.Method, _machine, _cancellation)
            : null;
        RunReport report = held?.Report ?? FileFusion.Run(request, _machine, _cancellation);
        bool mapIsMadeUp = _images is { HasGeometry: true };
        _outcome.Keep(report.Model, held?.Result, report.Window, mapIsMadeUp ? report.Metadata with { Georeference = null } : report.Metadata);
        _outcome.Report = report.ToJson();
        _outcome.Held = held;
    }

    public void Save()
    {
        MemoryRun held = _outcome.Held ?? throw new ArgumentException("There is nothing to save: that needs a fuvar_run without an output.");
        FuseRequest request = _settings.Aggregate(FuseRequest.Empty, (built, setting) => Settings.Outputs.Contains(Settings.Named(setting.Name))
            ? built.With(setting.Name, setting.Values)
            : throw new FusionInputException($"{setting.Name} is an option of a fusion, and saving takes only those of its outputs."));
        if (request.Inputs != FuseRequest.Empty.Inputs)
        {
            throw new FusionInputException("An area or points are given to the fusion, and saving takes all of its result.");
        }

        _outcome.Warnings.AddRange(held.Save(request.Outputs, _machine.Progress, _cancellation));
    }

    public void Assess()
    {
        AssessRequest request = _settings.Aggregate(
            AssessRequest.Empty with { Inputs = Inputs(), Method = _method }, (built, setting) => built.With(setting.Name, setting.Values));
        _outcome.Assessment = FileAssessment.Run(request, _machine, _cancellation);
        _outcome.Report = _outcome.Assessment.ToJson();
    }

    /// <summary>Without an output, the cube is kept open to be read.</summary>
    public void Expand(string factors)
    {
        ExpandRequest request = _settings.Aggregate(new ExpandRequest(factors, ""), (built, setting) => built.With(setting.Name, setting.Values));
        if (request.Outputs with { Bands = null } == FuseRequest.Empty.Outputs)
        {
            _outcome.Keep(new FactorCube(request));
        }
        else
        {
            FileFusion.Expand(request, _machine, _cancellation);
        }
    }

    public (RasterWindow Hyperspectral, RasterWindow Multispectral) FindWindows()
    {
        FuseRequest request = Request(_images?.AddOutlinesTo(FuseRequest.Empty.Inputs) ?? FuseRequest.Empty.Inputs);
        (request with { Outputs = new OutputRequest(request.Inputs.Points is null ? "unwritten" : "unwritten.csv") }).RequireComplete();
        using FuseInputs inputs = FuseInputs.Open(request.Inputs, request.Method, _cancellation);
        return (inputs.Pair.CoarseWindow, inputs.Pair.FineWindow);
    }

    private FuseRequest Request(InputRequest inputs) =>
        _settings.Aggregate(FuseRequest.Empty with { Inputs = inputs, Method = _method }, (built, setting) => built.With(setting.Name, setting.Values));

    private InputRequest Inputs() => _images?.AddTo(FuseRequest.Empty.Inputs, _outcome.Notes) ?? FuseRequest.Empty.Inputs;
}
