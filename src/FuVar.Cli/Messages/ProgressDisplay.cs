using System.Diagnostics;
using System.Text.Json.Nodes;
using static System.FormattableString;

namespace FuVar.Cli.Messages;

/// <summary>Shows a run on standard error: its notes and warnings, and a live bar on a terminal or a plain line now and then in a log.</summary>
internal sealed class ProgressDisplay(Terminal terminal) : IProgress<FusionProgress>, IDisposable
{
    private const int BarWidth = 16;

    private readonly TimeSpan _interval = TimeSpan.FromSeconds(terminal.IsInteractive || terminal.IsJson ? 0.1 : 2);
    private FusionStage? _stage;
    private long _stageStart = Stopwatch.GetTimestamp(), _lastReport = Stopwatch.GetTimestamp(), _lastShown = Stopwatch.GetTimestamp();
    private int _liveLength;

    /// <summary>Does some work with options whose progress, notes and warnings are shown.</summary>
    public static T Watch<T>(Terminal terminal, RunOptions options, Func<RunOptions, T> work)
    {
        using var display = new ProgressDisplay(terminal);
        return work(display.Listen(options));
    }

    public static string Describe(FusionProgress progress, double seconds)
    {
        if (progress.Stage != FusionStage.Solving)
        {
            return progress.Stage == FusionStage.Compressing
                ? Invariant($"Compressing {100 * progress.Completed / progress.Total}%")
                : Invariant($"{progress.Stage}, step {progress.Completed} of {progress.Total}");
        }

        double rate = progress.Completed / Math.Max(seconds, 1e-6);
        var left = TimeSpan.FromSeconds(Math.Min(Math.Ceiling((progress.Total - progress.Completed) / rate), 1e8));
        return Invariant($"Solving {100 * progress.Completed / progress.Total}%, {rate / 1e6:0.00} Mpixel/s, {(int)left.TotalMinutes}:{left.Seconds:00} left");
    }

    public RunOptions Listen(RunOptions options) => options with
    {
        Progress = this,
        OnNote = note => Say(terminal.Note, note),
        OnDetail = detail => Say(terminal.Detail, detail),
        OnWarning = warning => Say(terminal.Warn, warning),
    };

    public void Report(FusionProgress value)
    {
        long now = Stopwatch.GetTimestamp();
        bool starts = value.Stage != _stage;
        if (starts)
        {
            (_stage, _stageStart) = (value.Stage, _lastReport);
        }

        // A long run's log gets about a line for each tenth more that it lasts, rather than thousands.
        TimeSpan elapsed = Stopwatch.GetElapsedTime(_stageStart, now), quiet = Stopwatch.GetElapsedTime(_lastShown, now);
        bool due = quiet >= _interval && (terminal.IsInteractive || terminal.IsJson || quiet >= elapsed / 10);
        bool ends = value.Stage == FusionStage.Solving && value.Completed == value.Total && elapsed.TotalSeconds >= 0.2;
        _lastReport = now;
        if (terminal.IsJson && (starts || due || value.Completed == value.Total))
        {
            _lastShown = now;
            terminal.Send(new JsonObject
            {
                ["type"] = "progress",
                ["stage"] = value.Stage.ToString().ToLowerInvariant(),
                ["completed"] = value.Completed,
                ["total"] = value.Total,
            });
        }
        else if (value.Completed > 0 && (due || ends))
        {
            _lastShown = now;
            Show((double)value.Completed / value.Total, Describe(value, elapsed.TotalSeconds));
        }
    }

    public void Dispose() => ClearBar();

    private void Say(Action<string> write, string message)
    {
        ClearBar();
        write(message);
    }

    // A carriage return and spaces work on every console, where escape codes do not.
    private void Show(double share, string text)
    {
        if (!terminal.IsInteractive)
        {
            terminal.Error.WriteLine(text);
            return;
        }

        string line = $"{new string('█', (int)(share * BarWidth)).PadRight(BarWidth, '░')} {text}".PadRight(_liveLength);
        terminal.Error.Write($"\r{line}");
        _liveLength = line.Length;
    }

    public void ClearBar()
    {
        if (_liveLength > 0)
        {
            terminal.Error.Write($"\r{new string(' ', _liveLength)}\r");
            _liveLength = 0;
        }
    }
}
