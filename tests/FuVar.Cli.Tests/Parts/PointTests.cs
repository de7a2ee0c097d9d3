using System.Globalization;
using FuVar.Cli.Tests.Fusing;
using FuVar.IO.Areas;

namespace FuVar.Cli.Tests.Parts;

public sealed class PointTests : IDisposable
{
    private readonly PairOnDisk _pair = new();

    public void Dispose() => _pair.Dispose();

    [Fact]
    public void PointsAndRoundPlotsHaveTheSpectraAndErrorsOfTheWholeRun()
    {
        _pair.Fuse("--tile 12 --uncertainty error.img --ms-date-output later.img").AssertDone();
        File.WriteAllText(_pair["plots.csv"], "plot,x,y,radius\n\"=oak, old\",366015,5809975,\nmeadow,366405,5809695,11\nfar,300000,5809000,\n");
        string[] before = _pair.Files;

        string said = _pair.Fuse("--tile 12 --points plots.csv --output zh.csv --ms-date-output zm.csv").AssertDone().Error;

        Assert.Equal([.. before, "zh.csv", "zm.csv"], _pair.Files);
        Assert.Contains("far. [empty-points]", said);
        string[] lines = File.ReadAllLines(_pair["zh.csv"]);
        Assert.StartsWith($"id,x,y,pixels,error,{PairOnDisk.Scene.Wavelengths[0]:G7},", lines[0]);
        Assert.StartsWith("\"'=oak, old\",366015,5809975,1,", lines[1]);
        Assert.StartsWith("meadow,366405,5809695,5,", lines[2]);
        Assert.Equal("far,300000,5809000,0" + new string(',', 25), lines[3]);
        (int, int)[] cross = [(29, 40), (30, 39), (30, 40), (30, 41), (31, 40)];
        AssertMeans("out.img", [(2, 1)], lines[1].Split(',')[^24..], 1e-6);
        AssertMeans("out.img", cross, lines[2].Split(',')[^24..], 1e-6);
        AssertMeans("error.img", cross, [lines[2].Split(',')[4]], 1e-3);
        AssertMeans("later.img", cross, File.ReadAllLines(_pair["zm.csv"])[2].Split(',')[^24..], 1e-6);
    }

    [SkippableFact]
    public void APolygonLeavesOutItsHoleAndAJobGivesTheSameTable()
    {
        GdalTools.Run("gdalinfo", "--version");
        _pair.Fuse("--tile 12").AssertDone();
        File.WriteAllText(_pair["plots.geojson"], """
            {"type": "FeatureCollection", "features": [
             {"type": "Feature", "properties": {"Name": "ring"}, "geometry": {"type": "Polygon", "coordinates": [
              [[366100, 5809900], [366130, 5809900], [366130, 5809870], [366100, 5809870], [366100, 5809900]],
              [[366110, 5809890], [366120, 5809890], [366120, 5809880], [366110, 5809880], [366110, 5809890]]]}},
             {"type": "Feature", "properties": {}, "geometry": {"type": "Polygon", "coordinates": [
              [[366501, 5809599], [366502, 5809599], [366502, 5809598], [366501, 5809599]]]}}]}
            """);
        FuseRequest request = new FuseRequest(_pair["hs.img"], _pair["ms.img"], _pair["job.csv"])
            .With("tile", "12").With("points", _pair["plots.geojson"]).With("area-crs", "EPSG:32633").With("backend", "managed");

        FileFusion.Run(request.With("output", _pair["zh.csv"]).With("resume"));
        FileJob.Plan(_pair["job"], request);
        FileJob.Work(_pair["job"]);
        FileJob.Assemble(_pair["job"]);

        string[][] rows = [.. File.ReadAllLines(_pair["zh.csv"]).Skip(1).Select(line => line.Split(','))];
        Assert.Equal([("ring", "8"), ("2", "1")], rows.Select(row => (row[0], row[3])));
        AssertMeans("out.img", [(10, 10), (10, 11), (10, 12), (11, 10), (11, 12), (12, 10), (12, 11), (12, 12)], rows[0][^24..], 1e-6);
        AssertMeans("out.img", [(40, 50)], rows[1][^24..], 1e-6);
        Assert.Equal(File.ReadAllText(_pair["zh.csv"]), File.ReadAllText(_pair["job.csv"]));
    }

    [Theory]
    [InlineData("ID;Easting (m);Northing (m)\r\n#7;10,5;-2\r\n;;\r\n", null)]
    [InlineData("Plots at x and y\n\ny\tx\tname\tnote\n-2\t10.5\t#7\t\"wet,\nlater dry\"\n# done\n", null)]
    [InlineData("code x y\n#7   1.05e1 -2\n", null)]
    [InlineData("site,x,y,Latitude,Longitude\n#7,0,0,-2,10.5\n", "EPSG:4326")]
    public void TablesAreReadAsPeopleSaveThem(string table, string? crs)
    {
        File.WriteAllText(_pair["plots.csv"], table);

        IO.FeatureSet read = PointTable.Read(_pair["plots.csv"], null);

        IO.Feature point = Assert.Single(read.Features);
        Assert.Equal(("#7", 10.5, -2, crs), (point.Name, point.Outlines[0].X[0], point.Outlines[0].Y[0], read.Crs));
    }

    [Theory]
    [InlineData("366015,5809975\n", "no header row")]
    [InlineData("x,y\n", "holds no point")]
    [InlineData("x,y\n366015,5809975\n366015,#N/A\n", "line 3: y is \"#N/A\"")]
    [InlineData("x,y\n366015,5,5809975,5\n", "more cells than the header")]
    [InlineData("x,y,radius\n366015,5809975,-1\n", "negative")]
    [InlineData("x,y\n13.03,52.42\n", "--area-crs")]
    public void ATableThatIsUnclearIsRefused(string table, string phrase)
    {
        File.WriteAllText(_pair["plots.csv"], table);

        _pair.Fuse("--points plots.csv --output zh.csv").AssertRefused("plots.csv", phrase);
    }

    private void AssertMeans(string image, (int Row, int Column)[] pixels, string[] cells, double share)
    {
        Cube cube = _pair.Load(image);
        float[][] spectra = [.. pixels.Select(pixel => Strict.Finite(AreaTests.Cut(cube, new RasterWindow(pixel.Row, pixel.Column, 1, 1))))];
        Assert.Equal(cube.Shape.Bands, cells.Length);
        Assert.All(cells.Index(), cell =>
        {
            double mean = spectra.Average(spectrum => (double)spectrum[cell.Index]);
            Assert.Equal(mean, double.Parse(cell.Item, CultureInfo.InvariantCulture), share * Math.Abs(mean));
        });
    }
}
