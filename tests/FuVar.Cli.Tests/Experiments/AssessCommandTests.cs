using System.Text.Json;
using System.Text.RegularExpressions;

namespace FuVar.Cli.Tests.Experiments;

public sealed class AssessCommandTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    private string Page => _folder["page.html"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void TheTextEndsInAVerdictAndThePageStandsAlone()
    {
        string text = CommandRun.Of(["assess", .. Pair("--distortion", "1", "--offset", "2,2"), "--output", Page, "--methods", "glp-hs"]).AssertDone().Out;

        string page = File.ReadAllText(Page);
        Assert.All(["bicubic", "fuvar", "glp-hs"], method => Assert.Equal(2, Regex.Count(text, $@"(?m)^{method} +\d+\.\d\d ")));
        Assert.StartsWith("Verdict: good. ", text.TrimEnd().Split('\n')[^1]);
        Assert.All(["cube", "fine image", "result", "change", "uncertainty"], name => Assert.Contains($"<img alt=\"{name}\"", page));
        Assert.All(["less its mean", "brightest fine pixel", "<b>Good.</b>"], phrase => Assert.Contains(phrase, page));
        Assert.DoesNotMatch("(src|href)=\"(?!data:)|<script|NaN|Infinity|∞", Regex.Replace(page, "base64,[^\"]*", ""));
        Assert.Distinct(Regex.Matches(page, " id=\"[^\"]+\"").Select(match => match.Value));
    }

    [Fact]
    public void TheJsonGivesTheOffsetAndIsTheLibrarysToo()
    {
        string[] pair = Pair("--offset", "2,-1");

        string text = CommandRun.Of(["assess", .. pair, "--json", "--seed", "3"]).AssertDone().Out;

        JsonElement json = JsonElement.Parse(text);
        JsonElement library = JsonElement.Parse(FileAssessment.Run(new AssessRequest(pair[1], pair[3]).With("seed", "3")).ToJson());
        Assert.Equal(
            (1, true, "good"), (json.GetProperty("version").GetInt32(), json.GetProperty("matches").GetBoolean(), json.GetProperty("verdict").GetString()));
        Assert.Equal(Reduced(1) - Reduced(0), json.GetProperty("gainDb").GetDouble(), 1e-9);
        Assert.Equal(6, json.GetProperty("alignment").GetProperty("offset").GetProperty("y").GetDouble(), 0.3);
        Assert.Equal(-3, json.GetProperty("alignment").GetProperty("offset").GetProperty("x").GetDouble(), 0.3);
        Assert.All(["methods", "alignment", "shares"], field => Assert.Equal(json.GetProperty(field).ToString(), library.GetProperty(field).ToString()));

        double Reduced(int method) => json.GetProperty("methods")[method].GetProperty("reduced").GetProperty("psnr").GetDouble();
    }

    [Fact]
    public void OtherGroundIsAFindingAndNoOffsetIsMadeUpForIt()
    {
        string other = Path.Combine(Simulate("other", "--seed", "5"), "ms.img");

        CommandRun run = CommandRun.Of("assess", "--hs", Pair()[1], "--ms", other, "--json", "--output", Page).AssertDone();

        JsonElement json = JsonElement.Parse(run.Out);
        Assert.False(json.GetProperty("matches").GetBoolean());
        Assert.Equal(JsonValueKind.Null, json.GetProperty("alignment").GetProperty("offset").ValueKind);
        Assert.Contains("do not match", run.Error);
        Assert.DoesNotContain("the whole shift", File.ReadAllText(Page));
    }

    [SkippableFact]
    public void AFilesNameStaysTextAndATinyPairStillGetsAPage()
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows allows no such name.");
        string cube = SmallScene.Write(_folder["<em x=\"1\">.img"], new RasterShape(2, 3, 4), (band, row, column) => 1 + band + row + (column * column));
        string fine = SmallScene.Write(_folder["fine.img"], new RasterShape(4, 6, 1), (_, row, column) => 1 + row + column);

        JsonElement json = JsonElement.Parse(CommandRun.Of("assess", "--hs", cube, "--ms", fine, "--json", "-o", Page).AssertDone().Out);

        Assert.Equal(("unknown", JsonValueKind.Null), (json.GetProperty("verdict").GetString(), json.GetProperty("gainDb").ValueKind));
        Assert.Contains("&lt;em", File.ReadAllText(Page));
        Assert.DoesNotContain("<em", File.ReadAllText(Page));
    }

    [Fact]
    public void BadRequestsWriteNothing()
    {
        string[] assess = ["assess", .. Pair()];
        File.WriteAllText(_folder["kept.html"], "kept");

        CommandRun.Of([.. assess, "--output", _folder["kept.html"]]).AssertRefused("--overwrite");
        CommandRun.Of([.. assess, "--output", _folder["fused.tif"]]).AssertRefused(".html");
        CommandRun.Of([.. assess, "--output", Page, "--methods", "magic"]).AssertRefused("magic");
        CommandRun.Of([.. assess, "--output", Page, "--method", "cnmf"]).AssertRefused("--methods");
        CommandRun.Of([.. assess, "--output", Page, "--max-memory", "10MiB"]).AssertRefused("--max-memory");
        Assert.Equal(130, CommandRun.Of([.. assess, "--output", Page], new CancellationToken(true)).ExitCode);
        Assert.Throws<FusionInputException>(() => AssessRequest.Empty.With("change_map", "change.tif"));
        Assert.Throws<FusionInputException>(() => FileAssessment.Run(AssessRequest.Empty));
        Assert.Equal("kept", File.ReadAllText(Assert.Single(Directory.GetFiles(_folder.Root))));
    }

    [SkippableTheory]
    [InlineData("harvard", "good")]
    [InlineData("australia", "fair")]
    public void RealPairsGetTheVerdictThatTheirReferencesBearOut(string scene, string verdict)
    {
        string folder = SharedData.PathOrSkip($"scenes/{scene}");

        string text = CommandRun.Of("assess", "--hs", Path.Combine(folder, "hs.img"), "--ms", Path.Combine(folder, "ms.img")).AssertDone().Out;

        Assert.Contains($"Verdict: {verdict}.", text);
    }

    private string Simulate(string name, params string[] flags)
    {
        string[] size = ["--rows", "96", "--columns", "108", "--band-count", "20", "--ms-band-count", "5", "--ratio", "3", "--hs-snr", "40"];
        CommandRun.Of(["simulate", "--output", _folder[name], .. size, .. flags]).AssertDone();
        return _folder[name];
    }

    private string[] Pair(params string[] flags) => ["--hs", Path.Combine(Simulate("pair", flags), "hs.img"), "--ms", _folder["pair/ms.img"]];
}
