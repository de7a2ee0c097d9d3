using System.Diagnostics.Metrics;
using FuVar.Diagnostics;

namespace FuVar.Runs.Reports;

/// <summary>Adds up the library's stage metric, from all threads, for as long as it lives.</summary>
internal sealed class StageProfile : IDisposable
{
    private readonly MeterListener _listener = new();
    private readonly Dictionary<string, StageTime> _totals = [];

    public StageProfile()
    {
        _listener.InstrumentPublished = (instrument, listener) =>
        {
            if (instrument is { Meter.Name: Telemetry.SourceName, Name: Telemetry.DurationName })
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        _listener.SetMeasurementEventCallback<double>((_, seconds, tags, _) => Add((string)tags[0].Value!, seconds));
        _listener.Start();
    }

    /// <summary>The stages so far, longest first.</summary>
    public StageTime[] Totals
    {
        get
        {
            lock (_totals)
            {
                return [.. _totals.Values.OrderByDescending(total => total.Seconds)];
            }
        }
    }

    public void Dispose() => _listener.Dispose();

    private void Add(string stage, double seconds)
    {
        lock (_totals)
        {
            StageTime total = _totals.GetValueOrDefault(stage);
            _totals[stage] =
                new StageTime(stage, total.Seconds + seconds, total.Count + 1, Enum.Parse<Stage>(stage, ignoreCase: true) is Stage.Fit or Stage.Solve);
        }
    }
}
