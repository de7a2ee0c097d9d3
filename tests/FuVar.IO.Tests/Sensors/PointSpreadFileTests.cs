using FuVar.IO.Sensors;

namespace FuVar.IO.Tests.Sensors;

public class PointSpreadFileTests
{
    [Theory]
    [InlineData("gaussian:1.25")]
    [InlineData("Gaussian: 1,25")]
    public void ReadsAGaussian(string source) => Assert.Equal(new GaussianSpread(1.25, 1.25), PointSpreadFile.Load(source).Gaussian);

    [Theory]
    [InlineData("gaussian")]
    [InlineData("gaussian:wide")]
    [InlineData("gaussian:-1")]
    [InlineData("gaussian:1.2,0.8")]
    public void RefusesABadSigma(string source) => Assert.Throws<FusionInputException>(() => PointSpreadFile.Load(source));

    [Fact]
    public void PassesOverTrailingSeparatorsAroundASquare() => Assert.Equal([1, 2, 1, 2, 4, 2, 1, 2, 1], Load("1,2,1,\n2,4,2,\n1,2,1,\n,,,").Weights);

    [Fact]
    public void KeepsATablesOrientation()
    {
        PointSpread spread = Load("1;2;0\n3;4;0");
        Assert.Equal((2, 3), (spread.Rows, spread.Columns));
        Assert.Equal([1, 2, 0, 3, 4, 0], spread.Weights);
    }

    [Theory]
    [InlineData("0.25,0.5,0.25", "profile")]
    [InlineData("0,-1,0,1\n-1,0.1,0.2,0.1\n0,0.2,0.4,0.2\n1,0.1,0.2,0.1", "coordinates")]
    [InlineData("O.1,0.2,0.1\n0.2,0.4,0.2\n0.1,0.2,0.1", "O.1")]
    [InlineData("1,2,\n2,4,\n1,2,", "empty row or column")]
    [InlineData(",2,1\n,4,2\n,2,1", "empty row or column")]
    [InlineData("1;2;1\n2;4;2\n;;", "empty row or column")]
    [InlineData("0,0\n0,0", "positive sum")]
    public void RefusesTablesThatAreNotWeights(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<FusionInputException>(() => Load(text)).Message, StringComparison.Ordinal);

    private static PointSpread Load(string text)
    {
        using var folder = new ScratchFolder();
        File.WriteAllText(folder["psf.csv"], text);
        return PointSpreadFile.Load(folder["psf.csv"]);
    }
}
