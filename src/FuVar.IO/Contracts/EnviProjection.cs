using System.Globalization;

namespace FuVar.IO.Envi;

/// <summary>A coordinate system as an ENVI header words it.</summary>
/// <param name="Name">The first item of <c>map info</c>.</param>
/// <param name="Details">Its items after the pixel size, without the rotation: zone, hemisphere, datum and units.</param>
/// <param name="ProjectionInfo">The <c>projection info</c> field.</param>
/// <param name="Wkt">The <c>coordinate system string</c> field.</param>
internal sealed record EnviProjection(string Name, string Details, string? ProjectionInfo = null, string? Wkt = null)
{
    private const string Geographic = "Geographic Lat/Lon";
    private const string Wgs84 = """GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],"""
        + """PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]""";

    public static EnviProjection Arbitrary { get; } = new("Arbitrary", "0, North");

    public bool IsArbitrary => Wkt is null && Name.Equals(Arbitrary.Name, StringComparison.OrdinalIgnoreCase);

    /// <summary>The EPSG name of WGS 84 and its UTM zones, the WKT of other systems that have one, else null.</summary>
    public string? Crs => EpsgCode() is { } code ? $"EPSG:{code}" : Wkt;

    /// <summary>The wording of the systems that need no GDAL; null for others.</summary>
    public static EnviProjection? FromEpsg(int? code) => code switch
    {
        4326 => new(Geographic, "WGS-84, units=Degrees"),
        >= 32601 and <= 32660 => new("UTM", $"{code - 32600}, North, WGS-84, units=Meters"),
        >= 32701 and <= 32760 => new("UTM", $"{code - 32700}, South, WGS-84, units=Meters"),
        _ => null,
    };

    /// <summary>Adds WKT for WGS 84 and its UTM zones, without which GDAL and QGIS call them "unnamed".</summary>
    public EnviProjection WithWkt() => (Wkt is null ? EpsgCode() : null) switch
    {
        null => this,
        4326 => this with { Wkt = Wgs84 },
        int code => this with
        {
            Wkt = FormattableString.Invariant($"""
                PROJCS["WGS_1984_UTM_Zone_{code % 100}{(code < 32700 ? 'N' : 'S')}",{Wgs84},PROJECTION["Transverse_Mercator"],
                PARAMETER["False_Easting",500000.0],PARAMETER["False_Northing",{(code < 32700 ? 0 : 10_000_000)}.0],
                PARAMETER["Central_Meridian",{(6 * (code % 100)) - 183}.0],PARAMETER["Scale_Factor",0.9996],
                PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]
                """).ReplaceLineEndings(""),
        },
    };

    private int? EpsgCode()
    {
        string[] items = Details.ToUpperInvariant().Replace(" ", "", StringComparison.Ordinal).Split(',');
        if (Wkt is not null && !Wkt.Contains("WGS_1984", StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        if (Name.Equals(Geographic, StringComparison.OrdinalIgnoreCase))
        {
            return items is ["WGS-84" or "WGS84"] or ["WGS-84" or "WGS84", "UNITS=DEGREES"] ? 4326 : null;
        }

        return Name.Equals("UTM", StringComparison.OrdinalIgnoreCase)
            && items is [_, "NORTH" or "SOUTH", "WGS-84" or "WGS84", .. ([] or ["UNITS=METERS"])]
            && int.TryParse(items[0], CultureInfo.InvariantCulture, out int zone) && zone is >= 1 and <= 60
            ? (items[1] == "NORTH" ? 32600 : 32700) + zone
            : null;
    }
}
