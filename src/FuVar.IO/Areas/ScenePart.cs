using System.Globalization;
using FuVar.IO.Files;
using FuVar.IO.Gdal;
using FuVar.IO.Grids;
using FuVar.IO.Text;
using static System.FormattableString;

namespace FuVar.IO.Areas;

/// <summary>The pixels that are wanted of an image.</summary>
/// <param name="Window">The box around them.</param>
/// <param name="Plots">Empty where all of the box is wanted.</param>
/// <param name="Files">What they were read from.</param>
internal sealed record PlacedPart(RasterWindow Window, IReadOnlyList<Plot> Plots, IReadOnlyList<string> Files)
{
    /// <summary>Whether an area reaches out of the image by more than a pixel.</summary>
    public bool IsCut { get; init; }

    public IEnumerable<RasterWindow> Pixels => Plots.Count == 0 ? [Window] : Plots.SelectMany(plot => plot.Runs);

    /// <summary>A note if the result, which shows this window, is less than the area that was asked for.</summary>
    public string? DescribeCut(RasterWindow shown) => Plots.Count == 0 && (IsCut || shown != Window)
        ? $"The area reaches beyond the ground that can be fused, and is cut to {shown.Rows} × {shown.Columns} pixels."
        : null;
}

/// <summary>An area, or some points and plots, as the user gave them.</summary>
internal sealed record ScenePart(FeatureSet Given, bool IsPlots)
{
    // A straight edge is a curve in another coordinate system.
    private const int VerticesPerEdge = 16;

    private static string AreaSetting => Caller.Names("--area", "Area");

    private static string CrsSetting => Caller.Names("--area-crs", "AreaCrs");

    private static string PointsSetting => Caller.Names("--points", "Points");

    /// <summary>Null where neither an area nor points are given.</summary>
    public static ScenePart? Read(string? area, string? points, string? crs)
    {
        string? system = crs is null ? null
            : crs.Equals("degrees", StringComparison.OrdinalIgnoreCase) ? FeatureSet.Degrees
            : CoordinateSystems.EpsgCode(crs) is { } code ? $"EPSG:{code}"
            : throw new FusionInputException($"{CrsSetting} takes degrees or a code such as EPSG:32633, not '{Excerpt.Of(crs)}'.");
        return (area, points) switch
        {
            (null, null) => crs is null ? null : throw new FusionInputException($"{CrsSetting} needs {AreaSetting} or {PointsSetting}."),
            (_, null) => new ScenePart(InputName.Locate(area, file => file) is null ? Box(area, system) : ReadFile(area, system), IsPlots: false),
            (null, _) => new ScenePart(ReadFile(points, system), IsPlots: true),
            _ => throw new FusionInputException($"Give either {AreaSetting}, for a cube, or {PointsSetting}, for a table."),
        };
    }

    /// <param name="place">The image's. Without one, coordinates are columns and rows from its top left corner.</param>
    /// <param name="covered">The pixels that can be had.</param>
    /// <exception cref="FusionInputException">None of those is wanted.</exception>
    public PlacedPart On(Georeference? place, RasterWindow covered)
    {
        GeoTransform grid = place?.Transform ?? PixelMap.UnitGrid;
        Feature[] features = OnMap(place);
        Plot[] plots = IsPlots ? [.. features.Select(feature => Plot.Of(RequireNoLine(feature), grid, covered))] : [];
        IEnumerable<(double Column, double Row)> corners = IsPlots
            ? plots.SelectMany(plot => plot.Runs).SelectMany(run => new (double, double)[] { (run.Column, run.Row), (run.EndColumn, run.EndRow) })
            : features.SelectMany(feature => feature.Outlines).SelectMany(outline => outline.X.Zip(outline.Y, grid.ToPixel));
        var box = new Box();
        foreach ((double column, double row) in corners)
        {
            box.Add(column, row);
        }

        RasterWindow window = Windows.Around(box.Edges, 0, new RasterShape(covered.EndRow, covered.EndColumn, 1)).Intersect(covered);
        (double left, double top, double right, double bottom) = box.Edges;
        return window.IsEmpty ? throw Outside(place, covered)
            : new PlacedPart(window, plots, Given.Files) { IsCut = right - left > window.Columns + 1 || bottom - top > window.Rows + 1 };
    }

    private static FeatureSet ReadFile(string name, string? crs)
    {
        FeatureSet set = PointTable.IsTableName(name) ? PointTable.Read(name, crs) : VectorFile.Read(name);
        return set.Features.All(feature => feature.Outlines.Count == 0) ? throw new FusionInputException($"{name} holds no point or polygon.")
            : crs is null || PointTable.IsTableName(name) ? set
            : set with { Crs = crs };
    }

    private static FeatureSet Box(string text, string? crs)
    {
        double[] numbers = [.. text.Split(',').Select(word => double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            && double.IsFinite(number) ? number : double.NaN)];
        if (numbers is not [double west, double south, double east, double north] || numbers.Contains(double.NaN))
        {
            throw new FusionInputException($"{AreaSetting} takes WEST,SOUTH,EAST,NORTH or a vector file, and '{Excerpt.Of(text, 200)}' is neither.");
        }

        if (west >= east || south >= north)
        {
            throw new FusionInputException($"{AreaSetting} {text} is empty: the order is WEST,SOUTH,EAST,NORTH, with the smaller numbers first.");
        }

        static double[] Around(params double[] corners) =>
        [
            .. Enumerable.Range(0, 4 * VerticesPerEdge).Select(vertex => Math.DivRem(vertex, VerticesPerEdge))
                .Select(edge => double.Lerp(corners[edge.Quotient], corners[(edge.Quotient + 1) % 4], (double)edge.Remainder / VerticesPerEdge)),
        ];
        var ring = new Outline(OutlineKind.Ring, Around(west, east, east, west), Around(south, south, north, north));
        return new FeatureSet($"{AreaSetting} {text}", [new Feature("", [ring])], crs, []);
    }

    private Feature RequireNoLine(Feature feature) => feature.Outlines.All(outline => outline.Kind != OutlineKind.Line) ? feature
        : throw new FusionInputException($"{Given.Source}: {Excerpt.Of(feature.Name)} is a line. Buffer it to a polygon, or take points along it.");

    private Feature[] OnMap(Georeference? place)
    {
        if (Given.Crs is null)
        {
            return [.. Given.Features];
        }

        string target = (place is null ? null : CoordinateSystems.Resolve(place)) ?? throw new FusionInputException(
            $"{Given.Source} is in a coordinate system, but the image names none. Give plain numbers in the image's own coordinates.");
        using Reprojection? reprojection = target == Given.Crs ? null : new Reprojection(Given.Crs, target);
        Outline Moved(Outline outline)
        {
            Outline moved = outline with { X = [.. outline.X], Y = [.. outline.Y] };
            reprojection?.Apply(moved.X, moved.Y);
            return moved;
        }

        return [.. Given.Features.Select(feature => feature with { Outlines = [.. feature.Outlines.Select(Moved)] })];
    }

    private FusionInputException Outside(Georeference? place, RasterWindow covered)
    {
        using var toMap = new PixelMap(place?.Transform ?? PixelMap.UnitGrid, PixelMap.UnitGrid);
        (double west, double south, double east, double north) = toMap.Bounds(covered);
        bool mayBeDegrees = Given.Crs is null && place is not null
            && Given.Features.SelectMany(feature => feature.Outlines).All(outline => outline.X.Concat(outline.Y).All(value => Math.Abs(value) <= 180));
        return new FusionInputException(
            Invariant($"{Given.Source} lies outside the ground that can be fused, which is {west:G9},{south:G9},{east:G9},{north:G9} in ")
            + (place is null ? "columns and rows, since the images have no map position." : "the image's own coordinates.")
            + (mayBeDegrees ? $" For longitude and latitude, set {CrsSetting} to degrees." : ""));
    }
}
