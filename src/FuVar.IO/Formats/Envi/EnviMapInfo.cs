namespace FuVar.IO.Envi;

/// <summary>Reads and writes the header fields that place an image on the map. Rotations mean what they mean to GDAL.</summary>
internal static class EnviMapInfo
{
    private const string Key = "map info";

    public static Georeference? Read(EnviHeader header, List<string> notes)
    {
        string[] items = header.Items(Key);
        if (items.Length == 0)
        {
            return null;
        }

        if (items.Length < 7)
        {
            throw header.Fault("\"map info\" needs a projection, a reference pixel, its coordinates and the pixel size");
        }

        double[] numbers = [.. items[1..7].Select(item => header.ParseNumber(Key, item))];
        string? rotation = items[7..].FirstOrDefault(item => item.StartsWith("rotation", StringComparison.OrdinalIgnoreCase));
        string? units = items[7..].FirstOrDefault(item => item.StartsWith("units", StringComparison.OrdinalIgnoreCase));
        double perDegree = !items[0].StartsWith("Geographic", StringComparison.OrdinalIgnoreCase) ? 1
            : units?.Split('=')[^1].Trim().ToUpperInvariant() switch { "SECONDS" => 3600, "MINUTES" => 60, "RADIANS" => Math.PI / 180, _ => 1 };
        (double x, double y, double width, double height) = (numbers[2] / perDegree, numbers[3] / perDegree, numbers[4] / perDegree, numbers[5] / perDegree);
        double degrees = rotation is null ? 0 : header.ParseNumber(Key, rotation.Split('=')[^1]);

        // The reference pixel counts from 1 at the image's outer corner. GDAL steps from it to the corner as if the grid were not turned.
        GeoTransform transform = Rotate(width, height, degrees) with { X = x - ((numbers[0] - 1) * width), Y = y + ((numbers[1] - 1) * height) };
        (double column, double row) = transform.ToPixel(x, y);
        if (degrees != 0 && double.Hypot(column + 1 - numbers[0], row + 1 - numbers[1]) is >= 0.5 and double apart)
        {
            notes.Add(FormattableString.Invariant(
                $"The grid is turned about its corner, as GDAL does. A program that turns it about the reference pixel places it {apart:0.#} pixels away."));
        }

        IEnumerable<string> details = items[7..].Where(item => item != rotation).Select(item => item == units && perDegree != 1 ? "units=Degrees" : item);
        var projection = new EnviProjection(items[0], string.Join(", ", details), header["projection info"], header["coordinate system string"]);
        return transform.IsUsable
            ? new Georeference(transform, projection.Crs) { EnviProjection = projection }
            : throw header.Fault("\"map info\" needs finite coordinates and a pixel size above zero");
    }

    /// <summary>The header's lines, or null for a sheared grid, which ENVI cannot describe.</summary>
    public static string? Format(GeoTransform transform, EnviProjection projection)
    {
        double width = double.Hypot(transform.XPerColumn, transform.XPerRow), height = double.Hypot(transform.YPerColumn, transform.YPerRow);
        double degrees = transform is { XPerRow: 0, YPerColumn: 0, YPerRow: > 0 } ? 180
            : double.RadiansToDegrees(Math.Atan2(transform.XPerRow, transform.XPerColumn));
        (double x, double y) = transform.ToMap(1000, 2000);
        (double column, double row) = (Rotate(width, height, degrees) with { X = transform.X, Y = transform.Y }).ToPixel(x, y);
        if (!(double.Hypot(column - 1000, row - 2000) < 1e-3))
        {
            return null;
        }

        string rest = (projection.Details.Length > 0 ? $", {projection.Details}" : "")
            + (degrees == 0 ? "" : FormattableString.Invariant($", rotation={degrees}"));
        return Field(Key, FormattableString.Invariant($"{projection.Name}, 1, 1, {transform.X}, {transform.Y}, {width}, {height}{rest}"))
            + Field("projection info", projection.ProjectionInfo) + Field("coordinate system string", projection.Wkt);
    }

    private static string Field(string key, string? value) =>
        value is null ? "" : $"{key} = {{{value.ReplaceLineEndings(" ").Replace('{', '(').Replace('}', ')')}}}\n";

    private static GeoTransform Rotate(double width, double height, double degrees)
    {
        // GDAL marks a south-up grid as turned by 180 degrees.
        if (degrees == 0 || Math.Abs(degrees) == 180)
        {
            return new GeoTransform(0, width, 0, 0, 0, degrees == 0 ? -height : height);
        }

        (double sin, double cos) = double.SinCosPi(degrees / 180);
        return new GeoTransform(0, cos * width, sin * width, 0, sin * height, -cos * height);
    }
}
