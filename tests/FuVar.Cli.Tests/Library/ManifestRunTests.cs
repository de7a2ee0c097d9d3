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
        Assert.Contains("late.img is newer than", Fuse(Season).AssertDone().Error);
        Assert.Contains("3 fused", Fuse(Season, "--overwrite").AssertDone().Error);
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
