using System.Diagnostics;
using FuVar.IO;
using FuVar.IO.Files;
using FuVar.Runs.Inputs;
using FuVar.Runs.Machine;
using FuVar.Runs.Outputs;
using FuVar.Runs.Reports;
using FuVar.Runs.Requests;

namespace FuVar.Runs.Resuming;

/// <summary>Records a run's progress in its journal, and decides how much of an earlier run's can be trusted.</summary>
internal sealed class Checkpoint : IDisposable
{
    private const string BootIdFile = "/proc/sys/kernel/random/boot_id";

    private static readonly TimeSpan FlushInterval = TimeSpan.FromMinutes(1);

    // Where boots cannot be told apart, each process counts as one.
    private static readonly string Boot = File.Exists(BootIdFile) ? File.ReadAllText(BootIdFile).Trim() : Guid.NewGuid().ToString();

    private readonly Journal _journal;
    private readonly bool _resume;
    private readonly RunLog _log;
    private readonly FuseInputs _inputs;
    private RunIdentity? _run;
    private OutputSet? _files;
    private StripProgress? _progress;
    private long _lastFlush = Stopwatch.GetTimestamp();
    private bool _begun, _marked, _committed;

    /// <summary>Locks the output, and changes nothing yet.</summary>
    public Checkpoint(string output, FuseInputs inputs, bool resume, RunLog log)
    {
        // The journal is about to be created, so what would make that fail or do harm is refused first.
        OutputPaths.Require([OutputRequest.FilesOf(output)[0], Journal.PathOf(output)], inputs.Files, overwrite: true);
        (_journal, _inputs, _resume, _log) = (Journal.Open(output), inputs, resume, log);
    }

    /// <summary>The run that left the journal.</summary>
    public RunIdentity? Earlier => _journal.Entries is [{ Version: >= 1 and <= Journal.Version, Run: { } run }, ..] ? run : null;

    /// <summary>Whether that run ended while it named its outputs, some of which may therefore exist.</summary>
    public bool WasPublishing => _journal.Entries.Any(entry => entry.Publishing == true);

    /// <summary>Whether the run leaves a <see cref="RunRecord"/> beside its cube.</summary>
    public bool KeepsRecord { get; init; }

    /// <summary>The strips from the top that need no solving.</summary>
    public int FinishedStrips => _progress?.Strips ?? 0;

    private bool HasWork => WasPublishing || _journal.Entries.Any(entry => entry.Progress is not null);

    /// <summary>Takes up the earlier run if that was asked for, or else clears it away.</summary>
    /// <exception cref="FusionInputException">There is work to continue, but this run would not give the same bytes.</exception>
    public void Begin(FuseRequest request, OutputPlan outputs, string backend)
    {
        string changes = _resume && _journal.Entries.Count > 0 ? string.Join("; ", FindChanges(request, backend)) : "";
        if (changes.Length > 0 && HasWork)
        {
            throw new FusionInputException(
                $"The interrupted run cannot be resumed: {changes}. Undo that, or leave out {Caller.Names("--resume", "Resume")} to start afresh.");
        }

        if (_resume && Earlier is not null && changes.Length == 0)
        {
            _run = Earlier with { Request = request.InFull() };
            Continue(outputs);
            _log.Warn(Earlier.Program == RunIdentity.ThisProgram
                ? []
                : [$"The run was started by {Earlier.Program}, so its values will differ slightly from a fresh run's. [other-program]"]);
            return;
        }

        bool discards = changes.Length > 0 || HasWork;
        Restart(RunIdentity.Of(request, _inputs, backend, hashLargeFiles: _resume || KeepsRecord, _log.Cancellation), outputs, ownsOutputs: false);
        if (discards)
        {
            _log.Note(_resume
                ? $"Starting afresh: {changes}."
                : $"Starting afresh, and discarding an interrupted run's work; {Caller.Names("--resume", "Resume")} is the way to continue one.");
        }
    }

    /// <summary>Clears away whatever an earlier run left, but for its claim to the outputs where that is to be kept.</summary>
    public void Restart(RunIdentity run, OutputPlan outputs, bool ownsOutputs)
    {
        if (Earlier is { } earlier && _journal.Entries.LastOrDefault(entry => entry.Mark is not null)?.Mark is { } mark)
        {
            PartialImages.DeleteMarked(earlier.Request.Outputs, mark);
        }

        _journal.Truncate(0);
        _begun = true;
        _run = run;
        PartialImages.Delete(outputs);
        _journal.Append(new JournalEntry { Version = Journal.Version, Run = run, Publishing = ownsOutputs ? true : null });
    }

    /// <summary>The earlier run's model, or else a new fit, which is recorded.</summary>
    /// <param name="fit">Gives the same cube as the earlier run's fit did.</param>
    /// <param name="needsEndmembers">A run that was asked for no more than the cube has fitted none.</param>
    public SceneModel Model(Func<SceneModel> fit, bool needsEndmembers = false)
    {
        if (_journal.Entries.LastOrDefault(entry => entry.Model is not null)?.Model is { } saved
            && SceneModel.Load(new MemoryStream(saved)) is var earlier && (earlier.EndmemberCount > 0 || !needsEndmembers))
        {
            return earlier;
        }

        SceneModel model = fit();
        _inputs.Watch.RequireUnchanged();
        using var bytes = new MemoryStream();
        model.Save(bytes);
        _journal.Append(new JournalEntry { Model = bytes.ToArray() });
        return model;
    }

    /// <summary>Creates the partial images, or reopens those that hold finished strips. They are closed with this checkpoint.</summary>
    public OutputSet OpenOutputs(OutputPlan outputs, SceneModel model)
    {
        _files = new OutputSet(outputs.For(model, _log.Cancellation), model, reopen: _progress is not null, _log.Cancellation);
        if (_progress is not null)
        {
            _marked = true;
            _files.Writers.Zip(_progress.Clipped).ToList().ForEach(image => image.First.Encoder.AddClipped(image.Second));
            _log.Note($"Resuming: {FinishedStrips} of {model.StripCount} strips are finished.");
        }

        return _files;
    }

    /// <summary>Strips must come in order.</summary>
    public void StripWritten(int strip)
    {
        _inputs.Watch.RequireUnchanged();
        IReadOnlyList<RasterWriter> writers = _files!.Writers;

        // The sums of plots are only in memory, so a run that writes no image keeps no strips.
        if (writers.Count == 0)
        {
            return;
        }

        if (!_marked)
        {
            _journal.Append(new JournalEntry { Mark = PartialImages.Mark(writers) });
            _marked = true;
        }

        Record(new StripProgress(strip + 1, [.. writers.Select(writer => writer.ClippedValues)], Boot));
        if (_resume && Stopwatch.GetElapsedTime(_lastFlush) >= FlushInterval)
        {
            FlushToDisk();
        }
    }

    /// <summary>Gives the outputs their names. The journal stays until disposal, so that a kill in the run's last moments can be resumed too.</summary>
    public RunReport Commit(FuseReport facts)
    {
        _inputs.Watch.RequireUnchanged();
        _log.Warn(_files!.Warnings);
        var report = new RunReport(facts);
        _files.Complete(report.ToJson());
        _files.Staged.AddSidecar(RunRecord.PathOf(_files.Plan.Request.Fused), KeepsRecord ? RunRecord.Compose(_run!) : null);
        _files.Staged.Commit(beforeNaming: () =>
        {
            _journal.Append(new JournalEntry { Publishing = true });
            PartialImages.Unmark(_marked ? _files.Writers : []);
            _progress = null;
        });
        _committed = true;
        return report;
    }

    /// <summary>After a failure, keeps the finished strips if the run was asked to resume, and otherwise leaves nothing.</summary>
    public void Dispose()
    {
        bool keep = _resume && _progress is not null;
        using (_journal)
        using (_files)
        {
            _files?.Writers.ToList().ForEach(writer => writer.KeepPartial = keep);
            if (keep)
            {
                Preserve();
            }
            else if (_committed || (_begun && !(_resume && WasPublishing)))
            {
                _journal.Truncate(0);
            }
        }
    }

    private IEnumerable<string> FindChanges(FuseRequest request, string backend)
    {
        if (Earlier is not { } earlier)
        {
            return [$"{_journal.Path} has format version {_journal.Entries[0].Version}, and this release reads versions 1 to {Journal.Version}"];
        }

        // The tables and the report are written at the end, from the model, so they may come and go.
        OutputRequest before = earlier.Request.Outputs,
            images = request.Outputs with { Endmembers = before.Endmembers, Scaling = before.Scaling, Report = before.Report };
        string[] options = [.. earlier.FindOptionChanges(WasPublishing ? request : request with { Outputs = images }, backend)];
        bool canContinue = earlier.Program == RunIdentity.ThisProgram || _inputs.Request.OpensAsVersion1;
        string[] program = canContinue ? [] : [$"the program was {earlier.Program} and is now {RunIdentity.ThisProgram}"];
        return [.. program, .. options.Length > 0 ? options : earlier.FindFileChanges(_inputs, _log.Cancellation)];
    }

    private void Continue(OutputPlan outputs)
    {
        _journal.Truncate(_journal.Entries.Count);
        JournalEntry[] current = [.. _journal.Entries.Skip(_journal.Entries.ToList().FindLastIndex(entry => entry.Mark is not null))];
        StripProgress[] recorded = [.. current.Select(entry => entry.Progress).OfType<StripProgress>()];
        bool intact = recorded.Length > 0 && current[0].Mark is { } mark && PartialImages.AllBear(outputs, mark);
        _progress = intact ? recorded.LastOrDefault(progress => progress.Boot is null || progress.Boot == Boot) : null;
        _begun = true;
        if (recorded.Length > 0 && FinishedStrips < recorded[^1].Strips)
        {
            string cause = intact
                ? "they were written before a reboot or on another machine, and may not have reached the disk"
                : "a partial image is missing or is not the one that was left";
            _log.Note($"{recorded[^1].Strips - FinishedStrips} finished strips are solved again: {cause}.");
        }

        if (_progress is null)
        {
            PartialImages.Delete(outputs);
        }
    }

    private void Record(StripProgress progress)
    {
        _journal.Append(new JournalEntry { Progress = progress });
        _progress = progress;
    }

    private void FlushToDisk()
    {
        try
        {
            _files!.Writers.ToList().ForEach(writer => writer.FlushToDisk());
        }
        catch (IOException)
        {
            // A network disk may report only now that it was full, so nothing since the last flush can be trusted.
            _journal.Truncate(1 + _journal.Entries.ToList().FindLastIndex(entry => entry.Progress?.Boot is null));
            _progress = _journal.Entries[^1].Progress;
            throw;
        }

        Record(_progress! with { Boot = null });
        _journal.FlushToDisk();
        _lastFlush = Stopwatch.GetTimestamp();
    }

    private void Preserve()
    {
        try
        {
            if (_files is not null && _progress!.Boot is not null)
            {
                FlushToDisk();
            }
        }
        catch (IOException error)
        {
            // The failure that ended the run is the one to end with.
            _log.Warn($"The latest strips may not survive a reboot: {error.Message} [not-flushed]");
        }

        _log.Note($"{FinishedStrips} finished strips are kept. {Caller.Names("Run the same command", "Run the same request")} again to continue.");
    }
}
