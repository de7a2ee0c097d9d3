using System.Globalization;
using FuVar.IO.Text;

namespace FuVar.IO.Pairs;

/// <summary>Lists of bands, such as <c>1-50,60,70-</c> (counting from 1) or <c>400-1300nm</c>.</summary>
internal static class BandSelection
{
    /// <summary>The bands that are flagged as bad or are not selected; empty if there are none.</summary>
    public static bool[] LeftOut(string? selection, RasterMetadata metadata, int bands, string name, List<string> notes)
    {
        bool[] leftOut = metadata.BadBands.Count > 0 ? [.. metadata.BadBands] : new bool[bands];
        if (leftOut.Contains(true))
        {
            notes.Add($"{name}: Bands {Format(leftOut)} are flagged as bad, and are left out.");
        }

        if (selection is not null)
        {
            int[] listed = Listed(selection, metadata, bands, name, Caller.Names("--hs-bands", "ImageInput.Bands"));
            leftOut = [.. leftOut.Select((bad, band) => bad || !listed.Contains(band))];
        }

        return !leftOut.Contains(false) ? throw new FusionInputException($"No band of {name} is left: each is flagged as bad or is not selected.")
            : leftOut.Contains(true) ? leftOut : [];
    }

    /// <summary>The bands that a list holds, counted from zero and in rising order.</summary>
    public static int[] Listed(string list, RasterMetadata metadata, int bands, string name, string setting)
    {
        Func<int, bool>[] ranges = [.. list.Split(',', StringSplitOptions.TrimEntries).Select(item => Parse(item, metadata, bands, name, setting))];
        return [.. Enumerable.Range(0, bands).Where(band => ranges.Any(holds => holds(band)))];
    }

    public static string Format(IEnumerable<bool> flags) => Format(flags.Index().Where(band => band.Item).Select(band => band.Index));

    /// <summary>Words indices as ranges that count from 1.</summary>
    public static string Format(IEnumerable<int> bands) => string.Join(",", bands.Order().Index()
        .GroupBy(band => band.Item - band.Index, band => band.Item + 1)
        .Select(run => run.Count() == 1 ? $"{run.First()}" : $"{run.First()}-{run.Last()}"));

    private static Func<int, bool> Parse(string item, RasterMetadata metadata, int bands, string name, string setting)
    {
        bool inNanometres = item.EndsWith("nm", StringComparison.OrdinalIgnoreCase);
        string[] ends = (inNanometres ? item[..^2] : item).Split(['-', '–', ':'], StringSplitOptions.TrimEntries);
        double End(string text, double open) => text.Length == 0 && ends.Length == 2 ? open
            : double.TryParse(text, inNanometres ? NumberStyles.AllowDecimalPoint : NumberStyles.None, CultureInfo.InvariantCulture, out double number)
                ? number
                : double.NaN;
        (double first, double last) = (End(ends[0], 1), End(ends[^1], inNanometres ? double.MaxValue : bands));
        if (ends.Length > 2 || !(first >= 1 && first <= last) || (!inNanometres && last > bands))
        {
            throw new FusionInputException(
                $"{setting}: \"{Excerpt.Of(item)}\" is not a band or range of {name}, whose bands count from 1 to {bands}. "
                + "Write a list such as 1-50,60 or 400-1300nm.");
        }

        return !inNanometres ? band => band + 1 >= first && band + 1 <= last
            : metadata.Wavelengths.Count > 0 ? band => metadata.Wavelengths[band] >= first && metadata.Wavelengths[band] <= last
            : throw new FusionInputException(
                $"{setting} names wavelengths, but {name} has none; give band numbers or {Caller.Names("--wavelengths", "ImageInput.Wavelengths")}.");
    }
}
