using System.Globalization;
using FuVar.Inputs.Screening;
using FuVar.Inputs.Sharpening;
using static System.FormattableString;

namespace FuVar.Inputs.Survey;

/// <summary>Words what cleaning did, and what it could only advise.</summary>
internal static class CleaningReport
{
    // Sentinel-2's offset since baseline 04.00, as it is stored and in reflectance.
    private static readonly double[] SentinelOffsets = [1000, 0.1];

    // The stored fills that are recognised behind a scale that is a power of ten.
    private static readonly int[] UsualFills = [-32768, -32767, -9999, -999, 32767, 65535];

    public static IEnumerable<string> Flaws(PixelScreen screen, string image, string nodataFlag, double pixels)
    {
        FlawTally found = screen.Found.Values[0];
        string off = Caller.Names("--no-screening", "FusionOptions.ScreenPixels = false");
        if (found.FillPixels > 0)
        {
            string value = found.LeastFill == found.GreatestFill
                ? $"the value {Fill(found.LeastFill)}"
                : $"one value, from {Fill(found.LeastFill)} to {Fill(found.GreatestFill)},";
            yield return $"Left out {Pixels(found.FillPixels)} of the {image} image with {value} in every band, as undeclared fill or saturation. "
                + $"{Caller.Names(nodataFlag, "NaN")} declares fill, and {off} keeps such pixels.";
        }

        if (found.HotPixels > 0)
        {
            yield return $"Left out {Pixels(found.HotPixels)} of the {image} image as hot: far too bright, with no trace nearby or in the other image. "
                + $"{off} keeps such pixels.";
        }

        if (found.SparsePixels > 0)
        {
            yield return $"Left out {Pixels(found.SparsePixels)} of the {image} image, in which more than a third of the bands are missing or flawed.";
        }

        (long Count, string Kind)[] values =
            [(found.MissingValues, "missing"), (found.SaturatedValues, "saturated"), (found.WildValues, "hot or wild"), (found.DeadValues, "dead (zero)")];
        if (values.Any(kind => kind.Count > 0))
        {
            string kinds = string.Join(", ", values.Where(kind => kind.Count > 0).Select(kind => Invariant($"{kind.Count:N0} {kind.Kind}")));
            yield return $"Inferred values of the {image} image from the other bands of their pixels: {kinds}.";
        }

        if (screen.Gains.Rows > 0)
        {
            yield return Stripes(screen, image);
        }

        string Pixels(long count) => Invariant($"{count:N0} {(count == 1 ? "pixel" : "pixels")}")
            + (count < 0.001 * pixels ? "" : Invariant($" ({100 * count / pixels:0.#}%)"));
    }

    public static IEnumerable<string> Sharpened(SharpeningModel model, int bands) => Enumerable.Range(0, bands)
        .GroupBy(model.ResolutionOf)
        .Where(group => group.Key > 1)
        .OrderBy(group => group.Key)
        .Select(group => Invariant(
            $"Sharpened multispectral {(group.Count() > 1 ? "bands" : "band")} {string.Join(", ", group.Select(band => band + 1))}, ")
            + Invariant($"measured in pixels {group.Key} times as large as the finest, with the finest bands."));

    /// <summary>The cure for a constant in the fine image, if its size and the image's darkest values both say that it is Sentinel-2's offset.</summary>
    public static string? OffsetAdvice(double bias, double darkest)
    {
        // Haze and the change between the dates move the estimate by up to a third.
        const double Least = 0.7, Most = 1.4;
        double offset = Array.Find(SentinelOffsets, offset => Math.Abs(bias) / offset is >= Least and <= Most);
        string flag = Caller.Names("--ms-offset", "the image's offset"), size = offset.ToString(CultureInfo.InvariantCulture);

        // With the offset left in, nothing is much darker than it. Taken out twice, it makes water and shadow negative.
        return offset == 0 ? null
            : bias > 0 && darkest > 0.8 * offset
            ? Invariant($"The multispectral image holds a constant of about {bias:G4} beyond the hyperspectral one, and nothing in it is darker. ")
                + "Sentinel-2 products from baseline 04.00 on are stored with such an offset, which is never guessed: "
                + Caller.Names($"if this is one, pass --ms-offset -{size}.", $"if this is one, subtract {size} from it.")
            : bias < 0 && darkest < -0.2 * offset
            ? Invariant($"The multispectral image lacks a constant of about {-bias:G4}, and its dark ground is negative. ")
                + $"Sentinel-2's offset seems to have been taken out twice: raise {flag} by {size}."
            : null;
    }

    public static string Bias(double bias) => Invariant($"The multispectral image shows a constant bias of about {bias:G4} against the hyperspectral one, ")
        + "as haze, a tone curve or an offset in its units gives.";

    private static string Stripes(PixelScreen screen, string image)
    {
        (int bands, int count, double squares) = (0, 0, 0);
        for (int band = 0; band < screen.Gains.Rows; band++)
        {
            (BandLimits limits, int before) = (screen.Limits.Values[band], count);
            for (int column = 0; column < screen.Gains.Columns; column++)
            {
                double change = (((screen.Gains.Row(band)[column] - 1) * limits.Mean) + screen.Offsets.Row(band)[column]) / limits.Level;
                (count, squares) = (count + (change == 0 ? 0 : 1), squares + (change * change));
            }

            bands += count > before ? 1 : 0;
        }

        double percent = 100 * Math.Sqrt(squares / Math.Max(count, 1));
        return Invariant($"Levelled column stripes in {bands} of the {image} image's bands, by about {percent:0.0}% of a bright pixel.");
    }

    /// <summary>The library sees scaled values, but a user knows the stored one.</summary>
    private static string Fill(float value)
    {
        const double Precision = 1e-6;
        int stored = Array.Find(
            UsualFills, fill => Math.Log10(fill / (double)value) is > 0.5 and < 6.5 and var power && Math.Abs(power - Math.Round(power)) < Precision);
        return stored == 0 ? Invariant($"{value:G7}") : Invariant($"{value:G6} ({stored} before scaling)");
    }
}
