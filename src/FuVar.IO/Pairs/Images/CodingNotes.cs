namespace FuVar.IO.Pairs;

/// <summary>Words the scales and offsets that were applied.</summary>
internal static class CodingNotes
{
    public static IEnumerable<string> Describe(IEnumerable<RasterFile> files) =>
        files.Where(file => file.Codings.Any(coding => coding.Scale != 1 || coding.Offset != 0))
            .GroupBy(file => Describe(file.Codings), file => file.Path)
            .Select(group => $"{PlacedImage.NameOf([.. group])}: Applied {group.Key}.");

    public static string Describe(IEnumerable<BandCoding> codings)
    {
        BandCoding[] all = [.. codings];
        return $"scale {Range(all.Select(coding => coding.Scale))} and offset {Range(all.Select(coding => coding.Offset))}";
    }

    /// <summary>One number, or the span of numbers that differ from band to band.</summary>
    public static string Range(IEnumerable<double> numbers)
    {
        double[] sorted = [.. numbers.Distinct().Order()];
        return sorted.Length == 1 ? FormattableString.Invariant($"{sorted[0]:G7}") : FormattableString.Invariant($"{sorted[0]:G7} to {sorted[^1]:G7}");
    }
}
