namespace FuVar.IO.Formats;

/// <summary>The bands that a GIS should show at first.</summary>
internal static class DisplayBands
{
    // In nanometres. A band further than this from a colour would not look like it.
    private const double Reach = 60;

    private static readonly double[] RedGreenBlue = [660, 560, 470];

    /// <summary>Red, green and blue, counted from zero; empty unless three good bands show them.</summary>
    public static int[] TrueColour(RasterMetadata metadata)
    {
        int[] good = [.. Enumerable.Range(0, metadata.Wavelengths.Count).Where(band => !metadata.BadBands.ElementAtOrDefault(band))];
        int[] nearest = [.. RedGreenBlue.SelectMany(colour =>
            good.Where(band => Math.Abs(metadata.Wavelengths[band] - colour) <= Reach).OrderBy(band => Math.Abs(metadata.Wavelengths[band] - colour)).Take(1))];
        return nearest.Distinct().Count() == RedGreenBlue.Length ? nearest : [];
    }
}
