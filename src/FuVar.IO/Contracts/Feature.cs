namespace FuVar.IO;

internal enum OutlineKind
{
    Point,
    Line,

    /// <summary>The border of a polygon, or of a hole in one.</summary>
    Ring,
}

/// <summary>One piece of a feature's geometry, with x as easting or longitude.</summary>
internal sealed record Outline(OutlineKind Kind, double[] X, double[] Y);

/// <summary>A point, plot or field of a table or vector file.</summary>
internal sealed record Feature(string Name, IReadOnlyList<Outline> Outlines)
{
    private static readonly string[] NameHeadings = ["name", "id", "plot", "plotid", "plotname", "site", "siteid", "sample", "sampleid", "station", "label"];

    /// <summary>Makes a point the centre of a round plot. It is in the units of the image's map.</summary>
    public double Radius { get; init; }

    /// <summary>The columns whose headings say that they name the features, the likeliest first.</summary>
    public static int[] NameColumns(IReadOnlyList<string> headings) =>
        [.. NameHeadings.SelectMany(name => Enumerable.Range(0, headings.Count).Where(column => Plain(headings[column]) == name))];

    /// <summary>A heading without its case, its punctuation and a unit in brackets.</summary>
    public static string Plain(string heading) => string.Concat(heading.Split('(', '[')[0].Where(char.IsLetterOrDigit)).ToLowerInvariant();
}

/// <summary>The features of one file or flag.</summary>
/// <param name="Source">What messages call them.</param>
/// <param name="Features">In the file's order.</param>
/// <param name="Crs">Null where they are in the image's own coordinates.</param>
/// <param name="Files">All that was read.</param>
internal sealed record FeatureSet(string Source, IReadOnlyList<Feature> Features, string? Crs, IReadOnlyList<string> Files)
{
    public const string Degrees = "EPSG:4326";
}
