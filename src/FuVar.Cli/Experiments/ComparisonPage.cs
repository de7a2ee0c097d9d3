using FuVar.Pictures;
using FuVar.Runs.Assessing;
using FuVar.Runs.Pictures;
using static System.FormattableString;
using static FuVar.Runs.Pictures.Html;

namespace FuVar.Cli.Experiments;

/// <summary>A comparison as one HTML page.</summary>
internal sealed class ComparisonPage(Comparison comparison, IReadOnlyList<Sweep> sweeps, IReadOnlyList<string> notes)
{
    private readonly KnownScene _scene = comparison.Scene;

    public string Render()
    {
        var charts = new ComparisonCharts(comparison);
        return Page(
            _scene.Name, "Fusion methods compared", Setting(), Warnings(notes),
            Section("Scores", "The best scores are bold. Times run from images in memory to the whole cube in memory, once each.", ScoreTables()),
            Composites(), ErrorMaps(), ChangeMaps(),
            Section("Error along the spectrum", "Each band's PSNR; their mean is the score above.", Charts("psnr", [charts.PsnrByBand()], perRow: 1, 340)),
            Section("Spectra", "Three pixels, chosen by how wrong bicubic enlargement is there.", Charts("spectra", charts.Spectra(), perRow: 1, 340)),
            Section(
                "Change between the dates: Ψ",
                "Ψ is the factor that takes an endmember to the multispectral image's date and units. In brackets, its share of the scene's light.",
                Charts("scaling", charts.Scaling(), perRow: 2)),
            Section(
                "Convergence", "How much each alternation changed the abundances and Ψ, as a share of their norms.",
                Charts("convergence", charts.Convergence(), perRow: 2, 260)),
            Section(
                "Sensitivity", "One weight moves from its default, in brackets, while the others stay. Dashed lines are the other methods.",
                Charts("sweep", charts.Sensitivity(sweeps), perRow: 3, 320)));
    }

    private static string Psnr(MethodRun run) => $"{Score.All[0].Text(run.Scores)} dB";

    private static string HeatMaps((string Name, string Detail, Overview Map)[] maps, float top) =>
        maps.Length == 0 ? "" : HeatScale(Percent(top)) + Gallery(maps.Select(map => new Panel(map.Name, map.Detail, Picture.HeatMap(map.Map, top))));

    private string Setting() => Facts(
        ("Hyperspectral", _scene.Problem.Hyperspectral.Shape.ToString()),
        ("Multispectral", _scene.Problem.Multispectral.Shape.ToString()),
        ("Ratio", Invariant($"{_scene.Ratio:G4}")),
        ("Response", _scene.Problem.Response.IsEmpty ? "estimated" : "given"),
        ("PSF", _scene.Problem.PointSpread is null ? "estimated" : "given"),
        ("Backend", comparison.Options.Backend.Name),
        ("Threads", Invariant($"{comparison.Options.Threads ?? Environment.ProcessorCount}")));

    private string ScoreTables() =>
        ScoreTable(later: false)
        + (_scene.LaterReference is null ? "" : $"{ScoreTable(later: true)}<p>{ScoreText.BorrowedMark} {ScoreText.BorrowedMeaning}</p>");

    private string ScoreTable(bool later)
    {
        QualityScores Of(MethodRun run) => later ? run.LaterScores!.Value : run.Scores;
        double Gain(MethodRun run) => Of(run).Psnr - Of(comparison.Runs[0]).Psnr is var gain && double.IsFinite(gain) ? gain : 0;
        double least = comparison.Runs.Min(Gain), span = Math.Max(comparison.Runs.Max(Gain) - least, 1e-9);

        string Cell(Score score, MethodRun run) =>
            score.Text(Of(run)) == score.Text(comparison.Runs.Select(Of).MaxBy(scores => score.Of(scores) * (score.HigherIsBetter ? 1 : -1)))
                ? $"<td><b>{score.Text(Of(run))}</b></td>"
                : $"<td>{score.Text(Of(run))}</td>";

        string Bar(MethodRun run) =>
            Invariant($"<td>{Gain(run):+0.00;−0.00;0}</td><td class=\"bar\"><i style=\"margin-left:{100 * (Math.Min(Gain(run), 0) - least) / span:F1}%;")
            + Invariant($"width:{100 * Math.Abs(Gain(run)) / span:F1}%;background:{Css(ComparisonCharts.ColourOf(run))}\"></i></td>");

        string Row(MethodRun run) =>
            $"\n<tr><th scope=\"row\">{Key(run.Name + (later && !run.GivesBothDates ? ScoreText.BorrowedMark : ""), ComparisonCharts.ColourOf(run))}</th>"
            + $"{string.Concat(Score.All.Select(score => Cell(score, run)))}<td>{(later ? "" : ScoreText.Seconds(run))}</td>{Bar(run)}</tr>";

        return $"<div class=\"scroll\"><table><caption>{(later ? "Zm, on the multispectral" : "Zh, on the hyperspectral")} image's date</caption>"
            + "<thead><tr><th>Method</th>"
            + string.Concat(Score.All.Select(score => $"<th>{score.Heading} {(score.HigherIsBetter ? '↑' : '↓')}</th>"))
            + $"<th>{(later ? "" : "Seconds")}</th><th>dB over bicubic</th><th class=\"bar\"></th></tr></thead>"
            + $"<tbody>{string.Concat(comparison.Runs.Select(Row))}</tbody></table></div>";
    }

    private string Composites()
    {
        int[] bands = comparison.Bands.All;
        Overview truth = comparison.Reduce(_scene.Reference, bands), coarse = comparison.Reduce(_scene.Problem.Hyperspectral, bands);
        Overview fine = comparison.MultispectralComposites();
        (float, float)[] stretch = truth.Stretch();
        return Kind("True colour", 0) + Kind("Infrared", 3);

        string Kind(string title, int first) => Section(
            title,
            $"Red, green and blue are {new SpectralAxis(_scene.Wavelengths).Describe(bands.Skip(first).Take(3))}. "
                + "All share the reference's stretch, except the multispectral input.",
            Gallery(
            [
                new("hyperspectral", "input", Picture.Composite(coarse, first, stretch)),
                new("multispectral", "input", Picture.Composite(fine, first, fine.Stretch())),
                new("reference", "truth", Picture.Composite(truth, first, stretch)),
                .. comparison.Runs.Select(run => new Panel(run.Name, Psnr(run), Picture.Composite(run.Composites, first, stretch))),
            ]));
    }

    private string ErrorMaps()
    {
        (string, string, Overview Map)[] maps = [.. comparison.Runs.Select(run => (run.Name, Psnr(run), comparison.Reduce(run.Errors.Map, [0])))];
        return Section(
            "Error maps", "Each pixel's root mean square error over the bands, as a share of each band's peak, on one scale.",
            HeatMaps(maps, Overview.Quantile(maps.SelectMany(map => map.Map.Planes[0]), 0.98)));
    }

    private string ChangeMaps()
    {
        (string, string, Overview Map)[] maps = [.. comparison.Runs.Where(run => run.Change is not null).Select(run => (run.Name, "", run.Change!))];
        return Section(
            "Change maps", "Where the dates disagree beyond what Ψ explains, as a share of the scene's brightness. These are made without the reference.",
            HeatMaps(maps, ChangeScale(maps.Select(map => map.Map))));
    }
}
