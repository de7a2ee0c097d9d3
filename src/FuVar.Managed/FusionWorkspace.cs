using FuVar.Calibration.Placement;
using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Inputs;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Survey;
using FuVar.Methods;
using FuVar.Patches;
using FuVar.Pipeline;
using FuVar.Spatial;

namespace FuVar;

/// <summary>
/// The threads, scratch memory and plans of a fusion, kept for the next. After its first <see cref="Fuse"/>, a workspace
/// fuses pairs of the same shape with no managed allocation. It takes one call at a time; use one per concurrent fusion.
/// </summary>
public sealed class FusionWorkspace : IDisposable
{
    private const int Idle = 0, Busy = 1, Disposed = 2;

    private readonly Memory.Arena _planning = new();
    private readonly InputStages _images = new();
    private WorkerTeam? _team;
    private FusionResult? _result;
    private Shortfall _shortfall;
    private Func<Exception>? _overrun;
    private int _state;

    /// <summary>Checks the options. No thread starts and no memory is taken until the first fusion.</summary>
    /// <exception cref="FusionInputException">An option is out of range.</exception>
    public FusionWorkspace(FusionOptions? options = null)
    {
        Options = options ?? new FusionOptions();
        ProblemChecks.Check(Options);
    }

    /// <summary>Stops the threads of a workspace that was never disposed.</summary>
    ~FusionWorkspace() => _team?.Dispose();

    /// <summary>The options of every call.</summary>
    public FusionOptions Options { get; }

    /// <summary>Set where nothing but Zh and its uncertainty will be read. The default method's model then holds nothing else.</summary>
    internal bool EstimateOnly { get; set; }

    /// <summary>Set where only these windows of the multispectral image will be read. Tiles that touch none of them are not solved.</summary>
    internal IReadOnlyList<RasterWindow>? Wanted { get; set; }

    /// <summary>Set where several pairs share one cube, which is then surveyed once.</summary>
    internal CubeSurveyMemo? CubeMemo
    {
        get => _images.CubeMemo;
        set => _images.CubeMemo = value;
    }

    /// <summary>Set where a limit that proves too small during the work is to be refused in the caller's own terms.</summary>
    internal Func<MemoryLimitException, Exception>? Reword { get; set; }

    internal ReadOnlySpan<Worker> Workers => _team is null ? [] : _team.Workers;

    /// <summary>Checks a problem and says what fusing it needs, reading no pixel of either image.</summary>
    /// <exception cref="FusionInputException">The problem is not valid.</exception>
    /// <exception cref="MemoryLimitException">The memory limit is too small.</exception>
    public FusionPlan Plan(FusionProblem problem)
    {
        using var call = new Call(this);
        FusionJob job = JobOf(problem);
        Schedule schedule = ScheduleOf(job);
        return new FusionPlan(
            (int)Math.Min((long)job.Grid.Strips * job.Grid.TilesPerStrip, int.MaxValue), job.Grid.Strips, schedule.Threads, schedule.Bytes, ResultBytes(job));
    }

    /// <summary>The same for any pair of these sizes that covers the same ground and has a separable PSF.</summary>
    /// <exception cref="FusionInputException">The sizes are not valid.</exception>
    /// <exception cref="MemoryLimitException">The memory limit is too small.</exception>
    public FusionPlan Plan(RasterShape hyperspectral, RasterShape multispectral) =>
        Plan(new FusionProblem(new UnreadSource(hyperspectral), new UnreadSource(multispectral)));

    /// <summary>Fuses in memory. The workspace's next <see cref="Fuse"/> overwrites the result, which otherwise outlives it.</summary>
    /// <exception cref="FusionInputException">The problem is not valid.</exception>
    public FusionResult Fuse(FusionProblem problem, IProgress<FusionProgress>? progress = null, CancellationToken cancellation = default)
    {
        using var call = new Call(this);
        FusionJob job = JobOf(problem);
        Schedule schedule = ScheduleOf(job);
        long pixels = job.Frame.Fine.Extent.PixelCount;
        if (pixels * job.MostFactors > Array.MaxLength)
        {
            throw new FusionInputException($"The result for {job.Frame.Fine} is too large to hold in memory. Fit the scene and solve it to sinks.");
        }

        Worker worker = Start(schedule, cancellation);
        FusionResult result = _result ??= new FusionResult();
        result.IsComplete = false;
        result.Factors.Reserve(pixels * job.MostFactors);
        bool solved = SceneFit.Run(worker, _images, job, result.Model.Fitted, result.Factors, progress);
        result.Model.Complete(job.MostFactors);
        pixels = result.Model.Extent.PixelCount;
        if (solved)
        {
            progress?.Report(new FusionProgress(FusionStage.Solving, pixels, pixels));
        }
        else
        {
            result.Factors.Resize(result.Model.Fitted.FactorCount, (int)pixels);
            SolveStrips(worker, schedule, problem, result.Model, result.FactorOutput, null, null, progress);
        }

        result.IsComplete = true;
        return result;
    }

    /// <summary>Fits what belongs to the whole scene, streaming both images. Each call returns a new model.</summary>
    /// <exception cref="FusionInputException">The problem is not valid, or the method is a comparison method.</exception>
    public SceneModel Fit(FusionProblem problem, IProgress<FusionProgress>? progress = null, CancellationToken cancellation = default)
    {
        using var call = new Call(this);
        FusionJob job = JobOf(problem);
        RequireTiled(job.Method);
        var model = new SceneModel();
        SceneFit.Run(Start(ScheduleOf(job), cancellation), _images, job, model.Fitted, null, progress);
        model.Complete(model.Fitted.FactorCount);
        return model;
    }

    /// <summary>Solves tiles with a fitted model and streams products to sinks. Of the options it uses only backend, threads and memory limit.</summary>
    /// <param name="problem">The pair that the model was fitted to. Only its images and positions are used.</param>
    /// <param name="model">From <see cref="Fit"/> or <see cref="SceneModel.Load"/>.</param>
    /// <param name="outputs">The products and their sinks, whose sizes <see cref="SceneModel.ShapeOf"/> gives.</param>
    /// <param name="strips">The strips to solve, or null for all. A strip's values do not depend on the others.</param>
    /// <param name="stripWritten">Called on the calling thread when every sink has all of a strip.</param>
    /// <param name="progress">Counts the fine pixels of those strips.</param>
    /// <param name="cancellation">Stops the work within one iteration.</param>
    public void Solve(
        FusionProblem problem, SceneModel model, IReadOnlyList<FusionOutput> outputs, IReadOnlyList<int>? strips = null,
        Action<int>? stripWritten = null, IProgress<FusionProgress>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(model);
        using var call = new Call(this);
        FittedScene fitted = model.Fitted;
        RequireTiled(fitted.Method);
        RequireShape("hyperspectral image", problem.Hyperspectral.Shape, fitted.GivenCube);
        RequireShape("multispectral image", problem.Multispectral.Shape, fitted.Placed.Fine);
        for (int i = 0; i < strips?.Count; i++)
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)strips[i], (uint)model.StripCount, nameof(strips));
        }

        Schedule schedule = Schedule.Choose([NeedsOf(fitted)], Options, fitting: false);
        SolveStrips(Start(schedule, cancellation), schedule, problem, model, outputs, strips, stripWritten, progress);
    }

    /// <summary>Expands stored <see cref="FusionProduct.Factors"/> to products, with the bits that solving straight to them gives.</summary>
    public void Expand(
        IRasterSource factors, SceneModel model, IReadOnlyList<FusionOutput> outputs,
        IProgress<FusionProgress>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(factors);
        ArgumentNullException.ThrowIfNull(model);
        using var call = new Call(this);
        RequireShape("factor image", factors.Shape, model.ShapeOf(FusionProduct.Factors));
        StoredFactors.Expand(Start(Schedule.Uniform(StoredFactors.Bytes(factors.Shape), Options), cancellation), factors, WriterOf(model, outputs), progress);
    }

    /// <summary>Stops the threads and frees native memory and plans.</summary>
    /// <exception cref="InvalidOperationException">A call is under way. Cancel it first.</exception>
    public void Dispose()
    {
        if (Interlocked.CompareExchange(ref _state, Disposed, Idle) == Busy)
        {
            throw InUse();
        }

        _team?.Dispose();
        _planning.Dispose();
        (_team, _result) = (null, null);
        GC.SuppressFinalize(this);
    }

    private static InvalidOperationException InUse() => new("The workspace is in use. It takes one call at a time.");

    private static long ResultBytes(in FusionJob job) => (job.Frame.Fine.Extent.PixelCount + (12L * job.Frame.Coarse.Bands)) * job.MostFactors * sizeof(float);

    private static void RequireTiled(Method method)
    {
        if (!method.IsTiled)
        {
            throw new FusionInputException($"The {method.Kind} method fuses a whole scene at once and cannot be tiled, resumed or shared between machines.");
        }
    }

    private static void RequireShape(string name, RasterShape given, RasterShape fitted)
    {
        if (given != fitted)
        {
            throw new FusionInputException($"The {name} is {given}, but the model is for {fitted}.");
        }
    }

    private static ProductWriter WriterOf(SceneModel model, IReadOnlyList<FusionOutput> outputs) => new(model.Fitted.Method, model.Products, outputs);

    private void SolveStrips(
        Worker worker, Schedule schedule, FusionProblem problem, SceneModel model, IReadOnlyList<FusionOutput> outputs,
        IReadOnlyList<int>? strips, Action<int>? stripWritten, IProgress<FusionProgress>? progress)
    {
        using var stage = Telemetry.Measure(Stage.Solve);
        using var scope = worker.Arena.Scope();
        _images.Bind(problem, model.Fitted.Inputs);
        var tiles = new TileChoice(model.Fitted.Grid, strips, Wanted, model.Window);
        var pipeline = new StripPipeline(worker, _images, model.Fitted, WriterOf(model, outputs), tiles, schedule.TilesPerBlock);
        pipeline.Run(worker, stripWritten, progress);
    }

    private FusionJob JobOf(FusionProblem problem)
    {
        (StatedPlacement stated, Method method) = (ProblemChecks.Check(problem, Options), MethodCatalog.Of(Options.Method));
        return FusionJob.Of(problem, Options, EstimateOnly && problem.Endmembers.IsEmpty ? MethodCatalog.ForEstimate(method) : method, stated);
    }

    private MemoryNeeds NeedsOf(FittedScene fitted)
    {
        using var scope = _planning.Scope();
        PlacementFacts placed = fitted.Placed;
        var stated = new StatedPlacement(fitted.GivenCube, placed.Fine, placed.Map, Geometry: null, Cut: false, MaxShift: 0) { Ratio = placed.Ratio };
        return new MemoryNeeds(fitted.Method, stated, fitted.Grid, fitted.Settings, fitted.FactorCount, fitted.Blur(_planning).Terms.Length);
    }

    private Schedule ScheduleOf(in FusionJob job)
    {
        using var scope = _planning.Scope();
        int terms = job.Problem.PointSpread?.ToBlur(_planning, job.Frame.Geometry).Terms.Length ?? 1;

        // Aligning may leave the frame as planned or widen it. A cut may also make it small enough for one piece, or a whole number of the largest tiles.
        StatedPlacement stated = job.Stated;
        RasterWindow widest = stated.Cut ? stated.Reach(stated.MaxShift).Intersect(stated.Fine.Extent) : stated.Fine.Extent;
        (double down, double across) = 2 * RegularGrid.MostMargin * stated.Ratio;
        FusionJob wide = job.On(RegularGrid.Covering(stated, widest.Rows + (int)down, widest.Columns + (int)across));
        FusionJob small = stated.Cut ? Within(job, SceneFrame.SmallSide, int.MaxValue) : job;
        FusionJob even = stated.Cut ? Within(job, int.MaxValue, wide.Grid.Side) : job;
        return Schedule.Choose([Needs(job), Needs(wide), Needs(small), Needs(even)], Options, fitting: true, job.Method.IsTiled ? 0 : ResultBytes(job));

        MemoryNeeds Needs(in FusionJob on) => new(on.Method, on.Stated, on.Grid, on.Bounds, on.MostFactors, terms);

        FusionJob Within(in FusionJob planned, int most, int unit) =>
            planned.On(RegularGrid.Covering(stated, Side(widest.Rows, most, unit), Side(widest.Columns, most, unit)));

        static int Side(int pixels, int most, int unit) => Math.Min(pixels < unit ? pixels : pixels / unit * unit, most);
    }

    private Worker Start(Schedule schedule, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (_team?.Threads != schedule.Threads)
        {
            _team?.Dispose();
            _team = null;
            _team = new WorkerTeam(schedule.Threads, Options.Backend);
        }

        _team.Prepare(schedule.LeaderBytes, schedule.ThreadBytes, cancellation);
        _shortfall = schedule.Shortfall ?? default;
        _team.Leader.Arena.Overrun = schedule.Shortfall is null ? null : _overrun ??= () => Reword?.Invoke(_shortfall.Refusal()) ?? _shortfall.Refusal();
        return _team.Leader;
    }

    private readonly ref struct Call
    {
        private readonly FusionWorkspace _workspace;

        public Call(FusionWorkspace workspace)
        {
            int state = Interlocked.CompareExchange(ref workspace._state, Busy, Idle);
            ObjectDisposedException.ThrowIf(state == Disposed, workspace);
            _workspace = state == Idle ? workspace : throw InUse();
        }

        public void Dispose()
        {
            _workspace._images.Release();
            Volatile.Write(ref _workspace._state, Idle);
        }
    }
}
