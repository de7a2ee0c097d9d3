using static System.FormattableString;

namespace FuVar.Cli.Messages;

/// <summary>What the command prints of a finished run.</summary>
internal static class ReportText
{
    public static string Wrote(RunReport report, string how) =>
        Invariant($"Wrote {report.Files[0]} ({report.Model.ShapeOf(FusionProduct.Fused)}) {how} in {report.Elapsed.TotalSeconds:0.00} s.");

    public static void Show(RunReport report, Terminal terminal)
    {
        terminal.Say(Wrote(report, $"with {MethodNames.Of(report.Model.Method)} on {report.Backend}"));
        if (report.Stages.Count > 0)
        {
            ShowStages(report.Stages.ToLookup(stage => stage.HoldsOthers), terminal.Error);
        }
    }

    private static void ShowStages(ILookup<bool, StageTime> stages, TextWriter writer)
    {
        static string Row(StageTime stage) => Invariant($"{stage.Name,-12}{1000 * stage.Seconds,12:0.00}{stage.Count,10}");

        double sum = stages[false].Sum(stage => stage.Seconds);
        writer.WriteLine($"{"stage",-12}{"time (ms)",12}{"count",10}{"share",8}");
        foreach (StageTime stage in stages[false])
        {
            writer.WriteLine(Invariant($"{Row(stage)}{100 * stage.Seconds / sum,7:0.0}%"));
        }

        writer.WriteLine("Stages that run on several threads at once add up their times. On the clock:");
        foreach (StageTime stage in stages[true].OrderBy(stage => stage.Name, StringComparer.Ordinal))
        {
            writer.WriteLine(Row(stage));
        }
    }
}
