using System.Globalization;

namespace FuVar.Runs.Requests;

/// <summary>Sizes such as 2GiB, 512M or 1.5GB. A bare letter is binary, as it is to Slurm and Docker.</summary>
internal static class ByteSize
{
    private const string Prefixes = "KMGT";

    public static ValueKind<long?> Kind { get; } = ValueKind.One<long?>("SIZE", "a size such as 2GiB or 512MiB", Parse);

    public static long? Parse(string text)
    {
        string number = text.TrimEnd("KMGTIBkmgtib ".ToCharArray()), unit = text[number.Length..].Trim().ToUpperInvariant();
        double? factor = unit switch
        {
            "" or "B" => 1,
            [char prefix, .. "" or "I" or "IB"] when Prefixes.Contains(prefix) => Math.Pow(1024, Prefixes.IndexOf(prefix) + 1),
            [char prefix, 'B'] when Prefixes.Contains(prefix) => Math.Pow(1000, Prefixes.IndexOf(prefix) + 1),
            _ => null,
        };
        return double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out double count) && count * factor is >= 1 and < 1e18 and double bytes
            ? (long)bytes
            : null;
    }

    /// <summary>Rounded up to whole MiB, in a form that <see cref="Parse"/> takes.</summary>
    public static string Format(long bytes) => $"{(bytes + (1 << 20) - 1) >> 20}MiB";
}
