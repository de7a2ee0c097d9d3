using System.Globalization;
using FuVar.IO.Envi;
using FuVar.IO.Gdal;

namespace FuVar.IO.Grids;

/// <summary>Compares and rewords coordinate systems, loading GDAL only where their names do not settle it.</summary>
internal static class CoordinateSystems
{
    public static int? EpsgCode(string? crs) =>
        crs is not null && crs.StartsWith("EPSG:", StringComparison.OrdinalIgnoreCase)
            && int.TryParse(crs.AsSpan(5), CultureInfo.InvariantCulture, out int code) ? code : null;

    public static bool IsUnknown(Georeference place) => place.Crs is null && OwnWords(place) is null or { IsArbitrary: true };

    /// <summary>An unknown system counts as the same as any other.</summary>
    public static bool AreSame(Georeference one, Georeference other) =>
        IsUnknown(one) || IsUnknown(other)
        || (one.Crs is not null && one.Crs == other.Crs)
        || (OwnWords(one) is { } words && words == OwnWords(other))
        || Resolve(one) is not { } first || Resolve(other) is not { } second || SpatialReference.AreSame(first, second);

    /// <summary>The system as an EPSG name or WKT; null if it is unknown.</summary>
    public static string? Resolve(Georeference place) => place.Crs ?? (IsUnknown(place) ? null : EnviTranslation.ToCrs(place.EnviProjection!));

    public static EnviProjection ToEnvi(Georeference place) =>
        OwnWords(place) ?? (place.Crs is null ? EnviProjection.Arbitrary : EnviProjection.FromEpsg(EpsgCode(place.Crs)) ?? EnviTranslation.FromCrs(place.Crs));

    // A caller may have replaced the system since the header was read.
    private static EnviProjection? OwnWords(Georeference place) => place.EnviProjection is { } words && words.Crs == place.Crs ? words : null;
}
