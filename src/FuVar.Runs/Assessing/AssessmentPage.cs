using FuVar.Pictures;
using FuVar.Runs.Pictures;
using static System.FormattableString;
using static FuVar.Runs.Pictures.Html;

namespace FuVar.Runs.Assessing;

/// <summary>An assessment as one HTML page, the verdict first.</summary>
internal sealed class AssessmentPage(FusionAssessment found)
{
    // In fine pixels; less is rounding.
    private const double VisibleShift = 0.01;

    private readonly float _changeScale = ChangeScale(found.ChangeMap is { } change ? [change] : []);
    private readonly float _uncertaintyScale = Overview.Quantile(found.UncertaintyMap?.Planes[0] ?? [], 0.99);
    private readonly Picture _ground = Picture.Composite(found.Glance.Fine, 0, found.Glance.Fine.Stretch());

    public string Render(string title, IReadOnlyList<string> notes, IReadOnlyList<string> warnings) => Page(
        "How far to trust this fusion", title,
        $"<p class=\"verdict {found.Verdict}\"><b>{found.Verdict}.</b> {Text(found.Summary)}</p>", Warnings(warnings), Facts(AssessmentText.Facts(found)),
        Pair(), CloseUps(), Maps(), Shifts(),
        Section(
            "Scores",
            "No truth is known, so the cube stands in for it. Consistency shows only that the result keeps to the cube; the test one scale down shows "
                + "whether the added detail is right. The cube's noise caps both.",
            string.Concat(AssessmentText.Tables(found).Select(Table))),
        Section(
            "Notes", "What was assumed, applied or changed.",
            notes.Count == 0 ? "" : $"<ul>{string.Concat(notes.Select(note => $"<li>{Text(note)}</li>"))}</ul>"));

    private static string Table((string Title, string[][] Rows) table) =>
        $"<div class=\"scroll\"><table class=\"narrow\"><caption>{Text(table.Title)}</caption>"
        + $"<thead><tr>{string.Concat(table.Rows[0].Select(cell => $"<th>{Text(cell)}</th>"))}</tr></thead><tbody>"
        + string.Concat(table.Rows[1..].Select(row =>
            $"\n<tr><th scope=\"row\">{Text(row[0])}</th>{string.Concat(row[1..].Select(cell => $"<td>{Text(cell)}</td>"))}</tr>"))
        + "</tbody></table></div>";

    private string Pair()
    {
        (Overview cube, Overview fine, var axis) = (found.Glance.Cube, found.Glance.Fine, new SpectralAxis(found.Wavelengths));
        Panel[] panels =
        [
            new("cube", axis.Describe(found.Glance.CubeBands.TrueColour), Picture.Composite(cube, 0, cube.Stretch())),
            new("fine image", "the nearest bands", _ground),
            new("cube", axis.Describe(found.Glance.CubeBands.Infrared), Picture.Composite(cube, 3, cube.Stretch())),
            new("fine image", "the nearest bands", Picture.Composite(fine, 3, fine.Stretch())),
        ];
        bool hasInfrared = found.Glance.FineBands.Infrared.Except(found.Glance.FineBands.TrueColour).Any();
        return Section(
            "The pair",
            Invariant($"The result is {found.Model.ShapeOf(FusionProduct.Fused)}, at {found.Ratio:G4} fine pixels to one of the cube. ")
                + "Each picture has its own stretch, and masked pixels are pale grey.",
            Gallery(hasInfrared ? panels : panels[..^1], large: true));
    }

    private string CloseUps()
    {
        CloseUpPanels[] ranked = [.. found.CloseUps.Select(place => new CloseUpPanels(found, place)).OrderBy(place => place.Doubt)];
        (string Label, CloseUpPanels Panels)[] shown = ranked.Length switch
        {
            0 => [],
            _ when ranked.Length < 3 || found.UncertaintyMap is null && found.ChangeMap is null => [.. ranked.Take(3).Select(place => ("A place", place))],
            _ => [("A typical place", ranked[ranked.Length / 2]), ("The least sure place", ranked[^1]), ("The surest place", ranked[0])],
        };
        return Section(
            "The result at full resolution",
            "These are the very values that fusing would write. Look for halos, doubled edges, and detail that belongs to the fine image's date.",
            string.Concat(shown.Select((place, i) =>
            {
                RasterWindow window = place.Panels.Place.Window;
                return $"\n<h3>{place.Label}: rows {window.Row} to {window.EndRow - 1}, columns {window.Column} to {window.EndColumn - 1}</h3>"
                    + Gallery(place.Panels.Pictures(_changeScale, _uncertaintyScale))
                    + Charts($"place{i}-", place.Panels.Spectra() is { } chart ? [chart] : [], perRow: 1, 240);
            })));
    }

    private string Maps()
    {
        string maps = Map("change", found.ChangeMap, _changeScale, Percent(_changeScale))
            + Map("uncertainty", found.UncertaintyMap, _uncertaintyScale, AssessmentText.Amount(_uncertaintyScale));
        return Section(
            "Change and uncertainty",
            $"Change is how far the dates disagree, as a share of the scene's brightness; "
                + $"above {Percent(FusionAssessment.ChangeLimit)} the ground counts as changed. "
                + "Uncertainty is the expected error over the bands, in the cube's units. The close-ups have the same scales."
                + (found.SampledShare < 1 ? " Only the strips that were solved are drawn." : ""),
            maps.Length == 0 ? "" : $"<div class=\"gallery halves\">{maps}</div>");

        static string Map(string name, Overview? map, float top, string label) =>
            map is null ? "" : $"<div>{HeatScale(label)}{Figure(new Panel(name, "", Picture.HeatMap(map, top)))}</div>";
    }

    private string Shifts()
    {
        if (!found.Model.Alignment.IsMeasured)
        {
            return "";
        }

        (ShiftPlot whole, ShiftPlot varying) = (new(found, aroundMean: false), new(found, aroundMean: true));
        string rest = varying.Longest > VisibleShift && varying.Longest < whole.Longest / 2 ? varying.Figure("less its mean", _ground) : "";
        return Section(
            "The shift field",
            $"From where the cube claims to lie to where it was found: {AssessmentText.Alignment(found)}. Arrows are not to scale, and a dot is no shift.",
            $"<div class=\"gallery halves\">{whole.Figure("the whole shift", _ground)}{rest}</div>");
    }
}
