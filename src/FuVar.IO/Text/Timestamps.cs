using System.Globalization;

namespace FuVar.IO.Text;

/// <summary>Dates and times as metadata holds them. One without a zone is in UTC.</summary>
internal static class Timestamps
{
    /// <summary>Reads ISO 8601 and its looser kin, all of which start with the year; null for anything else.</summary>
    public static DateTimeOffset? Parse(string? text) =>
        text?.Replace("UTC", "", StringComparison.Ordinal).Trim() is [_, _, _, _, '-', ..] trimmed
        && DateTimeOffset.TryParse(trimmed, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset time) ? time : null;

    /// <summary>Whether a text, of at least a year, is the start of a time in UTC.</summary>
    public static bool StartsWith(DateTimeOffset time, string text) =>
        text.Trim().Replace(' ', 'T') is [_, _, _, _, ..] start && Format(time).StartsWith(start, StringComparison.Ordinal);

    public static string Format(DateTimeOffset time) => time.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.FFFFFFF'Z'", CultureInfo.InvariantCulture);
}
