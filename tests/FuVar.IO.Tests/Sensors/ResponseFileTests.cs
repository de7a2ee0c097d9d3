using FuVar.IO.Sensors;

namespace FuVar.IO.Tests.Sensors;

public class ResponseFileTests
{
    private const string Curves = "nm,a,b\n440,0,0\n450,1,0\n460,0,0\n490,0,0\n500,0,1\n510,0,0";

    private static readonly SensorBands Bands = new(4, 2) { Wavelengths = [500, 400, 450, 550] };

    [Theory]
    [InlineData("0,0.25,0.75,0\n0.5,0,0,0.5")]
    [InlineData("0,0.5\n0.25,0\n0.75,0\n0,0.5")]
    [InlineData("band,500,400,450,550\nblue,0,0.25,0.75,0\ngreen,0.5,0,0,0.5")]
    [InlineData("um,blue,green\n0.5,0,0.5\n0.4,0.25,0\n0.45,0.75,0\n0.55,0,0.5")]
    public void ReadsAMatrixInEitherOrientation(string text) => Assert.Equal([0, 0.25, 0.75, 0, 0.5, 0, 0, 0.5], Load(text, Bands).Weights.ToArray());

    [Fact]
    public void SelectsAMatrixsRows() =>
        Assert.Equal([0, 0, 1, 0, 1, 0, 0, 0], Load("1,0,0,0\n0,1,0,0\n0,0,1,0", Bands with { Selection = ["3", "1"] }).Weights.ToArray());

    [Theory]
    [InlineData("µm;a;b\n0,51;0;0\n0,5;0;100\n0,49;0;0\n0,46;;\n0,45;100;\n0,44;0;")]
    [InlineData("a,b,Wavelength (nm)\n0,0,440\n1,0,450\n0,0,460\n0,0,490\n0,1,500\n0,0,510")]
    [InlineData("440 450 460 490 500 510\n0 1 0 0 0 0\n0 0 0 0 1 0")]
    [InlineData("nm,440,450,460,490,500,510\n1,0,1,0,0,0,0\n2,0,0,0,0,1,0")]
    [InlineData("nm,450,500\n440,0,0\n450,1,0\n460,0,0\n490,0,0\n500,0,1\n510,0,0")]
    [InlineData(";; BAND 1\n440 0\n450 1\n460 -0.001\n\n;; BAND 2\n490 0\n500 1\n510 0\n;; end")]
    [InlineData("Band 1\nnm,rsr\n440,0\n450,1\n460,0\nBand 2\nnm,rsr\n490,0\n500,1\n510,0")]
    public void EveryLayoutOfCurvesGivesTheSameWeights(string text) =>
        Assert.All(Load(Curves, Bands).Weights.ToArray()
            .Zip(Load(text, Bands).Weights.ToArray()), pair => Assert.Equal(pair.First, pair.Second, tolerance: 1e-4));

    [Fact]
    public void WeightsAverageALinearSpectrumThoughBandsOverlap()
    {
        double[] centres = [.. Enumerable.Range(0, 30).Select(i => 400 + (10.0 * i)), .. Enumerable.Range(0, 30).Select(i => 603 + (10.0 * i))];
        double[] weights = Load("band,centre,FWHM\nx,610,80", new SensorBands(60, 1) { Wavelengths = centres }).Weights.ToArray();
        Assert.Equal(1, weights.Sum(), tolerance: 1e-9);
        Assert.Equal(610, weights.Zip(centres, (weight, centre) => weight * centre).Sum(), tolerance: 0.5);
    }

    [Theory]
    [InlineData("1,0,0\n0,1,0", "2 × 4 or its transpose")]
    [InlineData("1,0,0,0\n0,1,0,0\n0,0,1,0", "ImageInput.BandNames")]
    [InlineData("400,450,500\n450,1,0\n500,0,1", "both the first row and the first column")]
    [InlineData("440,0,490,0\n450,1,500,1\n460,0,510,0", "second series of wavelengths")]
    [InlineData("440,-30,-30\n450,0,-30\n460,-30,0", "logarithms")]
    [InlineData("4400,0,0\n4500,1,1\n4600,0,0", "no multispectral band any weight")]
    public void RefusesWhatDoesNotFit(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<FusionInputException>(() => Load(text, Bands)).Message, StringComparison.Ordinal);

    [Fact]
    public void CurvesNeedWavelengths() =>
        Assert.Contains("estimated response", Assert.Throws<FusionInputException>(() => Load(Curves, new SensorBands(4, 2))).Message, StringComparison.Ordinal);

    private static SpectralResponse Load(string text, SensorBands bands)
    {
        using var folder = new ScratchFolder();
        File.WriteAllText(folder["response.csv"], text);
        return SpectralResponse.Load(folder["response.csv"], bands);
    }
}
