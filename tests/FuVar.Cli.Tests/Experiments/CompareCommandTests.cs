using System.Text.Json;
using System.Text.RegularExpressions;

namespace FuVar.Cli.Tests.Experiments;

public sealed class CompareCommandTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    private string Page => _folder["page.html"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void EveryMethodIsScoredAndDrawnInAPageThatStandsAlone()
    {
        string table = CommandRun.Of("compare", SmallScene.Simulate(_folder["a&b {c}"]), "--output", Page).AssertDone().Out;

        string page = File.ReadAllText(Page);
        foreach (string method in MethodNames.All.Append("bicubic"))
        {
            Assert.Equal(2, Regex.Count(table, $@"(?m)^{method}\*? +\d+\.\d\d "));
            Assert.InRange(Regex.Count(page, $"<img alt=\"{method}\""), 3, 4);
        }

        Assert.All(["True colour", "Infrared", "Error maps", "Spectra", "Convergence"], title => Assert.Contains($"<h2>{title}</h2>", page));
        Assert.Matches(@"endmember \d+ \([\d.]+%\)", page);
        Assert.Contains("<figcaption>fuvar-paper</figcaption>", page);
        Assert.DoesNotContain("<figcaption>fuvar</figcaption>", page);
        Assert.Contains("<h1>a&amp;b {c}", page);
        Assert.DoesNotMatch("(src|href)=\"(?!data:)|<script|<\\?xml|NaN\\b[^A-Za-z0-9+/]*[, ]", page);
        Assert.Distinct(Regex.Matches(page, " id=\"[^\"]+\"").Select(match => match.Value));
    }

    [SkippableFact]
    public void AFoldersNameStaysText()
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows allows no such name.");

        CommandRun.Of("compare", SmallScene.Simulate(_folder["<em x=\"1\">"]), "--output", Page, "--methods", "bicubic").AssertDone();

        Assert.DoesNotContain("<em", File.ReadAllText(Page));
    }

    [Fact]
    public void TheSweepMovesEachWeightAroundTheRunItself()
    {
        JsonElement json = Compare(SmallScene.Simulate(_folder["scene"]), "--methods", "fuvar-paper", "--sweep");

        JsonElement[] points = [.. json.GetProperty("sweep").EnumerateArray()];
        Assert.Equal(21, points.Length);
        Assert.Equal(1e-4, points[3].GetProperty("value").GetDouble());
        Assert.Equal(Score(json, "fuvar-paper"), points[3].GetProperty("psnr").GetDouble());
        Assert.Equal(19, points.Select(point => point.GetProperty("psnr").GetDouble()).Distinct().Count());
        Assert.Contains("<h2>Sensitivity</h2>", File.ReadAllText(Page));
    }

    [Fact]
    public void AFolderWithOnlyTheThreeImagesHasItsSensorsEstimated()
    {
        string scene = SmallScene.Simulate(_folder["scene"], "--change", "0");
        Array.ForEach([.. Directory.GetFiles(scene, "*.csv"), .. Directory.GetFiles(scene, "*-date.*")], File.Delete);

        JsonElement json = Compare(scene, "--methods", "cnmf");

        Assert.True(Score(json, "cnmf") > Score(json, "bicubic") + 3);
        Assert.False(json.GetProperty("methods")[1].TryGetProperty("msDate", out _));
    }

    [Fact]
    public void BadRequestsWriteNothing()
    {
        string scene = SmallScene.Simulate(_folder["scene"]);

        CommandRun.Of("compare", _folder.Root, "--output", Page).AssertRefused("hs.img");
        CommandRun.Of("compare", scene, "--output", Page, "--methods", "magic").AssertRefused("magic", "glp-hs");
        CommandRun.Of("compare", scene, "--output", Page, "--methods", "cnmf", "--sweep").AssertRefused("--sweep");
        CommandRun.Of("compare", scene, "--output", Path.Combine(scene, "psf.csv"), "--overwrite").AssertRefused("also an input");
        File.Copy(Path.Combine(scene, "hs.hdr"), Path.Combine(scene, "reference.hdr"), overwrite: true);
        File.Copy(Path.Combine(scene, "hs.img"), Path.Combine(scene, "reference.img"), overwrite: true);
        CommandRun.Of("compare", scene, "--output", Page).AssertRefused("12 × 16 × 30", "36 × 48 × 30");
        Assert.False(File.Exists(Page));
    }

    [SkippableFact]
    public void OnParisTheComparisonMethodsReachThePapersTable()
    {
        JsonElement json = Compare(SharedData.PathOrSkip("scenes/paris"), "--methods", "hysure,cnmf,glp-hs");

        // Bicubic's scores were computed separately, in NumPy.
        Assert.Equal(26.11, Score(json, "bicubic"), 0.005);
        Assert.Equal(4.21, Score(json, "bicubic", "sam"), 0.005);
        Assert.True(Score(json, "hysure") > 28.78 - 0.3);
        Assert.True(Score(json, "cnmf") > 28.08 - 0.3);
        Assert.True(Score(json, "glp-hs") > 26.78 - 0.3);
    }

    [SkippableFact]
    public void OnParisThePublishedMethodGivesThePapersTableAndTheDefaultBeatsIt()
    {
        // Table II's FuVar row. The noise and the endmembers are another draw, on which the authors' own program scores 28.80 dB.
        const double Psnr = 28.97, Sam = 3.156, Ergas = 4.016, Uiqi = 0.848;

        JsonElement json = Compare(SharedData.PathOrSkip("scenes/paris"), "--methods", "fuvar-paper,fuvar");

        Assert.Equal(Psnr, Score(json, "fuvar-paper"), 0.2);
        Assert.Equal(Sam, Score(json, "fuvar-paper", "sam"), 0.1);
        Assert.Equal(Ergas, Score(json, "fuvar-paper", "ergas"), 0.1);
        Assert.Equal(Uiqi, Score(json, "fuvar-paper", "uiqi"), 0.01);
        Assert.True(Score(json, "fuvar") > Psnr && Score(json, "fuvar", "sam") < Sam);
        Assert.True(Score(json, "fuvar", "ergas") < Ergas && Score(json, "fuvar", "uiqi") > Uiqi);
    }

    private static double Score(JsonElement json, string method, string score = "psnr")
    {
        JsonElement run = json.GetProperty("methods").EnumerateArray().Single(entry => entry.GetProperty("method").GetString() == method);
        Assert.Equal(1, run.GetProperty("coverage").GetDouble());
        return run.GetProperty(score).GetDouble();
    }

    private JsonElement Compare(string scene, params string[] flags) =>
        JsonElement.Parse(CommandRun.Of(["compare", scene, "--output", Page, "--json", .. flags]).AssertDone().Out);
}
