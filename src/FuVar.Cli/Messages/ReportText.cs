using static System.FormattableString;

namespace FuVar.Cli.Messages;

/// <summary>What the command prints of a finished run.</summary>
internal static class ReportText
{
    public static void Show(RunReport report, Terminal terminal)
    {
        if (terminal.IsVerbose)
        {
            terminal.Say($"The method was {MethodNames.Of(report.Model.Method)}, on the {report.Backend} backend.");
        }

        foreach (string line in report.Summary)
        {
            terminal.Say(line);
        }

        string size = report.PlotCount > 0 ? $"{report.PlotCount} points or plots" : $"{report.Window.Rows} rows, {report.Window.Columns} columns";
        string others = string.Concat(report.NamedFiles.Skip(1).Select(file => $", {file}"));
        terminal.Say(Invariant($"Wrote {report.Files[0]} ({size}, {report.Bands.Count} bands){others} in {report.Elapsed.TotalSeconds:0.0#} s."));
        if (report.Stages.Count > 0 && !terminal.IsJson)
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
