using System.Globalization;

namespace FuVar.Runs.Assessing;

/// <summary>One of the four scores, as the tables show it.</summary>
internal sealed record Score(string Name, string Unit, string Format, bool HigherIsBetter, Func<QualityScores, double> Of)
{
    public static IReadOnlyList<Score> All { get; } =
    [
        new("PSNR", "dB", "F2", true, scores => scores.Psnr),
        new("SAM", "deg", "F2", false, scores => scores.Sam),
        new("ERGAS", "", "F3", false, scores => scores.Ergas),
        new("UIQI", "", "F3", true, scores => scores.Uiqi),
    ];

    public string Heading => $"{Name} {Unit}".TrimEnd();

    /// <summary>A line of a text table.</summary>
    public static string Row(string name, IEnumerable<string> cells) => $"{name,-12}{string.Concat(cells.Select(cell => $" {cell,8}"))}";

    public string Text(QualityScores? scores, string? format = null) => (scores is { } known ? Of(known) : double.NaN) switch
    {
        double.NaN => "n/a",
        double.PositiveInfinity => "inf",
        double value => value.ToString(format ?? Format, CultureInfo.InvariantCulture),
    };
}
