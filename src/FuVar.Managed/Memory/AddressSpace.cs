using System.Globalization;

namespace FuVar.Memory;

/// <summary>The room under <c>ulimit -v</c> and <c>ulimit -d</c>, which are usual on login nodes and count memory that is never touched.</summary>
internal static class AddressSpace
{
    /// <summary>What OpenBLAS maps for each thread that calls it. Where that fails, it tries again for ever.</summary>
    public const long BlasThreadBytes = 129L << 20;

    private const string LimitsFile = "/proc/self/limits", SizesFile = "/proc/self/statm";

    /// <summary>The bytes that this process can still map; null where there is no limit.</summary>
    public static long? Free() => File.Exists(LimitsFile) ? Free(File.ReadAllLines(LimitsFile), File.ReadAllText(SizesFile), Environment.SystemPageSize) : null;

    public static long? Free(string[] limits, string sizes, int pageBytes)
    {
        long? Left(string limit, int sizeField) =>
            Field(limits.FirstOrDefault(line => line.StartsWith(limit, StringComparison.Ordinal))?[limit.Length..], 0) - (Field(sizes, sizeField) * pageBytes);

        return new[] { Left("Max address space", 0), Left("Max data size", 5) }.Min();
    }

    private static long? Field(string? line, int index) =>
        long.TryParse(line?.Split(' ', StringSplitOptions.RemoveEmptyEntries).ElementAtOrDefault(index), CultureInfo.InvariantCulture, out long number)
            ? number
            : null;
}
