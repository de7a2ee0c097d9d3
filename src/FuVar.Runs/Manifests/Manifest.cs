using System.Text.RegularExpressions;
using FuVar.Runs.Manifests;
using FuVar.Runs.Requests;

namespace FuVar.Runs;

/// <summary>One row of a manifest.</summary>
/// <param name="Origin">The file and line, for messages.</param>
/// <param name="Request">What the row asks for.</param>
public sealed record ManifestPair(string Origin, FuseRequest Request)
{
    /// <summary>The row's own values by flag, with full paths.</summary>
    internal ILookup<string, string> Cells { get; init; } = Array.Empty<string>().ToLookup(cell => cell);

    /// <summary>Makes a refusal say where the pair came from.</summary>
    internal static T Blaming<T>(string origin, Func<T> action)
    {
        try
        {
            return action();
        }
        catch (FusionInputException error) when (origin.Length > 0)
        {
            throw new FusionInputException($"{origin}: {error.Message}", error);
        }
    }
}

/// <summary>A table with a row per pair, whose columns bear the names that <see cref="FuseRequest.With"/> takes.</summary>
public static partial class Manifest
{
    /// <summary>Reads the pairs. Paths in cells are relative to the manifest.</summary>
    /// <param name="path">The table.</param>
    /// <param name="defaults">What an empty cell or an absent column takes, such as a cube that all the pairs share.</param>
    /// <exception cref="FusionInputException">The table cannot be read, or a row is no whole request; the message names its line.</exception>
    public static IReadOnlyList<ManifestPair> Read(string path, FuseRequest? defaults = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        List<ManifestRow> rows = ManifestTable.Read(path, [.. Settings.All.Select(setting => setting.Flag)]);
        string beside = Path.GetDirectoryName(Path.GetFullPath(path))!;
        return [.. rows.Select(row => Pair($"{path}, line {row.Line}", row, beside, defaults ?? FuseRequest.Empty))];
    }

    private static ManifestPair Pair(string origin, ManifestRow row, string folder, FuseRequest defaults) => ManifestPair.Blaming(origin, () =>
    {
        ILookup<string, string> cells = row.Cells
            .SelectMany(
                column => column.SelectMany(cell => ValuesOf(Settings.Named(column.Key), cell, row, folder)).Select(value => (Flag: column.Key, Value: value)))
            .ToLookup(cell => cell.Flag, cell => cell.Value);
        FuseRequest request = cells.Aggregate(defaults, (request, column) => request.With(column.Key, [.. column]));
        request.RequireComplete();
        return new ManifestPair(origin, request) { Cells = cells };
    });

    private static IReadOnlyList<string> ValuesOf(Setting setting, string cell, ManifestRow row, string folder)
    {
        bool mayBeNumber = ReferenceEquals(setting.Kind, ValueKind.Number) || ReferenceEquals(setting.Kind, ValueKind.Ratio)
            || setting.Kind.Role == PathRole.InputOrWord;
        if (mayBeNumber && DecimalComma().IsMatch(cell))
        {
            return !row.HasDecimalCommas && Thousands().IsMatch(cell)
                ? throw new FusionInputException($"{setting.Flag[2..]} is '{cell}', whose comma may mark thousands or decimals. Write it without one.")
                : [cell.Replace(',', '.')];
        }

        string value = setting.InFull(cell, folder);
        return setting.Kind.Role == PathRole.Input ? Wildcards.Expand(value) : [value];
    }

    [GeneratedRegex(@"^(gaussian:)?[-+]?[0-9]*,[0-9]+(e[-+]?[0-9]+)?$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex DecimalComma();

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2},[0-9]{3}$")]
    private static partial Regex Thousands();
}
