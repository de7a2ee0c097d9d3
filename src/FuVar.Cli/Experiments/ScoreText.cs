using System.Globalization;
using FuVar.Runs.Assessing;

namespace FuVar.Cli.Experiments;

/// <summary>The scores of a comparison as aligned text.</summary>
internal static class ScoreText
{
    public const string BorrowedMark = "*", BorrowedMeaning = "The method gives one cube, which is scored against both dates.";

    public static void WriteTable(TextWriter output, IReadOnlyList<MethodRun> runs)
    {
        output.WriteLine("Zh, on the hyperspectral image's date");
        WriteRows(output, ["seconds"], runs.Select(run => (run.Name, run.Scores, new[] { Seconds(run) })));
        if (runs.Any(run => run.LaterScores is not null))
        {
            output.WriteLine("\nZm, on the multispectral image's date");
            WriteRows(output, [], runs.Select(run => (run.Name + (run.GivesBothDates ? "" : BorrowedMark), run.LaterScores!.Value, Array.Empty<string>())));
            output.WriteLine($"{BorrowedMark} {BorrowedMeaning}");
        }
    }

    public static string Seconds(MethodRun run) => run.Seconds.ToString("F3", CultureInfo.InvariantCulture);

    private static void WriteRows(TextWriter output, string[] extraHeadings, IEnumerable<(string Name, QualityScores Scores, string[] Extras)> rows)
    {
        WriteRow("method", [.. Score.All.Select(score => score.Heading), .. extraHeadings]);
        foreach ((string name, QualityScores scores, string[] extras) in rows)
        {
            WriteRow(name, [.. Score.All.Select(score => score.Text(scores)), .. extras]);
        }

        void WriteRow(string name, string[] cells) => output.WriteLine(Score.Row(name, cells));
    }
}
