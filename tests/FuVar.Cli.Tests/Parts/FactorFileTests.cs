using FuVar.Cli.Tests.Fusing;
using FuVar.Cli.Tests.Resuming;
using FuVar.IO;

namespace FuVar.Cli.Tests.Parts;

public sealed class FactorFileTests : IDisposable
{
    private readonly PairOnDisk _pair = new();

    public void Dispose() => _pair.Dispose();

    [SkippableTheory]
    [InlineData("--output", "")]
    [InlineData("--output", "--method fuvar-paper")]
    [InlineData("--output", "--method glp-hs")]
    [InlineData("--ms-date-output", "--overwrite")]
    public void FactorsLoseNextToNothingAndGdalReadsTheSameCube(string flag, string flags)
    {
        GdalTools.Run("gdalinfo", "--version");
        _pair.Save("hs.img", PairOnDisk.Changed(PairOnDisk.Scene.Hyperspectral, (row, column, band, value) =>
            band == 5 || (row, column) == (3, 4) ? float.NaN : value), 30);
        _pair.Fuse($"{flag} plain.img {flags}").AssertDone();

        _pair.Fuse($"{flag} cube.vrt {flags}").AssertDone();

        float[] plain = _pair.Load("plain.img").Values.ToArray(), ours = _pair.Load("cube.vrt").Values.ToArray();
        float[] gdals = _pair.Load(Path.GetFileName(GdalTools.Translate(_pair["cube.vrt"], _pair["gdal.tif"]))).Values.ToArray();
        Assert.Equal(plain.Select(float.IsNaN), ours.Select(float.IsNaN));
        Assert.Equal(plain.Select(float.IsNaN), gdals.Select(float.IsNaN));
        Assert.Equal((48 * 60) + (9 * 23), plain.Count(float.IsNaN));
        Assert.InRange(Decibels(ours, gdals), double.NegativeInfinity, -120);
        float[] truth = (flag == "--output" ? PairOnDisk.Scene.Reference : PairOnDisk.Scene.MultispectralDateReference!).Values.ToArray();
        Assert.InRange(Decibels(ours, truth) - Decibels(plain, truth), -0.05, 0.05);
        using RasterFile expected = RasterFile.Open(_pair["plain.img"]), seen = RasterFile.Open(_pair["gdal.tif"]);
        Assert.Equal(expected.Metadata.Wavelengths, seen.Metadata.Wavelengths);
        Assert.Equal(expected.Metadata.BadBands, seen.Metadata.BadBands);
        Assert.Equal(expected.Metadata.Georeference!.Transform, seen.Metadata.Georeference!.Transform);
        Assert.Equal("EPSG:32633", seen.Metadata.Georeference.Crs);
    }

    [SkippableFact]
    public void AnyWindowAndBandsAreReadOrExpandedEvenAfterGdalHasRewrittenTheFile()
    {
        GdalTools.Run("gdalinfo", "--version");
        _pair.Fuse("--output cube.vrt").AssertDone();
        var window = new RasterWindow(10, 20, 20, 30);
        float[] expected = Strict.Finite(AreaTests.Cut(_pair.Load("cube.vrt"), window, 2, 8)), read = new float[expected.Length];
        GdalTools.Run("gdalinfo", "-stats", _pair["cube.vrt"]);
        Assert.Contains("STATISTICS_MEAN", File.ReadAllText(_pair["cube.vrt"]));

        using (var file = FactorFile.Open(_pair["cube.vrt"]))
        {
            file.Read(window, [2, 8], read);
            Assert.Throws<ArgumentException>(() => file.Read(window, [24], read));
        }

        string[] expand = ["expand", _pair["cube.vrt"], "--area", "366200,5809700,366500,5809900", "--output-bands", "3,9", "--output"];
        CommandRun.Of([.. expand, _pair["part.img"]]).AssertDone();
        CommandRun.Of([.. expand, _pair["part.tif"], "--output-type", "int16", "--cog"]).AssertDone();

        Assert.InRange(Decibels(expected, read), double.NegativeInfinity, -100);
        Assert.Equal(read, _pair.Load("part.img").Values.ToArray());
        Assert.InRange(Decibels(read, Strict.Finite(_pair.Load("part.tif").Values.ToArray())), -120, -85);
        using var part = RasterFile.Open(_pair["part.tif"]);
        Assert.Equal(new GeoTransform(366_200, 10, 0, 5_809_900, 0, -10), part.Metadata.Georeference!.Transform);
        CommandRun.Of([.. expand, _pair["cube.factors.tif"], "--overwrite"]).AssertRefused("is also an input");
    }

    [SkippableFact]
    public void ASingleBandIsASingleFactorThatGdalReads()
    {
        GdalTools.Run("gdalinfo", "--version");
        _pair.Fuse("--output-bands 7").AssertDone();

        _pair.Fuse("--output-bands 7 --output band.vrt").AssertDone();

        GdalTools.Translate(_pair["band.vrt"], _pair["gdal.tif"]);
        Assert.InRange(Decibels(_pair.Load("out.img").Values.ToArray(), Strict.Finite(_pair.Load("gdal.tif").Values.ToArray())), -120, -70);
        using var file = FactorFile.Open(_pair["band.vrt"]);
        Assert.Equal(1, file.FactorCount);
    }

    [SkippableFact]
    public void AResumedRunAndAJobWriteTheBytesOfASingleRun()
    {
        GdalTools.Run("gdalinfo", "--version");
        using var pair = new TiledPair();
        string[] Flags(string folder) =>
            [.. pair.Flags, "--output", Path.Join(Directory.CreateDirectory(pair[folder]).FullName, "zh.vrt"), "--ms-date-output", pair[$"{folder}/zm.vrt"]];
        CommandRun.Of(["fuse", .. Flags("whole"), "--threads", "1"]).AssertDone();

        InterruptedRun.Leave(Flags("resumed"), strips: 2);
        Assert.Contains("2 of 5 strips", CommandRun.Of(["fuse", .. Flags("resumed"), "--resume"]).AssertDone().Error);
        CommandRun.Of(["plan", "--job", pair["job"], .. Flags("shared")]).AssertDone();
        CommandRun.Of("work", "--job", pair["job"]).AssertDone();
        CommandRun.Of("assemble", "--job", pair["job"]).AssertDone();

        Assert.Equal(["zh.factors.tif", "zh.qml", "zh.vrt", "zm.factors.tif", "zm.qml", "zm.vrt"], TiledPair.Names(pair["whole"]));
        TiledPair.AssertSameFiles(pair["whole"], pair["resumed"]);
        TiledPair.AssertSameFiles(pair["whole"], pair["shared"]);
    }

    [SkippableFact]
    public void AFileThatIsLaterEditedOrPartedFromItsFactorsIsNotMisread()
    {
        GdalTools.Run("gdalinfo", "--version");
        _pair.Fuse("--output cube.vrt").AssertDone();
        _pair.Fuse("--output small.vrt --area 366200,5809700,366500,5809900").AssertDone();
        string text = File.ReadAllText(_pair["cube.vrt"]);
        CommandRun Expand(string from, string to)
        {
            File.WriteAllText(_pair["edited.vrt"], text.Replace(from, to, StringComparison.Ordinal));
            return CommandRun.Of("expand", _pair["edited.vrt"], "--output", _pair["out.img"]);
        }

        Expand("VERSION\">1<", "VERSION\">2<").AssertRefused("version 2");
        Expand("cube.factors", "small.factors").AssertRefused("Keep the two files");
        Expand("cube.factors", "gone.factors").AssertRefused("gone.factors.tif");
        Expand("</VRTDataset>", "").AssertRefused("XML");
        Expand(">sum<", ">mul<").AssertRefused("not a factor file");
        using var edited = RasterFile.Open(_pair["edited.vrt"]);
        Assert.Equal("VRT", edited.Format);
    }

    [SkippableFact]
    public void AFileOfVersion1StillOpens()
    {
        GdalTools.Run("gdalinfo", "--version");
        RasterWriter.Save(_pair["old.factors.tif"], new Cube(new float[] { 1, float.NaN, 10, 20 }, 1, 2, 2), null, new RasterWriteOptions { Int16Scale = 1 });
        File.WriteAllText(_pair["old.vrt"], """
            <VRTDataset rasterXSize="2" rasterYSize="1"><Metadata><MDI key="FUVAR_FACTORS_VERSION">1</MDI></Metadata>
            <VRTRasterBand dataType="Float32" band="1" subClass="VRTDerivedRasterBand"><NoDataValue>nan</NoDataValue>
            <PixelFunctionType>sum</PixelFunctionType><PixelFunctionArguments propagateNoData="true" /><SourceTransferType>Float32</SourceTransferType>
            <ComplexSource><SourceFilename relativeToVRT="1">old.factors.tif</SourceFilename><SourceBand>1</SourceBand>
            <NODATA>-32768</NODATA><ScaleOffset>100</ScaleOffset><ScaleRatio>0.5</ScaleRatio></ComplexSource>
            <ComplexSource><SourceFilename relativeToVRT="1">old.factors.tif</SourceFilename><SourceBand>2</SourceBand>
            <ScaleRatio>-2</ScaleRatio></ComplexSource></VRTRasterBand>
            <VRTRasterBand dataType="Float32" band="2"><NoDataValue>nan</NoDataValue></VRTRasterBand></VRTDataset>
            """);

        using var file = FactorFile.Open(_pair["old.vrt"]);

        Assert.Equal([80.5f, float.NaN, float.NaN, float.NaN], Cube.Load(file).Values.ToArray());
    }

    private static double Decibels(float[] one, float[] other) =>
        10 * Math.Log10(one.Zip(other, (first, second) => Math.Pow(first - second, 2)).Where(double.IsFinite).Average());
}
