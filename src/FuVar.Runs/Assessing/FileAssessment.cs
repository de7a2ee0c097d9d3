using System.Text;
using FuVar.IO.Files;
using FuVar.Native;
using FuVar.Runs.Inputs;
using FuVar.Runs.Machine;
using FuVar.Runs.Reports;

namespace FuVar.Runs;

/// <summary>Tells how far to trust the fusion of two files, as <c>fuvar assess</c> does.</summary>
public static class FileAssessment
{
    /// <summary>Assesses one pair. A pair that does not match is a finding, not an error.</summary>
    /// <exception cref="FusionInputException">The request, a file or the memory limit will not do.</exception>
    /// <exception cref="IOException">A read or write failed.</exception>
    public static AssessmentReport Run(AssessRequest request, RunOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(request);
        (request.AsFusion with { Outputs = new OutputRequest("none") }).RequireComplete();
        if (request.Page is not null && Path.GetExtension(request.Page).ToUpperInvariant() is not (".HTML" or ".HTM"))
        {
            throw new FusionInputException($"An assessment writes a page, not a cube, so its output must end in .html; \"{request.Page}\" does not.");
        }

        var log = new RunLog(request.Machine.Under(options), cancellation);
        using FuseInputs inputs = FuseInputs.Open(request.Inputs, request.Method, cancellation);
        OutputPaths.Require(request.Page is null ? [] : [request.Page], inputs.Files, request.Overwrite);
        FusionOptions method = WithinLimits(request, inputs, log.Options);
        ModelNotes.TellInputs(inputs, log);
        var found = FusionAssessment.Run(inputs.Problem, method, request.OtherMethods, log.Progress, cancellation);
        ModelNotes.Tell(found.Model, inputs, log);
        log.Note(found.Notes);

        var report = new AssessmentReport(
            found, log.Notes, log.Warnings, $"{NameOf(request.Inputs.Hyperspectral)} with {NameOf(request.Inputs.Multispectral)}");
        if (request.Page is not null)
        {
            using var page = StagedFile.Create(request.Page, request.Overwrite);
            page.Write(0, Encoding.UTF8.GetBytes(report.ToHtml()));
            cancellation.ThrowIfCancellationRequested();
            page.Commit();
        }

        return report;
    }

    private static FusionOptions WithinLimits(AssessRequest request, FuseInputs inputs, RunOptions machine)
    {
        FusionProblem problem = inputs.Problem;
        long samples = FusionAssessment.SampleBytes(problem.Hyperspectral.Shape, problem.Multispectral.Shape, request.OtherMethods.Count);
        var budget = MemoryBudget.Of(machine, inputs.Pair.ReadingBytes + samples);
        using FusionWorkspace workspace = budget.CreateWorkspace(request.Method, NativeBackends.Load(machine.Backend), machine.Threads);
        if (SceneModel.IsTiled(request.Method.Method))
        {
            budget.Plan(workspace, problem);
        }

        return workspace.Options;
    }

    private static string NameOf(IO.ImageInput image) =>
        Path.GetFileName(Path.TrimEndingDirectorySeparator(image.Paths[0])) + (image.Paths.Count > 1 ? $" and {image.Paths.Count - 1} more" : "");
}
