using System.Globalization;
using FuVar.IO.Text;

namespace FuVar.IO.Gdal;

/// <summary>Picks one date of a variable's time axis, whose coordinates count from an epoch, as in "days since 2023-06-01".</summary>
internal static class ArrayDates
{
    private const int MostListed = 12;

    /// <summary>The index along the time axis, and the time there if the file tells it.</summary>
    public static (int Index, DateTimeOffset? Time) Pick(ArrayFile file, GdalArray array, string? wanted)
    {
        (string axis, long count) = array.TimeAxis < 0 ? ("time", 1) : (array.AxisNames[array.TimeAxis], array.Sizes[array.TimeAxis]);
        GdalArray? coordinate =
            file.Numeric.FirstOrDefault(other => other.Name == axis && other.Sizes.Length <= 1 && other.Count == count && count <= RasterLimits.Side);
        DateTimeOffset[] times = coordinate is null ? [] : Decode(coordinate);
        if (wanted is null && count == 1)
        {
            return (0, times.Length == 1 ? times[0] : Timestamps.Parse(file.AttributeText("/", "time_coverage_start")));
        }

        string[] stamps = [.. times.Select(Timestamps.Format)];
        int[] matching = int.TryParse(wanted?.Trim(), NumberStyles.None, CultureInfo.InvariantCulture, out int number) && number >= 1 && number <= count
            ? [number - 1]
            : [.. Enumerable.Range(0, times.Length).Where(at => Timestamps.StartsWith(times[at], wanted ?? ""))];
        if (matching is [int only])
        {
            return (only, times.Length > 0 ? times[only] : null);
        }

        string list = stamps.Length == 0 ? "" : $" ({string.Join(", ", stamps.Take(MostListed))}{(stamps.Length > MostListed ? ", …" : "")})";
        string fault = wanted is null ? "none was chosen" : $"\"{Excerpt.Of(wanted)}\" matches {(matching.Length == 0 ? "none" : "several")}";
        throw new FusionInputException(array.TimeAxis < 0 && times.Length == 0
            ? $"{file.Path}: {array} has no time axis to pick a date from."
            : $"{file.Path} has a time axis of {count} dates{list}, and {fault}. "
                + $"Give {Caller.Names("--hs-time or --ms-time", "Time")} a date, or its number from 1.");
    }

    private static DateTimeOffset[] Decode(GdalArray coordinate)
    {
        if (coordinate.Unit?.Split(" since ", 2, StringSplitOptions.TrimEntries) is not [string unit, string since] || Timestamps.Parse(since) is not { } epoch)
        {
            return [];
        }

        double ticks = unit.ToLowerInvariant().TrimEnd('s') switch
        {
            "day" => TimeSpan.TicksPerDay,
            "hour" => TimeSpan.TicksPerHour,
            "minute" => TimeSpan.TicksPerMinute,
            "second" => TimeSpan.TicksPerSecond,
            "millisecond" => TimeSpan.TicksPerMillisecond,
            "microsecond" => TimeSpan.TicksPerMicrosecond,
            "nanosecond" => 1.0 / TimeSpan.NanosecondsPerTick,
            _ => double.NaN,
        };

        // A double holds such counts to about a microsecond, so they are rounded to a millisecond.
        double[] milliseconds =
            [.. coordinate.ReadList().Select(value => epoch.ToUnixTimeMilliseconds() + Math.Round(value * ticks / TimeSpan.TicksPerMillisecond))];
        return milliseconds.All(time => time >= DateTimeOffset.MinValue.ToUnixTimeMilliseconds() && time <= DateTimeOffset.MaxValue.ToUnixTimeMilliseconds())
            ? [.. milliseconds.Select(time => DateTimeOffset.FromUnixTimeMilliseconds((long)time))]
            : [];
    }
}
