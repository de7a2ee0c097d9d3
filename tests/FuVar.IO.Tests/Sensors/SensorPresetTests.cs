using FuVar.IO.Sensors;

namespace FuVar.IO.Tests.Sensors;

public class SensorPresetTests
{
    private static readonly double[] Wavelengths = [.. Enumerable.Range(0, 211).Select(band => 400.0 + (10 * band))];

    [SkippableTheory]
    [InlineData("sentinel-2a", "Sentinel_2A_Spectral_Response.csv", "B2 B3 B4 B5 B6 B7 B8 B8A B11 B12")]
    [InlineData("sentinel-2b", "Sentinel_2B_Spectral_Response.csv", "B2 B3 B4 B5 B6 B7 B8 B8A B11 B12")]
    [InlineData("sentinel-2c", "Sentinel_2C_Spectral_Response.csv", "B2 B3 B4 B5 B6 B7 B8 B8A B11 B12")]
    [InlineData("sentinel-2a", "S2A_MSI_V4.txt", "B1 B2 B3 B4 B5 B6 B7 B8 B8A B9 B10 B11 B12")]
    [InlineData("landsat-8", "Landsat_8_Spectral_Response.csv", "B1 B2 B3 B4 B5 B6 B7 B8 B9")]
    [InlineData("landsat-9", "Landsat_9_Spectral_Response.csv", "B1 B2 B3 B4 B5 B6 B7 B8 B9")]
    [InlineData("eo1-ali", "EO1_ALI.txt", "B1 B2 B3 B4 B5 B6 B7 B8 B9 B10")]
    public void PresetsAgreeWithTheMeasuredCurves(string preset, string file, string names)
    {
        SensorBands bands = Bands(names.Split(' ').Length) with { Selection = names.Split(' ') };
        foreach ((double[] built, double[] measured) in Rows(preset, bands).Zip(Rows(SharedData.PathOrSkip($"formats/responses/{file}"), bands)))
        {
            Assert.Equal(Centre(measured), Centre(built), tolerance: 5);

            // Sentinel-2's B8 loses half its response from one edge to the other, which no flat top can follow.
            bool sloping = Math.Abs(Centre(measured) - 833) < 5;
            Assert.InRange(built.Zip(measured, Math.Min).Sum(), sloping ? 0.87 : 0.9, 1);
        }
    }

    [SkippableTheory]
    [InlineData("EO1_ALI.txt", "eo1-ali", 9)]
    [InlineData("Landsat_9_Spectral_Response.csv", "landsat-9", 7)]
    [InlineData("Sentinel_2B_Spectral_Response.csv", "sentinel-2b", 4)]
    [InlineData("S2A_MSI_V4.txt", "sentinel-2a", 11)]
    public void TablesOfAKnownSensorHaveItsUsualStacks(string file, string preset, int count) =>
        AssertCentres([.. Rows(preset, Bands(count)).Select(Centre)], SharedData.PathOrSkip($"formats/responses/{file}"), Bands(count));

    [SkippableFact]
    public void ReadsAMatrixFromAMatFile()
    {
        string path = SharedData.PathOrSkip("formats/mat/R_HysureParis.mat");
        var bands = new SensorBands(128, 9);
        double[] expected = SpectralResponse.Load(SharedData.PathOrSkip("scenes/paris/response.csv"), bands).Weights.ToArray();
        Assert.All(expected.Zip(SpectralResponse.Load(path + ":R", bands).Weights.ToArray()), pair => Assert.Equal(pair.First, pair.Second, tolerance: 1e-6));
    }

    [Theory]
    [InlineData("sentinel-2a", "", new[] { 493.0, 560, 665, 833 })]
    [InlineData("Sentinel2A", "Band 1|Band 2|Band 3|Band 4", new[] { 493.0, 560, 665, 833 })]
    [InlineData("sentinel-2a", "B04|B8A|T33UUU_20240501T101031_B11_20m.jp2|Band 4 (B2)", new[] { 665.0, 865, 1614, 493 })]
    [InlineData("sentinel-2a", "red|Green|nir08|SCL", new[] { 665.0, 560, 865, double.NaN })]
    [InlineData("sentinel-2a", "665 nm|560 nm|490 nm|Band 4 (842 nm)", new[] { 665.0, 560, 493, 833 })]
    [InlineData("landsat-8", "", new[] { 482.0, 561, 655, 865, 1609, 2201 })]
    [InlineData("landsat-8", "SR_B5|SWIR 1|ST_B10|QA_PIXEL", new[] { 865.0, 1609, double.NaN, double.NaN })]
    [InlineData("eo1-ali", "MS-1'|MS-1|MS-4'|MS-7", new[] { 442.0, 483, 866, 2225 })]
    public void PicksBandsByNameOrByTheUsualStack(string preset, string names, double[] centres) =>
        AssertCentres(centres, preset, Bands(centres.Length) with { MultispectralNames = names.Split('|', StringSplitOptions.RemoveEmptyEntries) });

    [Fact]
    public void ASelectionOverridesNames() =>
        AssertCentres([2202, double.NaN], "sentinel-2a", Bands(2) with { MultispectralNames = ["B2", "B3"], Selection = ["12", "none"] });

    [Fact]
    public void ABandInAGapGetsZerosAndANote()
    {
        double[] dry = [.. Wavelengths.Where(centre => centre is < 1330 or > 1450).Reverse()];
        SpectralResponse response = SpectralResponse.Load("sentinel-2b", new SensorBands(dry.Length, 13) { Wavelengths = dry });
        Assert.Equal([1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 1, 1], response.Weights.ToArray().Chunk(dry.Length).Select(row => Math.Round(row.Sum(), 9)));
        Assert.Contains("usual stack of 13", response.Notes[0], StringComparison.Ordinal);
        Assert.Contains("band 11 is left out", response.Notes[1], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("sentinel-2a", 5, "", "", "ImageInput.BandNames")]
    [InlineData("sentinel-2a", 4, "b1 b2 b3 b4", "", "only a count")]
    [InlineData("sentinel-2a", 4, "B2 B3 B4 NDVI", "", "NDVI")]
    [InlineData("sentinel-2a", 2, "", "B2 B02", "twice")]
    [InlineData("sentinel-2a", 4, "", "B2 B3", "names 2 bands")]
    [InlineData("landsat-8", 2, "", "B2 B8A", "B8A")]
    [InlineData("sentinel-2", 4, "", "", "sentinel-2a, sentinel-2b")]
    public void RefusesToGuess(string preset, int count, string names, string selection, string cause)
    {
        SensorBands bands = Bands(count) with
        {
            MultispectralNames = names.Split(' ', StringSplitOptions.RemoveEmptyEntries),
            Selection = selection.Split(' ', StringSplitOptions.RemoveEmptyEntries),
        };
        Assert.Contains(cause, Assert.Throws<FusionInputException>(() => SpectralResponse.Load(preset, bands)).Message, StringComparison.Ordinal);
    }

    private static SensorBands Bands(int count) => new(Wavelengths.Length, count) { Wavelengths = Wavelengths };

    private static double[][] Rows(string source, SensorBands bands) => [.. SpectralResponse.Load(source, bands).Weights.ToArray().Chunk(Wavelengths.Length)];

    // NaN for a row of zeros.
    private static double Centre(double[] row) => row.Zip(Wavelengths, (weight, centre) => weight * centre).Sum() / row.Sum();

    private static void AssertCentres(double[] expected, string source, SensorBands bands) =>
        Assert.Equal(expected, Rows(source, bands).Select(Centre), (a, b) => a.Equals(b) || Math.Abs(a - b) < 3);
}
