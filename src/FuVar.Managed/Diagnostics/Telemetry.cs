using System.Diagnostics;
using System.Diagnostics.Metrics;

namespace FuVar.Diagnostics;

/// <summary>An activity and a duration per stage, under the name "FuVar". With no listener, a stage costs two flag checks.</summary>
internal static class Telemetry
{
    public const string SourceName = "FuVar";
    public const string DurationName = "fuvar.stage.duration";
    public const string StageTag = "stage";

    private static readonly ActivitySource Activities = new(SourceName);
    private static readonly Histogram<double> Durations = new Meter(SourceName).CreateHistogram<double>(DurationName, "s", "Time in one run of a stage.");
    private static readonly string[] Names = Array.ConvertAll(Enum.GetNames<Stage>(), name => name.ToLowerInvariant());

    // A check runs the stages of a tile, which must not count as tiles.
    [ThreadStatic]
    private static bool t_checking;

    // A thread's first use of the flag allocates, so it is left alone while nobody listens.
    public static Measurement Measure(Stage stage) => (Activities.HasListeners() || Durations.Enabled) && !t_checking ? new(stage) : default;

    internal readonly ref struct Measurement(Stage stage)
    {
        private readonly Activity? _activity = Activities.HasListeners() ? Activities.StartActivity(Names[(int)stage]) : null;
        private readonly long _start = Durations.Enabled ? Stopwatch.GetTimestamp() : 0;

        private readonly bool _checks = stage == Stage.Check && (t_checking = true);

        public void Dispose()
        {
            if (_checks)
            {
                t_checking = false;
            }

            if (_start != 0)
            {
                Durations.Record(Stopwatch.GetElapsedTime(_start).TotalSeconds, new KeyValuePair<string, object?>(StageTag, Names[(int)stage]));
            }

            _activity?.Dispose();
        }
    }
}
