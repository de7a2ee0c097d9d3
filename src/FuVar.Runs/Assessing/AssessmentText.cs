using FuVar.Runs.Pictures;
using static System.FormattableString;

namespace FuVar.Runs.Assessing;

/// <summary>An assessment in words, for the terminal and the page alike.</summary>
internal static class AssessmentText
{
    public static string Word(AssessmentVerdict verdict) => verdict.ToString().ToLowerInvariant();

    public static string Render(FusionAssessment found) => string.Join('\n',
    [
        .. Tables(found).SelectMany<(string Title, string[][] Rows), string>(table =>
            [table.Title, .. table.Rows.Select(row => Score.Row(row[0], row[1..])), ""]),
        .. Facts(found).Select(fact => $"{fact.Name,-15} {fact.Value}"),
        "",
        $"Verdict: {Word(found.Verdict)}. {found.Summary}",
        "",
    ]);

    /// <summary>Each table's first row holds its headings.</summary>
    public static (string Title, string[][] Rows)[] Tables(FusionAssessment found)
    {
        return
        [
            ("Consistency: the result, seen through the PSF, against the cube", Rows(method => method.Consistency)),
            ($"One scale down: the pair{(found.Reduction > 0 ? $" reduced by {found.Reduction} and" : "")} fused again, against the cube",
                Rows(method => method.Reduced)),
        ];

        string[][] Rows(Func<MethodAssessment, QualityScores?> of) =>
        [
            ["method", .. Score.All.Select(score => score.Heading)],
            .. found.Methods.Select(method => (string[])[MethodList.NameOf(method.Method), .. Score.All.Select(score => score.Text(of(method)))]),
        ];
    }

    public static IEnumerable<(string Name, string Value)> Facts(FusionAssessment found)
    {
        if (found.GainDb is { } gain)
        {
            string owed = found.FineImageGainDb is { } fine ? Invariant($"; the fine image contributes {Math.Max(fine, 0):0.0} dB") : "";
            yield return ("Gain", Invariant($"{gain:0.0} dB over bicubic{owed}"));
        }

        yield return ("Alignment", Alignment(found));
        yield return (
            "Masked", $"{Html.Percent(found.HyperspectralMaskedShare)} of the cube, {Html.Percent(found.MultispectralMaskedShare)} of the fine image");
        if (found.ChangedShare is { } changed)
        {
            yield return ("Changed", $"{Html.Percent(changed)} of the ground");
        }

        if (found.ExpectedError is { } error)
        {
            yield return ("Expected error", $"{Amount(error)} in the cube's units");
        }

        yield return ("Solved", found.SampledShare == 1 ? "the whole scene" : $"{Html.Percent(found.SampledShare)} of the scene");
    }

    /// <summary>To about three digits, without an exponent for counts in the thousands.</summary>
    public static string Amount(double value) => value >= 100 ? Invariant($"{value:0}") : Invariant($"{value:G3}");

    public static string Alignment(FusionAssessment found) => found.Model.Alignment switch
    {
        { Matches: false } => "none found",
        { IsTested: false } => "not tested, for want of measured pixels",
        { IsMeasured: false } => "taken as stated",
        var shift => Invariant($"{shift.OffsetY:0.00;-0.00;0.00} down and {shift.OffsetX:0.00;-0.00;0.00} right, varying by {shift.FieldRange:0.00}, ")
            + Invariant($"with a residual of {shift.Residual:0.00} (fine pixels)"),
    };
}
