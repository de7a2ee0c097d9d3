using System.Globalization;
using FuVar.IO.Text;

namespace FuVar.IO.Areas;

/// <summary>Reads points and round plots from a table whose headings name the coordinates.</summary>
internal static class PointTable
{
    private const string Separators = ",;\t| ";
    private const int MostTitleLines = 100;

    // Degrees come first: beside them, x and y may be in any system.
    private static readonly (string[] X, string[] Y, string? Crs)[] Axes =
    [
        (["lon", "long", "lng", "longitude", "decimallongitude"], ["lat", "latitude", "decimallatitude"], FeatureSet.Degrees),
        (["x", "easting", "east", "xcoord"], ["y", "northing", "north", "ycoord"], null),
    ];

    public static bool IsTableName(string path) => Path.GetExtension(path).ToLowerInvariant() is ".csv" or ".tsv" or ".txt";

    /// <param name="path">The table.</param>
    /// <param name="crs">The system of x and y, if the user has named it; these are then taken before any degrees.</param>
    public static FeatureSet Read(string path, string? crs)
    {
        string[] lines = TextFile.Read(path).Split('\n');
        for (int first = 0; first < Math.Min(lines.Length, MostTitleLines); first++)
        {
            foreach (char separator in Separators)
            {
                int next = first;
                string[] headings = [.. (DelimitedText.TakeRow(lines, ref next, separator) ?? []).Select(Feature.Plain)];
                foreach ((string[] xs, string[] ys, string? own) in crs is null or FeatureSet.Degrees ? Axes : Enumerable.Reverse(Axes))
                {
                    var columns = new Columns(headings, Array.FindIndex(headings, xs.Contains), Array.FindIndex(headings, ys.Contains));
                    if (columns is { X: >= 0, Y: >= 0 } && IsHeader(lines, next, separator, columns))
                    {
                        return new FeatureSet(path, ReadRows(path, lines, next, separator, columns), own ?? crs, [path]);
                    }
                }
            }
        }

        throw new FusionInputException(
            $"{path} has no header row that names the coordinates, such as id,x,y or id,lon,lat. Separate cells with commas, semicolons or tabs.");
    }

    // A title may speak of x and y too, but no row of coordinates follows it.
    private static bool IsHeader(string[] lines, int next, char separator, Columns columns) =>
        separator != ' ' || (next < lines.Length && Number(DelimitedText.Split(lines[next], separator)?.ElementAtOrDefault(columns.X)) is not null);

    private static List<Feature> ReadRows(string path, string[] lines, int next, char separator, Columns columns)
    {
        int radius = Array.IndexOf(columns.Headings, "radius");
        int[] names = Feature.NameColumns(columns.Headings) is [_, ..] named ? named : columns.X > 0 && columns.Y > 0 && radius != 0 ? [0] : [];
        List<Feature> points = [];
        while (next < lines.Length)
        {
            string where = $"{path}, line {next + 1}";
            string[] cells = DelimitedText.TakeRow(lines, ref next, separator) ?? throw new FusionInputException($"{where}: a quote is not closed.");
            double Value(int column) => Number(cells.ElementAtOrDefault(column)) ?? throw new FusionInputException(
                $"{where}: {columns.Headings[column]} is \"{Excerpt.Of(cells.ElementAtOrDefault(column) ?? "")}\", where a number belongs.");

            // A remark starts with #, but so may a point's name.
            bool isRemark = cells is [['#', ..], ..] && Number(cells.ElementAtOrDefault(columns.Y)) is null;
            if (isRemark || cells.All(cell => cell.Length == 0) || cells.Select(Feature.Plain).SequenceEqual(columns.Headings))
            {
                continue;
            }

            if (cells.Skip(columns.Headings.Length).Any(cell => cell.Length > 0))
            {
                throw new FusionInputException($"{where} has more cells than the header. Put a cell that holds '{separator}' in quotes.");
            }

            string name = names.Select(cells.ElementAtOrDefault).FirstOrDefault(cell => cell?.Length > 0) ?? $"{points.Count + 1}";
            points.Add(new Feature(name, [new Outline(OutlineKind.Point, [Value(columns.X)], [Value(columns.Y)])])
            {
                Radius = cells.ElementAtOrDefault(radius) is null or "" ? 0
                    : Value(radius) is >= 0 and double length ? length
                    : throw new FusionInputException($"{where}: the radius is negative."),
            });
        }

        return points;
    }

    // Inside a cell, one comma can only be a decimal one: a coordinate that is grouped in thousands falls off the image, and is reported.
    private static double? Number(string? cell) =>
        double.TryParse(cell?.Replace(',', '.').Replace('\u2212', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value) ? value : null;

    private sealed record Columns(string[] Headings, int X, int Y);
}
