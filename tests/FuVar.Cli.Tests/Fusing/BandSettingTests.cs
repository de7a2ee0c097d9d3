namespace FuVar.Cli.Tests.Fusing;

/// <summary>What a user says of the cube's bands, and what the report says of each.</summary>
public sealed class BandSettingTests
{
    [Fact]
    public void AStatedDetectorIsCalibratedByItself()
    {
        using var pair = new PairOnDisk();
        Assert.Matches("bands (1-9|10-24) lie", pair.Fuse("--hs-groups 10").AssertDone().Error);
    }

    [Theory]
    [InlineData("0")]
    [InlineData("25")]
    [InlineData("5,10,15")]
    public void DetectorsThatTheCubeCannotHaveAreRefused(string firsts)
    {
        using var pair = new PairOnDisk();
        string[] before = pair.Files;
        Assert.Contains("--hs-groups takes one or two band numbers up to 24", pair.Fuse($"--hs-groups {firsts}").Error, StringComparison.Ordinal);
        Assert.Equal(before, pair.Files);
    }

    [Fact]
    public void TheReportHasAnErrorFactorForEachBandThatWasFused()
    {
        using var pair = new PairOnDisk();
        pair.Fuse("--hs-bands 2-24 --report report.json").AssertDone();
        double?[] factors = [.. pair.Report["inputs"]!["hsErrorFactors"]!.AsArray().Select(factor => (double?)factor)];
        Assert.Equal((24, null), (factors.Length, factors[0]));
        Assert.Equal(1, factors.Average(factor => factor * factor)!.Value, 1e-6);
    }
}
