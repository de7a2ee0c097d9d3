using FuVar.IO.Gdal;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Formats;

/// <summary>Files laid out as xarray saves them, of 2 rows and 3 columns, whose values count up.</summary>
public sealed class ArrayReadingTests : IDisposable
{
    private static readonly GeoTransform Grid = new(500, 10, 0, 900, 0, -10);
    private static readonly string Dates = Variable("time", "time", "0 5.5", Text("units", "days since 2023-06-01"), "Float64");

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableTheory]
    [InlineData("a.nc")]
    [InlineData("a.zarr")]
    public void AVariableForEachBandMakesOneImage(string name)
    {
        string crs = Text("crs", "epsg:32633");
        using var file = RasterFile.Open(Save(name, Variable("B02", "y x", Count(0, 6), crs), Variable("B03", "y x", Count(6, 6), crs, "Float32")));
        Assert.Equal(Counting(new RasterShape(2, 3, 2)).Values(), file.Values());
        Assert.Equal(["B02", "B03"], file.Metadata.BandNames);
        Assert.Equal(new Georeference(Grid, "EPSG:32633"), file.Metadata.Georeference);
        Assert.All(file.Files, path => Assert.True(File.Exists(path)));
    }

    [SkippableTheory]
    [InlineData("a.nc", "2023-06-06")]
    [InlineData("a.nc", "2")]
    [InlineData("a.zarr", "2023-06-06 12")]
    public void ADateIsPickedFromATimeAxis(string name, string date)
    {
        string path = Save(name, Variable("stack", "time band y x", Count(-12, 24)));
        using var file = RasterFile.Open(path, new RasterReadOptions { Time = date });
        Assert.Equal(Counting(new RasterShape(2, 3, 2)).Values(), file.Values());
        Assert.Equal(new DateTimeOffset(2023, 6, 6, 12, 0, 0, TimeSpan.Zero), file.Metadata.AcquisitionTime);
    }

    [SkippableFact]
    public void DatesAreNeverTakenForBands()
    {
        string path = Save("a.nc", Variable("B02", "time y x", Count(0, 12)));
        AssertRefused(() => Read(path), "time axis of 2 dates", "2023-06-06T12:00:00Z", "none was chosen");
        AssertRefused(() => Read(path, new RasterReadOptions { Time = "2023-06" }), "matches several");
        AssertRefused(() => Read(path, new RasterReadOptions { Time = "2023-06-02" }), "matches none");
        AssertRefused(() => Read(_folder.WriteEnvi(""), new RasterReadOptions { Time = "1" }), "time axis");
    }

    [SkippableFact]
    public void BandLabelsAreNamesAndCornerLabelsAreNotCentres()
    {
        using var file = RasterFile.Open(Save(
            "a.nc", Variable("stack", "band y x", Count(0, 12), Texts("long_name", "B04", "B08") + Numbers("transform", "Float64", 10, 0, 505, 0, -10, 895))));
        Assert.Equal(["B04", "B08"], file.Metadata.BandNames);
        Assert.Equal(Grid with { X = 505, Y = 895 }, file.Metadata.Georeference!.Transform);
    }

    [SkippableTheory]
    [InlineData("Int16", 0, 1000)]
    [InlineData("Float32", 0, 1)]
    public void ValuesOutsideTheValidRangeAndUnwrittenCellsAreMissing(string type, double least, double most)
    {
        string scale = Numbers("scale_factor", "Float64", 0.001), values = "-1 0 1000 1001 -32767 500";
        string path = Save("a.nc", Variable("ranged", "y x", values, scale + Numbers("valid_range", type, least, most)), Variable("plain", "y x", values));
        Assert.Equal([float.NaN, 0, 1, float.NaN, float.NaN, 0.5f], Read(path + ":ranged"));
        Assert.Equal([-1, 0, 1000, 1001, float.NaN, 500], Read(path + ":plain"));
        Assert.Equal([-1, 0, 1000, 1001, -32767, 500], Read(path + ":ranged", new RasterReadOptions { Scale = 1, NoData = double.NaN }));
    }

    [SkippableTheory]
    [InlineData("Dimension_Labels", false)]
    [InlineData("Dimension_Labels", true)]
    [InlineData("Remark", false)]
    [InlineData("Remark", true)]
    public void AnHdf5FileGivesItsVariablesAndAttributesWhateverTheyAreCalled(string attribute, bool zipped)
    {
        string saved = Save("a.nc", Variable("cube", "band y x", Count(0, 12)), Variable("zone", "", "33", Text(attribute, "Line, Sample")),
            Numbers("centres", "Float32", 4, 5));
        File.WriteAllBytes(
            _folder[zipped ? "a.zip" : "a.h5"], zipped ? ArchiveTests.Pack("a.zip", ("a.h5", File.ReadAllBytes(saved))) : File.ReadAllBytes(saved));
        string path = _folder[zipped ? "a.zip/a.h5" : "a.h5"];
        using var file = ArrayFile.Open(path);
        Assert.Equal([2, 2, 3], file.Sizes("/cube")!);
        Assert.Equal([33], file.Numbers("/zone"));
        Assert.Equal([4, 5], file.AttributeNumbers("/", "centres"));
        Assert.Equal(("Line, Sample", null), (file.AttributeText("/zone", attribute), file.AttributeText("/none", attribute)));
        Assert.Equal(Counting(new RasterShape(2, 3, 2)).Values(), Read(path));
    }

    [SkippableFact]
    public void OneFamilyOfVariablesMakesTheBands()
    {
        string[] families = [Variable("rhot_443", "y x", Count(50, 6)), Variable("rhot_865", "y x", Count(50, 6)), Variable("raa", "y x", Count(9, 6))];
        using var surface = RasterFile.Open(Save("a.nc", [.. families, Variable("rhos_443", "y x", Count(0, 6)), Variable("rhos_865", "y x", Count(6, 6))]));
        Assert.Equal(Counting(new RasterShape(2, 3, 2)).Values(), surface.Values());
        Assert.Equal([443, 865], surface.Metadata.Wavelengths);
        string water = Save("b.nc", [.. families, Variable("Rrs_443", "y x", Count(0, 6)), Variable("Rrs_865", "y x", Count(6, 6))]);
        AssertRefused(() => Read(water), "families", "Rrs, rhot");
        Assert.Equal(surface.Values(), Read(water + ":Rrs"));
    }

    [SkippableFact]
    public void ASystemThatContradictsTheAxesIsNotBelieved()
    {
        using InputImage image = InputImage.Open(new ImageInput(Save("a.nc", Variable("B02", "y x", Count(0, 6), Text("crs", "EPSG:4326")))));
        Assert.Equal(new Georeference(Grid), image.Metadata.Georeference);
        Assert.EndsWith("[crs-contradicted]", image.Warnings.Single(), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(-1.5)]
    [InlineData(0.3)]
    public void ThirtyTwoBitCoordinatesKeepTheirGrid(double step)
    {
        ArrayAxis axis = ArrayAxis.Of([.. Enumerable.Range(0, 40).Select(row => (double)(float)(5_809_999.25 + (row * step)))])!.Value;
        Assert.Equal(step, axis.Step);
        Assert.Equal(5_809_999.25, axis.First, 0.06);
        Assert.Null(ArrayAxis.Of([0, 10, 20, 40]));
    }

    private static string Count(int first, int count) => string.Join(' ', Enumerable.Range(first, count));

    private static string Text(string name, string value) => Texts(name, value);

    private static string Texts(string name, params string[] values) => Attribute(name, "String", values);

    private static string Numbers(string name, string type, params double[] values) =>
        Attribute(name, type, values.Select(value => FormattableString.Invariant($"{value}")));

    private static string Attribute(string name, string type, IEnumerable<string> values) =>
        $"<Attribute name='{name}'><DataType>{type}</DataType>{string.Concat(values.Select(value => $"<Value>{value}</Value>"))}</Attribute>";

    private static string Variable(string name, string axes, string values, string attributes = "", string type = "Int16") =>
        $"<Array name='{name}'><DataType>{type}</DataType>"
        + string.Concat(axes.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(axis => $"<DimensionRef ref='{axis}'/>"))
        + $"<InlineValues>{values}</InlineValues>{attributes}</Array>";

    private string Save(string name, params string[] parts)
    {
        File.WriteAllText(_folder["a.vrt"], "<VRTDataset><Group name='/'>"
            + string.Concat(
                new[] { "time", "band", "y", "x" }.Select(axis => $"<Dimension name='{axis}' size='{(axis == "x" ? 3 : 2)}' indexingVariable='{axis}'/>"))
            + Dates + Variable("band", "band", "1 2") + Variable("x", "x", "505 515 525") + Variable("y", "y", "895 885") + string.Concat(parts)
                + "</Group></VRTDataset>");
        GdalTools.Run("gdalmdimtranslate", "-of", name.EndsWith(".nc", StringComparison.Ordinal) ? "netCDF" : "Zarr", _folder["a.vrt"], _folder[name]);
        return _folder[name];
    }
}
