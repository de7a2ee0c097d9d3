using CsCheck;
using FuVar.IO.Grids;
using FuVar.IO.Tests.Products;
using static FuVar.IO.Tests.Products.Imitations;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Pairs;

public sealed class SeveralFilesTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void ARepeatedImageReadsAlikeInEveryWindow() =>
        Gen.Select(Gen.Int[1, 6], Gen.Int[-7, 7], Gen.Int[-7, 7], Gen.Int[0, 9].Array[4]).ForAll(
            draw =>
            {
                (int factor, int top, int left, int[] cut) = draw;
                var window = new RasterWindow(cut[0], cut[1], cut[2] + 1, cut[3] + 1);
                Cube expected = Make(new RasterShape(20, 20, Small.Bands), (row, column, band) =>
                    row < top || column < left || (row - top) / factor >= Small.Rows || (column - left) / factor >= Small.Columns ? double.NaN
                    : (((band * Small.Rows) + ((row - top) / factor)) * Small.Columns) + ((column - left) / factor));
                AssertClose(expected.Values(window), new RepeatedSource(Counting(Small), expected.Shape, factor, top, left).Values(window), 0);
            },
            count: 300);

    [Fact]
    public void LayersReadAWindowLargerThanTheirBuffers()
    {
        Cube image = Counting(new RasterShape(400, 500, 3));
        var window = new RasterWindow(1, 2, 398, 497);
        Cube holed = Make(image.Shape, (row, column, band) => (row + column) % 3 == 0 ? double.NaN : (((band * 400) + row) * 500) + column);
        var turned = new SelectedBands(new SelectedBands(image, [2, 0, 1]), [1, 2, 0]);
        Assert.True(image.Values(window).AsSpan().SequenceEqual(new MosaicSource([(holed, image.Shape.Extent), (turned, image.Shape.Extent)]).Values(window)));
    }

    [Fact]
    public void EachBandCountsOnceAtItsFinestAndPreviewsAreNotLight()
    {
        using InputImage image = Open(
            Flat("T_B02_20m", 20, 9), Flat("T_B02_10m", 10, 2), _folder.Image("T_TCI_10m.img", 10, (_, _, _) => 9, bands: 3), Flat("MSK_CLDPRB", 20, 9),
            Flat("T_SNW", 20, 9),
            _folder.Image("T_B11_20m.img", 20, (_, column, _) => column), Flat("T_B11_60m", 60, 9), Flat("T_B09_60m", 60, 7));
        Assert.Equal(["T_B02_10m", "T_B11_20m", "T_B09_60m"], image.Metadata.BandNames);
        Assert.Equal([1, 2, 6], image.BandResolutions);
        Assert.Equal([2, 2, 2, 0, 1, 1, 7, 7, 7], image.Values(new RasterWindow(4, 1, 1, 3)));
    }

    [Fact]
    public void BandFilesOfNeighbouringTilesAreMosaickedWhateverTheirOrder()
    {
        using InputImage image = Open(Flat("U_B02", 10, 2), Flat("V_B11", 20, 111, west: 100), Flat("V_B02", 10, 102, west: 100), Flat("U_B11", 20, 11));
        Assert.Equal(new RasterShape(12, 22, 2), image.Shape);
        Assert.Equal([2, 102, 11, 111], image.Values(new RasterWindow(0, 11, 1, 2)));
    }

    [Fact]
    public void UnnamedStacksAreMosaickedWithAGapBetweenThemMissing()
    {
        using InputImage image = Open(
            _folder.Image("a.img", 30, (_, _, band) => band, bands: 2), _folder.Image("b.img", 30, (_, _, band) => 5 + band, bands: 2, west: 150));
        AssertClose([0, float.NaN, 5, 1, float.NaN, 6], image.Values(new RasterWindow(0, 3, 1, 3)), 0);
    }

    [SkippableFact]
    public void ATileInTheNextZoneJoinsTheMosaic()
    {
        string west = _folder.Save("west.img", Make(new RasterShape(30, 30, 1), (_, _, _) => 1), At(290_000, 5_810_000, 10));
        string east = _folder.Save("east.img", Make(new RasterShape(30, 30, 1), (_, _, _) => 2), At(290_250, 5_810_000, 10));
        GdalTools.Run("gdalwarp", "-q", "-t_srs", "EPSG:32632", "-dstnodata", "0", east, _folder["east.tif"]);
        using InputImage image = Open(west, _folder["east.tif"]);
        AssertClose([1, 2], [.. image.Pixel(18, 10), .. image.Pixel(18, 45)], 1e-5);
    }

    [Fact]
    public void TilesWithUnlikeBandsAreRefusedUnlessTheyStack()
    {
        AssertRefused(() => Open(Flat("U_B02", 10, 2), Flat("U_B03", 10, 3), Flat("V_B02", 10, 2, west: 100)), "U_B02", "V_B02", "same bands");
        using InputImage stacked = Open(
            Flat("U_B02", 10, 2), _folder.Save("wide_B03.img", Make(new RasterShape(40, 40, 1), (_, _, _) => 3), At(-100, 200, 10)));
        Assert.Equal((new RasterShape(12, 12, 2), 3), (stacked.Shape, stacked.Pixel(0, 0)[1]));
    }

    [Theory]
    [InlineData("", true, new[] { false, true, true })]
    [InlineData("", false, new[] { false, true, false })]
    [InlineData("none,B3,B4", false, new[] { true, false, false })]
    public void LayersOfAStackThatHoldNoLightAreMissing(string given, bool asDelivered, bool[] missing)
    {
        using ImagePair pair = Stacked(given.Split(',', StringSplitOptions.RemoveEmptyEntries), asDelivered);
        Assert.Equal(missing, pair.Problem.Multispectral.Pixel(0, 0).Select(float.IsNaN));
    }

    [Fact]
    public void BandNamesMustNameEveryBandAndKeepOne()
    {
        AssertRefused(() => Stacked(["B2"], asDelivered: true), "lists 1 bands", "has 3");
        AssertRefused(() => Stacked(["none", "none", "none"], asDelivered: true), "every band");
    }

    [Fact]
    public void PartsOfOneTileFillEachOthersClouds()
    {
        string Classes(string part, int cloudy) => _folder.Image($"{part}/SCL.img", 20, (_, column, _) => column == cloudy ? 9 : 4);
        using InputImage image = Open(
            Flat("a/B02", 10, 2), Flat("a/B03", 10, 3), Classes("a", 1), Flat("b/B02", 10, 12), Flat("b/B03", 10, 13), Classes("b", 0));
        Assert.Equal([2, 12, 3, 13], image.Values(new RasterWindow(0, 1, 1, 2)));
    }

    [Fact]
    public void UnnamedStacksOnOneGridAreMosaickedOnlyIfTheyFillEachOther()
    {
        string Part(string name, int from, int to) => _folder.Image(name, 30, (_, column, _) => column >= from && column < to ? from : double.NaN, bands: 2);
        using InputImage halves = Open(Part("a.img", 0, 2), Part("b.img", 2, 4)), detectors = Open(Part("c.img", 0, 4), Part("d.img", 0, 4));
        Assert.Equal([0, 2, 0, 2], halves.Values(new RasterWindow(0, 1, 1, 2)));
        Assert.Equal(4, detectors.Shape.Bands);
    }

    [Fact]
    public void NeighbouringCubesMayDifferByACalibrationButNotByABand()
    {
        string Cube(string name, double west, double shift) =>
            _folder.Save(name, Counting(new RasterShape(4, 4, 3)), At(west, 120, 30) with { Wavelengths = [500 + shift, 510 + shift, 520 + shift] });
        using InputImage image = Open(Cube("a.img", 0, 0), Cube("b.img", 120, 1.7));
        Assert.Equal(new RasterShape(4, 8, 3), image.Shape);
        AssertRefused(() => Open(_folder["a.img"], Cube("c.img", 120, 10)), "same bands");
    }

    [Theory]
    [InlineData("400 410 420 430")]
    [InlineData("400 420 430 410")]
    public void BandFilesInAWildcardsOrderGetTheirOwnWavelengths(string table)
    {
        var input = new ImageInput(Flat("band_1", 30, 1), Flat("band_10", 30, 1), Flat("band_11", 30, 1), Flat("band_2", 30, 1));
        using InputImage bare = InputImage.Open(input),
            labelled = InputImage.Open(input with { Wavelengths = _folder.Text("nm.txt", table.Replace(' ', '\n')) });
        Assert.Equal([400, 420, 430, 410], labelled.Metadata.Wavelengths);
        Assert.EndsWith("[band-order]", bare.Warnings.Single(), StringComparison.Ordinal);
    }

    [Fact]
    public void FileNamesGiveWavelengths()
    {
        using InputImage image = Open(Flat("1009.5nm_refl", 30, 1), Flat("399nm_refl", 30, 1));
        Assert.Equal([1009.5, 399], image.Metadata.Wavelengths);
    }

    [Fact]
    public void EachAxisMayHaveItsOwnRatio()
    {
        ImageInput cube = ImageInput.FromMemory("scan", Counting(new RasterShape(6, 3, 4))), fine = ImageInput.FromMemory("photo", Counting(new(12, 12, 1)));
        using var pair = ImagePair.From(cube, fine, new() { Ratio = 2, RatioAcross = 4 });
        Assert.Equal(new GridGeometry(new AxisGeometry(2), new AxisGeometry(4)), pair.Problem.Geometry);
        AssertRefused(() => ImagePair.From(cube, fine), "RatioAcross = 4");
    }

    [SkippableFact]
    public void ManySmallTilesNeedNoDecoderEach()
    {
        RequireGdal();
        string[] tiles = [.. Enumerable.Range(0, 8 * Environment.ProcessorCount).Select(tile => _folder[$"{tile}.tif"])];
        foreach ((int index, string path) in tiles.Index())
        {
            RasterWriter.Save(path, Counting(Small), At(50 * index, 30, 10), new() { Compression = RasterCompression.Deflate });
        }

        using InputImage all = Open(tiles), half = Open(tiles[..(tiles.Length / 2)]);
        Assert.InRange(all.ReadingBytes, half.ReadingBytes, half.ReadingBytes + (1 << 20));
    }

    private ImagePair Stacked(string[] given, bool asDelivered) => ImagePair.Open(
        new ImageInput(_folder.Image("hs.img", 30, (_, _, _) => 1, bands: 4)),
        new ImageInput(
            _folder.Save("ms.img", Counting(new RasterShape(12, 12, 3)), At(0, 120, 10) with { BandNames = ["B02", "SCL", "CLD"] }))
        { BandNames = given },
        new AlignmentOptions { CutAfterAligning = asDelivered });

    private string Flat(string name, int metres, double value, double west = 0) => _folder.Image($"{name}.img", metres, (_, _, _) => value, west: west);
}
