using FuVar.Cli.Tests.Experiments;
using FuVar.Cli.Tests.Resuming;
using FuVar.Runs.Requests;

namespace FuVar.Cli.Tests.Library;

public sealed class ManifestRunTests : IDisposable
{
    private readonly TiledPair _pair = new(strips: 2, columns: 24, bands: 12);

    public void Dispose() => _pair.Dispose();

    [Fact]
    public void ASeasonCarriesOnPastAFailureAndSkipsWhatIsFinished()
    {
        const string Season = "ms,output,seed\nms.img,may.img,\nlate.img,june.img,\nms.img,july.img,3\n";
        Fuse(Season).AssertRefused("line 3: ", "late.img does not exist", "2 fused, 0 skipped, 1 failed");
        DateTime written = File.GetLastWriteTimeUtc(_pair.Input("may.img"));

        File.Copy(_pair.Input("ms.img"), _pair.Input("late.img"));
        File.Copy(_pair.Input("ms.hdr"), _pair.Input("late.hdr"));
        Assert.Contains("1 fused, 2 skipped, 0 failed", Fuse(Season).AssertDone().Error);
        Assert.Equal(written, File.GetLastWriteTimeUtc(_pair.Input("may.img")));

        CommandRun.Of(["fuse", .. _pair.Flags[..4], "--seed", "3", "--output", _pair["single.img"]]).AssertDone();
        Assert.Equal(Strict.Finite(SmallScene.Read(_pair["single.img"])), Strict.Finite(SmallScene.Read(_pair.Input("july.img"))));

        File.SetLastWriteTimeUtc(_pair.Input("late.img"), DateTime.UtcNow.AddHours(1));
        Assert.Contains("3 skipped", Fuse(Season).AssertDone().Error);
        Assert.Contains("3 fused", Fuse(Season, "--overwrite").AssertDone().Error);
    }

    [Theory]
    [InlineData("ms.img")]
    [InlineData("hs.hdr")]
    [InlineData("")]
    public void APairThatIsOutOfDateFailsAndIsKept(string changed)
    {
        Fuse("ms,output\nms.img,may.img\n").AssertDone();
        byte[] made = File.ReadAllBytes(_pair.Input("may.img"));
        if (changed.Length > 0)
        {
            TiledPair.Tamper(_pair.Input(changed));
        }

        Fuse($"ms,output,ms-scale\nms.img,may.img,{(changed.Length > 0 ? "" : "2")}\n")
            .AssertRefused("may.img is out of date", changed.Length > 0 ? $"{changed} has changed" : "scale was not set and is now 2");

        Assert.Equal(made, File.ReadAllBytes(_pair.Input("may.img")));
    }

    [Fact]
    public void APairThatCannotBeCheckedIsKeptWithAWarning()
    {
        const string Season = "ms,output\nms.img,may.img\n";
        Fuse(Season).AssertDone();
        Directory.Move(_pair.Inputs, _pair["moved"]);
        string[] moved = ["fuse", "--manifest", _pair["moved/pairs.csv"], "--hs", _pair["moved/hs.img"]];
        Assert.DoesNotContain("warning", CommandRun.Of(moved).AssertDone().Error, StringComparison.OrdinalIgnoreCase);
        Directory.Move(_pair["moved"], _pair.Inputs);

        File.Move(_pair.Input("ms.img"), _pair["away.img"]);
        Assert.Contains("ms.img is gone. [unchecked-output]", Fuse(Season).AssertDone().Error);
        File.Move(_pair["away.img"], _pair.Input("ms.img"));

        CommandRun.Of(["fuse", .. _pair.Flags[..4], "--seed", "3", "--output", _pair.Input("may.img"), "--overwrite"]).AssertDone();
        Assert.Contains("no may.img.run.json", Fuse(Season).AssertDone().Error);
    }

    [SkippableFact]
    public void GdalsNameForAVariableWorksInAManifestAndInAJob()
    {
        GdalTools.Translate(_pair.Input("ms.img"), _pair.Input("one.nc"), "-b 1");
        File.WriteAllText(_pair.Input("pairs.csv"), "ms,output\n\"NETCDF:\"\"one.nc\"\":Band1\",may.img\n");
        FuseRequest request = Assert.Single(Manifest.Read(_pair.Input("pairs.csv"), FuseRequest.Empty.With("hs", _pair.Input("hs.img")))).Request;
        Assert.Equal([_pair.Input("one.nc") + ":Band1"], request.Inputs.Multispectral.Paths);

        string relative = Path.GetRelativePath(Environment.CurrentDirectory, _pair.Input("one.nc"));
        FileJob.Plan(_pair.Input("job"), request.With("ms", $"NETCDF:\"{relative}\":Band1").With("ignore-georeferencing"));
        Directory.Move(_pair.Inputs, _pair["moved"]);
        FileJob.Work(_pair["moved/job"]);

        Assert.Equal(_pair["moved/may.img"], FileJob.Assemble(_pair["moved/job"])!.Files[0]);
    }

    [Theory]
    [InlineData("ms,output\nms.img,a.img\nms.img,a.dat\n", "a.hdr is also another output")]
    [InlineData("ms,output\nms.img,reference.img\nreference.img,b.img\n", "reference.img is also an input")]
    [InlineData("ms,output,lambda-2\nms.img,a.img,\"1,000\"\n", "thousands or decimals")]
    public void RowsThatClashOrAreDoubtfulStartNothing(string manifest, string phrase)
    {
        Fuse(manifest, "--overwrite").AssertRefused(phrase);

        Assert.False(File.Exists(_pair.Input("a.img")));
    }

    [Theory]
    [InlineData("ms;output;rho;psf;note\r\nms.img;a.img;1,250;gaussian:1,5;\"hazy\r\n\r\n# in the west\"\r\n")]
    [InlineData("ms,output,rho,psf,\"#the\nweather\"\nms.img,a.img,\"1,25\",\"gaussian:1,5\",\"hazy,\nlater clear\"\n")]
    public void ASpreadsheetsDecimalCommasAndLineBreaksAreRead(string manifest)
    {
        File.WriteAllText(_pair.Input("pairs.csv"), manifest);

        FuseRequest request = Assert.Single(Manifest.Read(_pair.Input("pairs.csv"), FuseRequest.Empty.With("hs", "cube.img"))).Request;
        Assert.Equal((1.25, "gaussian:1.5", _pair.Input("a.img")), (request.Method.Rho, request.Inputs.PointSpread, request.Outputs.Fused));
    }

    [Fact]
    public void WildcardsGiveTheirMatchesInOrderOrStayAsTheyAre()
    {
        Assert.Equal([_pair.Input("hs.img"), _pair.Input("ms.img")], Wildcards.Expand(Path.Join(_pair.Root, "i*", "?s.img")));
        Assert.Equal([_pair.Input("*.im")], Wildcards.Expand(_pair.Input("*.im")));
        Assert.Equal([_pair["gone/*.img"]], Wildcards.Expand(_pair["gone/*.img"]));
    }

    private CommandRun Fuse(string manifest, params string[] flags)
    {
        File.WriteAllText(_pair.Input("pairs.csv"), manifest);
        return CommandRun.Of(["fuse", "--manifest", _pair.Input("pairs.csv"), "--hs", _pair.Input("hs.img"), .. flags]);
    }
}
