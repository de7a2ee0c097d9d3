using System.Runtime.InteropServices;
using System.Text;
using FuVar.Kernels;
using FuVar.Runs.Outputs;
using FuVar.Runs.Reports;
using static FuVar.CApi.CallerMemory;

namespace FuVar.CApi;

/// <summary>The functions of fuvar.h, as native/front.c calls them: with the thread's error text first.</summary>
internal static unsafe class Exports
{
    /// <summary>The struct of native/levels.h. It is asked for once, and never freed.</summary>
    [UnmanagedCallersOnly(EntryPoint = "managed_table")]
    public static nint Functions()
    {
        ReadOnlySpan<nint> functions =
        [
            (nint)(delegate* unmanaged<byte*, nint, Status>)&VectorBits,
            (nint)(delegate* unmanaged<byte*, nint, nint, Status>)&Create,
            (nint)(delegate* unmanaged<byte*, nint, Status>)&Destroy,
            (nint)(delegate* unmanaged<byte*, nint, nint, nint, Status>)&Plan,
            (nint)(delegate* unmanaged<byte*, nint, nint, nint, nint, Status>)&Fuse,
            (nint)(delegate* unmanaged<byte*, nint, nint, nint, nint, Status>)&Fit,
            (nint)(delegate* unmanaged<byte*, nint, nint, nint, nuint, nint, nint, Status>)&Solve,
            (nint)(delegate* unmanaged<byte*, nint, nint, nint, nint, nint, Status>)&Run,
            (nint)(delegate* unmanaged<byte*, nint, nint, nint, nint, nint, Status>)&Assess,
            (nint)(delegate* unmanaged<byte*, nint, Status>)&Cancel,
            (nint)(delegate* unmanaged<byte*, nint, int, nint, Status>)&ProductShape,
            (nint)(delegate* unmanaged<byte*, nint, int, nint, CubeLayout, nint, nuint, Status>)&ReadProduct,
            (nint)(delegate* unmanaged<byte*, nint, Table, nint, Status>)&TableShape,
            (nint)(delegate* unmanaged<byte*, nint, Table, nint, nuint, Status>)&ReadTable,
            (nint)(delegate* unmanaged<byte*, nint, Text, nint, nuint, nint, Status>)&ReadText,
            (nint)(delegate* unmanaged<byte*, nint, nint, nint, nint, Status>)&Save,
            (nint)(delegate* unmanaged<byte*, nint, Status>)&PreferGdal,
            (nint)(delegate* unmanaged<byte*, nint, nint, nint, nint, nint, Status>)&Expand,
            (nint)(delegate* unmanaged<byte*, nint, nint, nint, nuint, nint, nuint, Status>)&ReadBands,
            (nint)(delegate* unmanaged<byte*, nint, nint, nint, nint, nint, Status>)&FindWindows,
        ];
        void* table = NativeMemory.Alloc((nuint)functions.Length, (nuint)sizeof(nint));
        functions.CopyTo(new Span<nint>(table, functions.Length));
        return (nint)table;
    }

    [UnmanagedCallersOnly]
    private static Status VectorBits(byte* error, nint bits) => Guarded.Run(error, bits, static bits => Required((int*)bits, "bits") = Simd.VectorBits);

    [UnmanagedCallersOnly]
    private static Status Create(byte* error, nint options, nint workspace) => Guarded.Run(error, (options, workspace), static call =>
    {
        COptions given = call.options == 0 ? default : ReadSized((COptions*)call.options, "options");
        Required((nint*)call.workspace, "workspace") = HandleUse.Add(new FusionWorkspace(given.ToOptions()), given.BackendName);
    });

    [UnmanagedCallersOnly]
    private static Status Destroy(byte* error, nint workspace) => Guarded.Run(error, workspace, static workspace =>
    {
        HandleUse.Remove(workspace);

        // The result is in this library's own managed heap, and the host has no other way to get that memory back.
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive);
    });

    [UnmanagedCallersOnly]
    private static Status Plan(byte* error, nint workspace, nint problem, nint needs) => Guarded.Run(error, (workspace, problem, needs), static call =>
    {
        using var use = HandleUse.ToChange(call.workspace);
        FusionPlan plan = use.Workspace.Plan(Problem(call.problem).ToOutline());
        WriteSized((CNeeds*)call.needs, "needs", new CNeeds(0, plan.WorkingBytes, plan.ResultBytes, plan.Threads, plan.TileCount));
    });

    [UnmanagedCallersOnly]
    private static Status Fuse(byte* error, nint workspace, nint problem, nint progress, nint context) =>
        Guarded.Run(error, (workspace, problem, progress, context), static call =>
        {
            using var use = HandleUse.ToReplace(call.workspace);
            FusionProblem problem = Problem(call.problem).ToProblem(use.Outcome.Notes);
            FusionResult result = use.Workspace.Fuse(problem, ProgressCallback.Of(call.progress, call.context), use.Cancellation);
            Keep(use.Outcome, problem, result.Model, result);
        });

    [UnmanagedCallersOnly]
    private static Status Fit(byte* error, nint workspace, nint problem, nint progress, nint context) =>
        Guarded.Run(error, (workspace, problem, progress, context), static call =>
        {
            using var use = HandleUse.ToReplace(call.workspace);
            FusionProblem problem = Problem(call.problem).ToProblem(use.Outcome.Notes);
            Keep(use.Outcome, problem, use.Workspace.Fit(problem, ProgressCallback.Of(call.progress, call.context), use.Cancellation), null);
        });

    [UnmanagedCallersOnly]
    private static Status Solve(byte* error, nint workspace, nint problem, nint sinks, nuint count, nint progress, nint context) =>
        Guarded.Run(error, (workspace, problem, sinks, count, progress, context), static call =>
        {
            using var use = HandleUse.ToChange(call.workspace);
            CSink[] sinks = Source((CSink*)call.sinks, call.count, "sinks").ToArray();
            FusionOutput[] outputs = sinks.Length > 0 && sinks.All(sink => sink.Write != 0)
                ? [.. sinks.Select(sink => new FusionOutput(Outcome.ProductOf(sink.Product), new CallbackSink(sink)))]
                : throw new ArgumentException("There must be at least one sink, and each needs its write callback.");
            FusionProblem problem = Problem(call.problem).ToProblem([]);
            use.Workspace.Solve(problem, use.Outcome.Model, outputs, null, null, ProgressCallback.Of(call.progress, call.context), use.Cancellation);
        });

    [UnmanagedCallersOnly]
    private static Status Run(byte* error, nint workspace, nint settings, nint images, nint progress, nint context) =>
        RunNamed(error, workspace, settings, images, (progress, context), static run => run.Fuse());

    [UnmanagedCallersOnly]
    private static Status Assess(byte* error, nint workspace, nint settings, nint images, nint progress, nint context) =>
        RunNamed(error, workspace, settings, images, (progress, context), static run => run.Assess());

    [UnmanagedCallersOnly]
    private static Status Cancel(byte* error, nint workspace) => Guarded.Run(error, workspace, static workspace => HandleUse.Cancel(workspace));

    [UnmanagedCallersOnly]
    private static Status ProductShape(byte* error, nint workspace, int product, nint shape) => Guarded.Run(error, (workspace, product, shape), static call =>
    {
        using var use = HandleUse.ToRead(call.workspace);
        Required((RasterShape*)call.shape, "shape") = use.Outcome.ShapeOf(Outcome.ProductOf(call.product));
    });

    [UnmanagedCallersOnly]
    private static Status ReadProduct(byte* error, nint workspace, int product, nint window, CubeLayout layout, nint values, nuint count) =>
        Guarded.Run(error, (workspace, product, window, layout, values, count), static call =>
        {
            using var use = HandleUse.ToRead(call.workspace);
            FusionProduct product = Outcome.ProductOf(call.product);
            RasterShape shape = use.Outcome.Result.ShapeOf(product);
            RasterWindow window = call.window == 0 ? shape.Extent : *(RasterWindow*)call.window;
            if ((Int128)window.PixelCount * shape.Bands > int.MaxValue)
            {
                throw new ArgumentException($"One read takes at most {int.MaxValue} values. Read the product of {shape} in smaller windows.");
            }

            CubeLayout layout = Enum.IsDefined(call.layout) ? call.layout : throw new ArgumentException($"{call.layout} is not a fuvar_layout.");
            use.Outcome.Result.ReadWindow(product, window, Destination((float*)call.values, call.count), layout);
        });

    [UnmanagedCallersOnly]
    private static Status TableShape(byte* error, nint workspace, Table table, nint shape) => Guarded.Run(error, (workspace, table, shape), static call =>
    {
        using var use = HandleUse.ToRead(call.workspace);
        (double[] values, int columns) = use.Outcome.Read(call.table);
        Required((RasterShape*)call.shape, "shape") = new RasterShape(values.Length / columns, columns, 1);
    });

    [UnmanagedCallersOnly]
    private static Status ReadTable(byte* error, nint workspace, Table table, nint values, nuint count) =>
        Guarded.Run(error, (workspace, table, values, count), static call =>
        {
            using var use = HandleUse.ToRead(call.workspace);
            ReadOnlySpan<double> table = use.Outcome.Read(call.table).Values;
            if (!table.TryCopyTo(Destination((double*)call.values, call.count)))
            {
                throw new ArgumentException($"The table has {table.Length} values; the buffer holds {call.count}.");
            }
        });

    [UnmanagedCallersOnly]
    private static Status ReadText(byte* error, nint workspace, Text text, nint buffer, nuint room, nint length) =>
        Guarded.Run(error, (workspace, text, buffer, room, length), static call =>
        {
            using var use = HandleUse.ToRead(call.workspace);
            ReadOnlySpan<byte> text = Encoding.UTF8.GetBytes(use.Outcome.Read(call.text) + '\0');
            if (call.length != 0)
            {
                *(nuint*)call.length = (nuint)text.Length - 1;
            }

            if (call.buffer != 0 && !text.TryCopyTo(Destination((byte*)call.buffer, call.room)))
            {
                throw new ArgumentException($"The text takes {text.Length} bytes with its closing zero; the buffer holds {call.room}.");
            }
        });

    [UnmanagedCallersOnly]
    private static Status Save(byte* error, nint workspace, nint settings, nint progress, nint context) =>
        Guarded.Run(error, (workspace, settings, progress, context), static call =>
        {
            using var use = HandleUse.ToChange(call.workspace);
            NamedRun.Execute(use, Strings(call.settings), null, ProgressCallback.Of(call.progress, call.context), static run => run.Save());
        });

    [UnmanagedCallersOnly]
    private static Status PreferGdal(byte* error, nint path) =>
        Guarded.Run(error, path, static path => IO.Files.NativeLibraries.PreferredGdal = Marshal.PtrToStringUTF8(path));

    [UnmanagedCallersOnly]
    private static Status Expand(byte* error, nint workspace, nint factors, nint settings, nint progress, nint context) =>
        RunNamed(error, workspace, settings, 0, (progress, context), run =>
            run.Expand(Marshal.PtrToStringUTF8(factors) ?? throw new ArgumentException("factors is NULL.")));

    [UnmanagedCallersOnly]
    private static Status ReadBands(byte* error, nint workspace, nint window, nint bands, nuint bandCount, nint values, nuint count) =>
        Guarded.Run(error, (workspace, window, bands, bandCount, values, count), static call =>
        {
            using var use = HandleUse.ToRead(call.workspace);
            FactorCube cube = use.Outcome.Factors ?? throw new ArgumentException("No factor file is open: that needs a fuvar_expand without an output.");
            cube.Read(
                call.window == 0 ? cube.Shape.Extent : *(RasterWindow*)call.window, Source((int*)call.bands, call.bandCount, "bands").Span,
                Destination((float*)call.values, call.count));
        });

    [UnmanagedCallersOnly]
    private static Status FindWindows(byte* error, nint workspace, nint settings, nint images, nint coarse, nint fine) =>
        RunNamed(error, workspace, settings, images, default, run =>
            (Required((RasterWindow*)coarse, "hyperspectral"), Required((RasterWindow*)fine, "multispectral")) = run.FindWindows());

    private static Status RunNamed(byte* error, nint workspace, nint settings, nint images, (nint Function, nint Context) progress, Action<NamedRun> work) =>
        Guarded.Run(error, (workspace, settings, images, progress, work), static call =>
        {
            using var use = HandleUse.ToReplace(call.workspace);
            CProblem? images = call.images == 0 ? null : Problem(call.images);
            NamedRun.Execute(use, Strings(call.settings), images, ProgressCallback.Of(call.progress.Function, call.progress.Context), call.work);
        });

    private static CProblem Problem(nint problem) => ReadSized((CProblem*)problem, "problem");

    private static void Keep(Outcome outcome, FusionProblem problem, SceneModel model, FusionResult? result)
    {
        outcome.Notes.AddRange([.. ModelNotes.DroppedBands(model, []), .. model.Notes]);
        outcome.Warnings.AddRange(model.Warnings);
        outcome.AssumedSpread = problem.PointSpread is null ? model.Fitted.Spread : null;
        outcome.Keep(model, result, model.Window, new());
    }
}
