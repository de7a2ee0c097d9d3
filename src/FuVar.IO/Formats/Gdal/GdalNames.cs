using System.Text.RegularExpressions;

namespace FuVar.IO.Gdal;

/// <summary>The names that gdalinfo prints for subdatasets.</summary>
internal static partial class GdalNames
{
    /// <summary>Splits <c>NETCDF:"file":variable</c> or <c>HDF5:"file"://path</c>, quoted or not; null for any other name.</summary>
    public static (string File, string? Variable)? SplitSubdataset(string name) =>
        !File.Exists(name) && Subdataset().Match(name) is { Success: true } match
            ? (match.Groups["file"].Value, match.Groups["variable"].Success ? match.Groups["variable"].Value : null)
            : null;

    [GeneratedRegex(
        """^(NETCDF|HDF5):("(?<file>[^"]+)"|(?<file>([a-z]+://)?[^":]+))(:(?<variable>.+))?$""", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Subdataset();
}
