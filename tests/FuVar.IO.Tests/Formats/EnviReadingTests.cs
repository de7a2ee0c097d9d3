using System.Text;
using CsCheck;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Formats;

public sealed class EnviReadingTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void GzipDataIsUnpackedAndChecked()
    {
        string path = _folder.WriteEnvi("file compression = 1");
        Assert.Equal(Counting(Small).Values(), Read(path));
        using var packed = new MemoryStream();
        using (var gzip = new System.IO.Compression.GZipStream(packed, System.IO.Compression.CompressionLevel.Optimal))
        {
            gzip.Write(File.ReadAllBytes(path));
        }

        byte[] bytes = packed.ToArray();
        File.WriteAllBytes(path, bytes);
        Assert.Equal(Counting(Small).Values(), Read(_folder["a.hdr"]));
        File.WriteAllBytes(path, bytes[..^30]);
        AssertRefused(() => Read(path), "a.img", "truncated");
        bytes[^6] ^= 1;
        File.WriteAllBytes(path, bytes);
        AssertRefused(() => Read(path), "a.img", "damaged");
    }

    [SkippableTheory]
    [InlineData("UTM, 3.5, 2.5, 366000, 5810000, 30, 20, 33, North, WGS-84, units=Meters, rotation=25", "EPSG:32633", 1)]
    [InlineData("UTM, 1, 1, 366000, 5810000, 30, 30, 33, North, WGS-84, rotation=-70", "EPSG:32633", 0)]
    [InlineData("Geographic Lat/Lon, 2, 3, 46800, 187200, 1, 2, WGS-84, units=Seconds", "EPSG:4326", 0)]
    public void MapInfoPlacesTheImageWhereGdalDoes(string mapInfo, string crs, int notes)
    {
        string path = _folder.WriteEnvi($"map info = {{{mapInfo}}}");
        System.Text.Json.Nodes.JsonNode terms = System.Text.Json.Nodes.JsonNode.Parse(GdalTools.Run("gdalinfo", "-json", path))!["geoTransform"]!;
        using var file = RasterFile.Open(path);
        (GeoTransform grid, string? system) = file.Metadata.Georeference!;
        Assert.Equal(
            terms.AsArray().Select(term => Math.Round((double)term!, 8)),
            new[] { grid.X, grid.XPerColumn, grid.XPerRow, grid.Y, grid.YPerColumn, grid.YPerRow }.Select(term => Math.Round(term, 8)));
        Assert.Equal((crs, notes), (system, file.Notes.Count));
    }

    [Fact]
    public void EveryTypeInterleaveAndByteOrderGivesAnyWindow()
    {
        int[] types = [1, 2, 3, 4, 5, 12, 13, 14, 15], widths = [1, 13, 2100];
        foreach ((int type, string interleave, int order) in from type in types
                                                             from name in new[] { "bsq", "bil", "bip" }
                                                             from order in new[] { 0, 1 }
                                                             select (type, name, order))
        {
            Gen.Select(Gen.Int[1, 7], Gen.Int[0, 2].Select(choice => widths[choice]), Gen.Int[1, 5], Gen.Int[0, 9], Gen.Int[0, 99]).ForAll(
                draw => CheckLayout(new RasterShape(draw.Item1, draw.Item2, draw.Item3), type, interleave, order, draw.Item4, new Random(draw.Item5)),
                    count: 4);
        }
    }

    [Theory]
    [InlineData("utf-8", true, "\r\n")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("utf-16BE", false, "\n")]
    [InlineData("latin1", false, "\r")]
    public void AHeaderReadsTheSameHoweverItWasSaved(string encodingName, bool mark, string newLine)
    {
        string text = """
            ENVI
            ; a comment with = and {
            Description = {a; b = {c}
              samples = 99}
            SAMPLES=5
            Lines   = 3 ; rows
            BANDS = 4
            Data_Type = 4
            Interleave = BSQ
            Wavelength Units = µm
            band names = {Grün, Rot,
             NIR, SWIR}
            wavelength =
            { 0.55, 0.65, ; visible
            ; 0.7,
              0.85
              1.6, }
            """;
        var encoding = Encoding.GetEncoding(encodingName);
        string path = _folder.WriteEnvi("");
        File.WriteAllBytes(_folder["a.hdr"], [.. mark ? encoding.GetPreamble() : [], .. encoding.GetBytes(text.ReplaceLineEndings(newLine))]);
        using var file = RasterFile.Open(path);
        Assert.Equal(Counting(Small).Values(), file.Values());
        Assert.Equal([550, 650, 850, 1600], file.Metadata.Wavelengths);
        Assert.Equal(["Grün", "Rot", "NIR", "SWIR"], file.Metadata.BandNames);
    }

    [Theory]
    [InlineData("b", "b.hdr")]
    [InlineData("b.v2.bil", "b.v2.hdr")]
    [InlineData("b.dat", "b.dat.hdr")]
    [InlineData("B.IMG", "B.HDR")]
    public void EitherFileMayBeNamed(string data, string header)
    {
        File.Move(_folder.WriteEnvi(""), _folder[data]);
        File.Move(_folder["a.hdr"], _folder[header]);
        File.WriteAllText(Path.ChangeExtension(_folder[header], ".png"), "a preview");
        Assert.Equal(Counting(Small).Values(), Read(_folder[data]));
        Assert.Equal(Counting(Small).Values(), Read(_folder[header]));
    }

    [Fact]
    public void AHeaderWithTwoPossibleDataFilesIsRefused()
    {
        File.Copy(_folder.WriteEnvi(""), _folder["a.dat"]);
        AssertRefused(() => Read(_folder["a.hdr"]), "a.dat", "a.img", "name the data file");
    }

    [Theory]
    [InlineData("reflectance scale factor = 100", 0.01, 0)]
    [InlineData("data gain values = {2,2,2,2}\ndata offset values = {-1,-1,-1,-1}", 2, -1)]
    [InlineData("data gain values = {2,2,2,2}\ndata offset values = {4,4,4,4}\nreflectance scale factor = 8", 0.25, 0.5)]
    [InlineData("data gain values = {0.01,0.01,0.01,0.01}\nreflectance scale factor = 100", 0.01, 0)]
    public void ScalesApplyAfterNodataIsFound(string fields, double scale, double offset) => AssertClose(
        [.. Counting(Small).Values().Select(value => value == 7 ? float.NaN : (float)((value * scale) + offset))],
            Read(_folder.WriteEnvi($"data ignore value = 7\n{fields}")), 1e-6);

    [Theory]
    [InlineData("-3.4e38", -3.4e38f)]
    [InlineData("-3.40282e+38", float.MinValue)]
    [InlineData("-0.01", -0.01f)]
    [InlineData("-inf", float.NegativeInfinity)]
    public void NodataMatchesAfterRoundingWhileZeroAndNegativesAreData(string declared, float stored) =>
        Assert.Equal([float.NaN, 0, -0.02f], Read(_folder.WriteEnvi($"data ignore value = {declared}", new Cube(new[] { stored, 0, -0.02f }, 1, 3, 1))));

    [Fact]
    public void TheCallersCodingReplacesTheFiles()
    {
        string path = _folder.WriteEnvi("reflectance scale factor = 100\ndata ignore value = 0");
        Assert.Equal([-1, float.NaN, 3], Read(path, new RasterReadOptions { Scale = 2, Offset = -1, NoData = 1 })[..3]);
    }

    [Theory]
    [InlineData("Nanometers", "900, 500, 500, 2200", false)]
    [InlineData("nanometres", "900, 500, 500, 2200", false)]
    [InlineData("Mircometers", "0.9, 0.5, 0.5, 2.2", true)]
    [InlineData("Unknown", "900, 500, 500, 2200", true)]
    [InlineData("Nanometers", "0.9, 0.5, 0.5, 2.2", true)]
    [InlineData("Micrometers", "900, 500, 500, 2200", true)]
    [InlineData("Wavenumber", "11111.1111, 20000, 20000, 4545.454545", false)]
    public void WavelengthsComeInNanometresInTheFilesOrder(string unit, string list, bool isNoted)
    {
        using var file = RasterFile.Open(_folder.WriteEnvi($"wavelength units = {unit}\nwavelength = {{{list}}}"));
        Assert.Equal([900, 500, 500, 2200], file.Metadata.Wavelengths.Select(value => Math.Round(value, 3)));
        Assert.Equal(isNoted, file.Notes.Count > 0);
    }

    [Fact]
    public void TheReferencePixelOfMapInfoCountsFromOne()
    {
        using var file = RasterFile.Open(_folder.WriteEnvi("map info = {UTM, 2.5, 1.5, 1045, 1985, 30, 30, 19, South, WGS-84, units=Meters}"));
        Assert.Equal((new GeoTransform(1000, 30, 0, 2000, 0, -30), "EPSG:32719"), (file.Metadata.Georeference!.Transform, file.Metadata.Georeference.Crs));
    }

    [Theory]
    [InlineData("header offset = 8", "holds 240 bytes", "describes 248")]
    [InlineData("samples = 6", "\"samples\"", "twice")]
    [InlineData("wavelength = {1,5, 2,5, 3,5, 4,5}", "8 values", "4 bands")]
    [InlineData("bbl = {1, 1, x, 1}", "\"x\"", "not a number")]
    [InlineData("wavelength = {400, 500,", "wavelength", "not closed")]
    [InlineData("file type = ENVI Spectral Library", "spectral library", "endmembers")]
    [InlineData("map info = {UTM, 1, 1, 0, 0, 0, 0}", "map info", "pixel size")]
    public void WhatCannotBeReadRightIsRefused(string field, string one, string other) =>
        AssertRefused(() => Read(_folder.WriteEnvi(field)), _folder.Root, one, other);

    [Theory]
    [InlineData("samples = 5", "samples = 99999999999", "limits")]
    [InlineData("bands = 4", "bands = 20000", "limits")]
    [InlineData("lines = 3", "lines = -3", "limits")]
    [InlineData("data type = 4", "data type = 6", "complex")]
    [InlineData("interleave = bsq", "", "\"interleave\" is missing")]
    [InlineData("ENVI", "NROWS 3", "not an ENVI header")]
    public void ImpossibleLayoutsAreRefused(string line, string replacement, string phrase)
    {
        string path = _folder.WriteEnvi("");
        File.WriteAllText(_folder["a.hdr"], Header(Small).Replace(line, replacement, StringComparison.Ordinal));
        AssertRefused(() => Read(path), phrase);
    }

    [Fact]
    public void AHugeHeaderIsRefusedUnread()
    {
        string path = _folder.WriteEnvi("");
        using (FileStream header = File.OpenWrite(_folder["a.hdr"]))
        {
            header.SetLength(RasterLimits.HeaderBytes + 1);
        }

        long before = GC.GetAllocatedBytesForCurrentThread();
        AssertRefused(() => Read(path), "16 MiB");
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
    }

    [Fact]
    public void OffsetsPastFourGigabytesAreReached()
    {
        var shape = new RasterShape(40_000, 40_000, 2);
        File.WriteAllText(_folder["a.hdr"], Header(shape, type: 2));
        using (FileStream sparse = File.Create(_folder["a.img"]))
        {
            sparse.Position = (2 * shape.ValueCount) - 2;
            sparse.Write([42, 0]);
        }

        using var file = RasterFile.Open(_folder["a.img"]);
        Assert.Equal([0, 0, 0, 42], file.Values(new RasterWindow(39_999, 39_998, 1, 2)));
    }

    private static byte[] Store(int type, int value) => type switch
    {
        1 => [(byte)value],
        2 or 12 => BitConverter.GetBytes((short)value),
        3 or 13 => BitConverter.GetBytes(value),
        4 => BitConverter.GetBytes((float)value),
        5 => BitConverter.GetBytes((double)value),
        _ => BitConverter.GetBytes((long)value),
    };

    private void CheckLayout(RasterShape shape, int type, string interleave, int order, int offset, Random random)
    {
        int Value(int row, int column, int band) => (((row * 31) + (column * 7) + (band * 101)) % 251) - (type is 1 or 12 or 13 or 15 ? 0 : 100);
        var places = from band in Enumerable.Range(0, shape.Bands)
                     from row in Enumerable.Range(0, shape.Rows)
                     from column in Enumerable.Range(0, shape.Columns)
                     select (row, column, band);
        var ordered = places.OrderBy(at => interleave switch { "bsq" => (0, 0), "bil" => (at.row, 0), _ => (at.row, at.column) });
        File.WriteAllBytes(_folder["a.img"], [.. new byte[offset],
            .. ordered.Select(at => Store(type, Value(at.row, at.column, at.band))).SelectMany(bytes => order == 1 ? Enumerable.Reverse(bytes) : bytes)]);
        File.WriteAllText(_folder["a.hdr"], Header(shape, type, interleave, order) + $"header offset = {offset}\ndata ignore value = 7");

        Cube expected = Make(shape, (row, column, band) => Value(row, column, band) is not 7 and int value ? value : double.NaN);
        (int top, int left) = (random.Next(shape.Rows), random.Next(shape.Columns));
        var window = new RasterWindow(top, left, shape.Rows - top, random.Next(1, Math.Min(40, shape.Columns - left) + 1));
        using var file = RasterFile.Open(_folder["a.img"]);
        Assert.Equal(expected.Values(), file.Values());
        Assert.Equal(expected.Values(window), file.Values(window));
    }
}
