using FuVar.IO.Sensors;

namespace FuVar.IO.Pairs;

/// <summary>A cube whose band files came in a wildcard's order: 1, 10, 100, 2. Its bands keep that order, and must be labelled to match.</summary>
internal static class FileOrder
{
    /// <param name="cube">The stacked files.</param>
    /// <param name="metadata">Its metadata, with the table's wavelengths in the table's order.</param>
    /// <param name="table">The table of wavelengths, if one was given.</param>
    /// <param name="notes">Takes what was done.</param>
    public static RasterMetadata Respect(PlacedImage cube, RasterMetadata metadata, string? table, List<string> notes)
    {
        IReadOnlyList<string> names = metadata.BandNames;
        if (BandName.NumericOrderOfWildcard(names) is not { } order)
        {
            return metadata;
        }

        if (metadata.Wavelengths.Count == 0)
        {
            notes.Add(
                $"{cube.Name}: The bands are in a wildcard's order, not that of their numbers, and have no wavelengths. "
                + $"Give {Caller.Names("--wavelengths", "ImageInput.Wavelengths")}, or name the files in order. [band-order]");
        }

        // A table that was written for the wildcard's order jumps about as the numbers do.
        static double Jumps(IEnumerable<double> centres) => centres.Zip(centres.Skip(1)).Sum(step => Math.Abs(step.Second - step.First));
        if (table is null || Jumps(order.Select(band => metadata.Wavelengths[band])) <= Jumps(metadata.Wavelengths))
        {
            return metadata;
        }

        notes.Add($"{cube.Name}: The bands are in a wildcard's order, so the rows of {table} were matched to them by the numbers in their names.");
        double[] ByNumber(IReadOnlyList<double> rows) => [.. order.Zip(rows).OrderBy(band => band.First).Select(band => band.Second)];
        return metadata with { Wavelengths = ByNumber(metadata.Wavelengths), Widths = ByNumber(metadata.Widths) };
    }
}
