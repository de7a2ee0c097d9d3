using CsCheck;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Pairs;

public sealed class AlignmentTests : IDisposable
{
    private static readonly AlignmentOptions AfterAligning = new() { CutAfterAligning = true };

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void TheGeometryPutsEveryPixelWhereTheMapDoes() =>
        Gen.Select(Gen.Int[2, 6].Select(steps => 5.0 * steps), Gen.Int[-12, 12], Gen.Int[-12, 12], Gen.Int[9, 40]).ForAll(
            draw =>
            {
                (double size, int east, int north, int columns) = draw;
                Georeference fine = At(1000, 2000, size).Georeference!, coarse = At(1000 + (east * 5), 2000 + (north * 5), 30).Georeference!;
                using ImagePair pair = Open(Ground("hs.img", coarse, 7, 9), Ground("ms.img", fine, 17, columns));
                AssertOnGround(pair, 1e-3);

                // The cut keeps exactly the fine pixels whose centres lie inside the coarse image.
                int inside = Enumerable.Range(0, columns).Count(column => fine.Transform.ToMap(column + 0.5, 0).X - coarse.Transform.X is > 0 and < 270);
                Assert.Equal(inside, pair.Problem.Multispectral.Shape.Columns);
                Assert.Equal(30 / size, pair.Problem.Geometry!.Value.X.Ratio, 1e-12);
            },
            count: 40);

    [Theory]
    [InlineData(28.19077862, 10.2606043, 10.2606043, -28.19077862, 700, 2100)]
    [InlineData(30, 0, 0, 30, 900, 1400)]
    [InlineData(0, 30, 30, 0, 900, 1400)]
    public void ARotatedOrFlippedCoarseImageIsWarped(double xPerColumn, double xPerRow, double yPerColumn, double yPerRow, double x, double y)
    {
        var turned = new Georeference(new GeoTransform(x, xPerColumn, xPerRow, y, yPerColumn, yPerRow), "EPSG:32633");
        using ImagePair pair = Open(Ground("hs.img", turned, 25, 25), Ground("ms.img", At(1000, 2000, 10).Georeference!, 20, 22));
        Assert.Contains(pair.Notes, note => note.Contains("warped", StringComparison.Ordinal));
        Assert.Equal((new RasterShape(20, 22, 2), 3), (pair.Problem.Multispectral.Shape, pair.Problem.Geometry!.Value.X.Ratio));
        AssertOnGround(pair, 0.01);
    }

    [SkippableTheory]
    [InlineData("EPSG:32632")]
    [InlineData("EPSG:4326")]
    public void AnotherCoordinateSystemIsWarpedThroughGdal(string crs)
    {
        string coarse = Ground("wide.img", At(365_400, 5_810_600, 30).Georeference!, 50, 50, 366_000, 5_810_000);
        GdalTools.Run("gdalwarp", "-q", "-et", "0", "-r", "bilinear", "-wo", "XSCALE=1", "-wo", "YSCALE=1", "-t_srs", crs, coarse, _folder["hs.tif"]);
        using ImagePair pair = Open(_folder["hs.tif"], Ground("ms.img", At(366_000, 5_810_000, 10).Georeference!, 20, 22, 366_000, 5_810_000));
        Assert.Contains(pair.Notes, note => note.Contains("GDAL", StringComparison.Ordinal));
        AssertOnGround(pair, 0.1, 366_000, 5_810_000);
    }

    [Fact]
    public void TwoGridsTurnedAlikeNeedNoWarp()
    {
        var fine = new Georeference(new GeoTransform(1000, 8, 6, 2000, 6, -8), "EPSG:32633");
        using ImagePair pair = Open(Ground("hs.img", fine with { Transform = fine.Transform.Rescale(2, 2) }, 4, 5), Ground("ms.img", fine, 8, 10));
        Assert.Empty(pair.Notes);
        AssertOnGround(pair, 1e-3);
    }

    [Theory]
    [InlineData(12, 18, null, 3, 12)]
    [InlineData(6, 9, null, 1.5, 6)]
    [InlineData(13, 20, 3.0, 3, 12)]
    [InlineData(10, 18, 3.0, 3, 10)]
    public void WithoutGeoreferencingTheSizesOrTheRatioServe(int rows, int columns, double? given, double ratio, int keptRows)
    {
        using ImagePair pair = Open(Plain("hs.img", 4, 6, 3), Plain("ms.img", rows, columns, 2), new AlignmentOptions { Ratio = given });
        Assert.Equal((new AxisGeometry(ratio), keptRows), (pair.Problem.Geometry!.Value.Y, pair.Problem.Multispectral.Shape.Rows));
    }

    [Fact]
    public void WhatCannotBeAlignedIsRefusedWithItsRemedy()
    {
        string coarse = Ground("hs.img", At(1000, 2000, 30).Georeference!, 4, 4), fine = Ground("ms.img", At(1000, 2000, 10).Georeference!, 12, 12);
        AssertRefused(() => Open(fine, coarse), "swapped");
        AssertRefused(() => Open(coarse, Plain("many.img", 12, 12, 9)), "swapped");
        AssertRefused(() => Open(coarse, Plain("odd.img", 13, 13, 2)), "AlignmentOptions.Ratio");
        AssertRefused(() => Open(coarse, fine, new AlignmentOptions { Ratio = 4 }), "contradicts");
        string far = Ground("far.img", At(1120, 2000, 10).Georeference!, 12, 12),
            swath = _folder.WriteEnvi("geo points = {1, 1, 50, 10}", Counting(new RasterShape(4, 4, 2)));
        AssertRefused(() => Open(coarse, far), "do not overlap", "IgnoreGeoreferencing");
        AssertRefused(() => Open(swath, fine), "swath", "Orthorectify");
        using ImagePair forced = Open(coarse, far, new AlignmentOptions { IgnoreGeoreferencing = true });
        Assert.Equal(1120, forced.FusedMetadata.Georeference!.Transform.X);
    }

    [Theory]
    [InlineData(null, FusionOptions.DefaultMaxShift)]
    [InlineData(2.0, 2)]
    [InlineData(0.0, 0)]
    public void CuttingAfterAligningKeepsTheSearchMarginInBothImages(double? margin, int kept)
    {
        // The cube has 50 columns from x = 1000, and the fine image 150 from the cube's 31st.
        string coarse = Ground("hs.img", At(1000, 2000, 30).Georeference!, 8, 50), fine = Ground("ms.img", At(1900, 2000, 10).Georeference!, 24, 150);
        using ImagePair pair = Open(coarse, fine, AfterAligning with { SearchMargin = margin });
        Assert.Equal(
            (20 + kept, 60 + (3 * kept), true),
            (pair.Problem.Hyperspectral.Shape.Columns, pair.Problem.Multispectral.Shape.Columns, pair.Problem.CutToCoverage));
        AssertOnGround(pair, 1e-3);
    }

    [Fact]
    public void APairWithoutGeoreferencingKeepsItsNominalWindow()
    {
        using ImagePair pair = Open(Plain("hs.img", 4, 6, 3), Plain("ms.img", 14, 20, 2), AfterAligning with { Ratio = 3 });
        Assert.Equal((new RasterShape(12, 18, 2), false), (pair.Problem.Multispectral.Shape, pair.Problem.CutToCoverage));
        Assert.Contains(pair.Notes, note => note.Contains("cut to the 12 × 18", StringComparison.Ordinal));
    }

    [Fact]
    public void APairIsDisjointOnlyBeyondTheMargin()
    {
        string coarse = Ground("hs.img", At(1000, 2000, 30).Georeference!, 4, 4);
        using ImagePair near = Open(coarse, Ground("near.img", At(1150, 2000, 10).Georeference!, 12, 12), AfterAligning);
        Assert.Equal(-15, near.Problem.Geometry!.Value.X.Offset);
        AssertRefused(() => Open(coarse, Ground("far.img", At(3000, 2000, 10).Georeference!, 12, 12), AfterAligning), "do not overlap");
    }

    [Theory]
    [InlineData(30, 0, 0, 30, 900, 1400)]
    [InlineData(-30, 0, 0, 30, 1500, 1400)]
    [InlineData(0, 30, 30, 0, 900, 1400)]
    [InlineData(0, -30, -30, 0, 1500, 2100)]
    [InlineData(0, 30, -30, 0, 900, 2100)]
    public void FlipsAndQuarterTurnsAreOnlyReindexed(double xPerColumn, double xPerRow, double yPerColumn, double yPerRow, double x, double y)
    {
        var turned = new Georeference(new GeoTransform(x, xPerColumn, xPerRow, y, yPerColumn, yPerRow), "EPSG:32633");
        var cube = ImageInput.FromMemory("cube", Coordinates(turned.Transform, new RasterShape(25, 23, 2), 0, 0), new() { Georeference = turned });
        using var pair = ImagePair.Open(cube, new ImageInput(Ground("ms.img", At(1000, 2000, 10).Georeference!, 20, 22)), AfterAligning);
        Assert.Null(pair.Problem.Positions);
        AssertOnGround(pair, 0);
    }

    [Fact]
    public void ARotatedCubeKeepsItsValuesAndGetsPositions()
    {
        var turned = new Georeference(new GeoTransform(-500, 24, 18, 2500, 18, -24), "EPSG:32633");
        using ImagePair pair = Open(Ground("hs.img", turned, 90, 80), Ground("ms.img", At(1000, 2000, 10).Georeference!, 20, 22), AfterAligning);
        Assert.InRange(pair.Problem.Hyperspectral.Shape.Columns, 2 * FusionOptions.DefaultMaxShift, 50);
        AssertPositions(pair, 1e-3);
    }

    [SkippableTheory]
    [InlineData("EPSG:32632")]
    [InlineData("EPSG:4326")]
    public void ACubeInAnotherSystemGetsPositions(string crs)
    {
        string coarse = Ground("wide.img", At(363_000, 5_813_000, 30).Georeference!, 200, 200, 366_000, 5_810_000);
        GdalTools.Run("gdalwarp", "-q", "-et", "0", "-r", "bilinear", "-wo", "XSCALE=1", "-wo", "YSCALE=1", "-t_srs", crs, coarse, _folder["hs.tif"]);
        using ImagePair pair = Open(_folder["hs.tif"], Ground("ms.img", At(366_000, 5_810_000, 10).Georeference!, 20, 22, 366_000, 5_810_000), AfterAligning);
        AssertPositions(pair, 0.1, 366_000, 5_810_000);
    }

    [Fact]
    public void TheResultsPlaceIsThatOfTheGroundThatTheCubeCovers()
    {
        // The cube covers the fine image from row 6 and column 60 on, which is further in than the margin reaches.
        static double Scene(double row, double column, int band) => 2 + Math.Sin((row * (band + 1) / 7) + Math.Cos(column / 5)) + Math.Cos(row * column / 200);
        Cube cube = Make(new RasterShape(10, 10, 5), (row, column, band) => Scene(7 + (3 * row), 61 + (3 * column), band));
        using var pair = ImagePair.Open(
            ImageInput.FromMemory("cube", cube, At(1600, 1940, 30)),
            ImageInput.FromMemory("fine", Make(new RasterShape(40, 100, 2), (row, column, band) => Scene(row, column, band)), At(1000, 2000, 10)),
            AfterAligning with { SearchMargin = 2 });
        using var workspace = new FusionWorkspace(new FusionOptions { MaxShift = 0 });
        SceneModel model = workspace.Fit(pair.Problem);
        Assert.Equal(At(1600, 1940, 10).Georeference, pair.MetadataOf(model).Georeference);
        Assert.Contains("30 × 30 pixels of fine that the coarse image covers, from row 7 and column 61", pair.DescribeCut(model), StringComparison.Ordinal);
    }

    /// <summary>Checks that each coarse pixel's position on the fine grid is the place whose coordinates it holds.</summary>
    private static void AssertPositions(ImagePair pair, double tolerance, double x = 0, double y = 0)
    {
        (float[] positions, int pixels) = (pair.Problem.Positions!.Values(), (int)pair.Problem.Hyperspectral.Shape.Extent.PixelCount);
        (double X, double Y)[] places =
        [
            .. Enumerable.Range(0, pixels).Select(at => pair.FusedMetadata.Georeference!.Transform.ToMap(positions[pixels + at], positions[at])),
        ];
        Assert.Null(pair.Problem.Geometry);
        AssertClose(
            [.. places.Select(place => (float)(place.X - x)), .. places.Select(place => (float)(place.Y - y))], Strict.Finite(pair.Problem.Hyperspectral),
            tolerance);
    }

    private static ImagePair Open(string coarse, string fine, AlignmentOptions? options = null) =>
        ImagePair.Open(new ImageInput(coarse), new ImageInput(fine), options);

    private static Cube Coordinates(GeoTransform grid, RasterShape shape, double x, double y) =>
        Make(shape, (row, column, band) => band == 0 ? grid.ToMap(column + 0.5, row + 0.5).X - x : grid.ToMap(column + 0.5, row + 0.5).Y - y);

    /// <summary>Checks that both images show the coordinates that the output's grid and the geometry give them.</summary>
    private static void AssertOnGround(ImagePair pair, double tolerance, double x = 0, double y = 0)
    {
        (GeoTransform fine, GridGeometry geometry) = (pair.FusedMetadata.Georeference!.Transform, pair.Problem.Geometry!.Value);
        (double left, double top) = fine.ToMap(geometry.X.Offset, geometry.Y.Offset);
        GeoTransform coarse = fine.Rescale(geometry.X.Ratio, geometry.Y.Ratio) with { X = left, Y = top };
        AssertClose(Coordinates(fine, pair.Problem.Multispectral.Shape, x, y).Values(), pair.Problem.Multispectral.Values(), tolerance);
        AssertClose(Coordinates(coarse, pair.Problem.Hyperspectral.Shape, x, y).Values(), pair.Problem.Hyperspectral.Values(), tolerance);
        using var workspace = new FusionWorkspace();
        Assert.Equal(1, workspace.Plan(pair.Problem).TileCount);
    }

    /// <summary>An image whose two bands hold each pixel's own map coordinates.</summary>
    private string Ground(string name, Georeference place, int rows, int columns, double x = 0, double y = 0) =>
        _folder.Save(name, Coordinates(place.Transform, new RasterShape(rows, columns, 2), x, y), new RasterMetadata { Georeference = place });

    private string Plain(string name, int rows, int columns, int bands) => _folder.Save(name, Counting(new RasterShape(rows, columns, bands)));
}
