using System.Text.Json;
using FuVar.Runs.Assessing;

namespace FuVar.Runs;

/// <summary>An assessment with all that was said on the way, as text, JSON or a page.</summary>
public sealed class AssessmentReport
{
    private readonly string _title;

    /// <summary>Reports on an assessment of images in memory.</summary>
    public AssessmentReport(FusionAssessment assessment)
        : this(
            assessment ?? throw new ArgumentNullException(nameof(assessment)),
            [.. Reports.ModelNotes.DroppedBands(assessment.Model, []), .. assessment.Model.Notes, .. assessment.Notes],
            assessment.Model.Warnings, "Two images in memory")
    {
    }

    internal AssessmentReport(FusionAssessment assessment, IReadOnlyList<string> notes, IReadOnlyList<string> warnings, string title) =>
        (Assessment, Notes, Warnings, _title) = (assessment, notes, warnings, title);

    /// <summary>The figures and the verdict.</summary>
    public FusionAssessment Assessment { get; }

    /// <summary>What was assumed, applied or changed, as sentences for the user.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>Reasons to distrust the result.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The tables and the verdict that <c>fuvar assess</c> prints.</summary>
    public string ToText() => AssessmentText.Render(Assessment);

    /// <summary>One page that needs no script and no other file.</summary>
    public string ToHtml() => new AssessmentPage(Assessment).Render(_title, Notes, Warnings);

    /// <summary>What <c>fuvar assess --json</c> prints; docs/assess.md lists the fields.</summary>
    public string ToJson() => ScoreJson.Document(json =>
    {
        FusionAssessment found = Assessment;
        json.WriteBoolean("matches", found.Matches);
        json.WriteFinite("gainDb", found.GainDb);
        json.WriteFinite("fineImageGainDb", found.FineImageGainDb);
        json.WriteString("verdict", AssessmentText.Word(found.Verdict));
        json.WriteString("summary", found.Summary);
        json.WriteFinite("reduction", found.Reduction > 0 ? found.Reduction : null);
        json.WriteObjects("methods", found.Methods, method =>
        {
            json.WriteString("method", MethodList.NameOf(method.Method));
            json.WriteObject("consistency", method.Consistency, json.WriteScores);
            json.WriteObject("reduced", method.Reduced, json.WriteScores);
        });
        WriteAlignment(json, found.Model.Alignment);
        json.WriteStartObject("shares");
        json.WriteFinite("hsMasked", found.HyperspectralMaskedShare);
        json.WriteFinite("msMasked", found.MultispectralMaskedShare);
        json.WriteFinite("changed", found.ChangedShare);
        json.WriteFinite("sampled", found.SampledShare);
        json.WriteEndObject();
        json.WriteFinite("expectedError", found.ExpectedError);
        json.WriteStrings("notes", Notes);
        json.WriteStrings("warnings", Warnings);
    }) + "\n";

    private static void WriteAlignment(Utf8JsonWriter json, AlignmentReport alignment)
    {
        json.WriteStartObject("alignment");
        json.WriteFinite("matchedShare", alignment.IsTested ? alignment.MatchedShare : null);
        json.WriteObject<(double Y, double X)>("offset", alignment.IsMeasured ? (alignment.OffsetY, alignment.OffsetX) : null, offset =>
        {
            json.WriteFinite("y", offset.Y);
            json.WriteFinite("x", offset.X);
        });
        json.WriteFinite("fieldRange", alignment.IsMeasured ? alignment.FieldRange : null);
        json.WriteFinite("residual", alignment.IsMeasured ? alignment.Residual : null);
        json.WriteEndObject();
    }
}
