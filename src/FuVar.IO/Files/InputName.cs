using System.Text.RegularExpressions;

namespace FuVar.IO.Files;

/// <summary>
/// An input's name, split: <c>FILE</c>, <c>FILE:VARIABLE</c>, or what gdalinfo prints for a subdataset, as in
/// <c>NETCDF:"FILE":VARIABLE</c> and <c>HDF5:"FILE"://PATH</c>. A file that bears the whole name comes first.
/// </summary>
internal readonly partial record struct InputName(string File, string? Variable)
{
    public static InputName Parse(string name) => Locate(name, file => file) ?? OfSubdataset(name) ?? new InputName(name, null);

    /// <summary>The name with its file at the place that a function gives; null if there is no file, folder or member of an archive there.</summary>
    public static InputName? Locate(string name, Func<string, string> place)
    {
        InputName? At(string file, string? variable) => file.Length > 0 && place(file) is var path
            && (InputFile.Exists(path) || (variable is null ? Directory.Exists(path) : InputFile.IsZarr(path)))
            ? new InputName(path, variable is "" ? null : variable)
            : null;

        InputName? found = At(name, null) ?? (OfSubdataset(name) is var (file, variable) ? At(file, variable) : null);
        for (int colon = name.LastIndexOf(':'); found is null && colon > 0; colon = name.LastIndexOf(':', colon - 1))
        {
            found = At(name[..colon], name[(colon + 1)..]);
        }

        return found;
    }

    /// <summary>Splits one of GDAL's forms, quoted or not; null for any other name.</summary>
    public static InputName? OfSubdataset(string name) => !System.IO.File.Exists(name) && Subdataset().Match(name) is { Success: true } match
        ? new InputName(match.Groups["file"].Value, match.Groups["variable"].Success ? match.Groups["variable"].Value : null)
        : null;

    public override string ToString() => Variable is null ? File : $"{File}:{Variable}";

    [GeneratedRegex(
        """^(NETCDF|HDF5|ZARR):("(?<file>[^"]+)"|(?<file>([a-z]+://)?[^":]+))(:(?<variable>.+))?$""", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Subdataset();
}
