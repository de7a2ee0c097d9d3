using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Unicode;

namespace FuVar.Runs.Assessing;

/// <summary>The JSON that assessments, comparisons and evaluations print.</summary>
internal static class ScoreJson
{
    private const int Version = 1;

    /// <summary>One object, with the format's version and whatever <paramref name="fill"/> adds.</summary>
    public static string Document(Action<Utf8JsonWriter> fill)
    {
        using var bytes = new MemoryStream();
        using (var json = new Utf8JsonWriter(bytes, new JsonWriterOptions { Indented = true, Encoder = JavaScriptEncoder.Create(UnicodeRanges.All) }))
        {
            json.WriteStartObject();
            json.WriteNumber("version", Version);
            fill(json);
            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(bytes.ToArray());
    }

    public static void WriteScores(this Utf8JsonWriter json, QualityScores scores)
    {
        foreach (Score score in Score.All)
        {
            json.WriteFinite(score.Name.ToLowerInvariant(), score.Of(scores));
        }

        json.WriteNumber("coverage", scores.Coverage);
    }

    /// <summary>JSON has no infinity or NaN; both become null.</summary>
    public static void WriteFinite(this Utf8JsonWriter json, string name, double? value)
    {
        if (value is { } number && double.IsFinite(number))
        {
            json.WriteNumber(name, number);
        }
        else
        {
            json.WriteNull(name);
        }
    }

    /// <summary>An object that <paramref name="fill"/> fills, or null where there is no value.</summary>
    public static void WriteObject<T>(this Utf8JsonWriter json, string name, T? value, Action<T> fill)
        where T : struct
    {
        if (value is null)
        {
            json.WriteNull(name);
            return;
        }

        json.WriteStartObject(name);
        fill(value.Value);
        json.WriteEndObject();
    }

    public static void WriteObjects<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> fill)
    {
        json.WriteStartArray(name);
        foreach (T item in items)
        {
            json.WriteStartObject();
            fill(item);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    public static void WriteStrings(this Utf8JsonWriter json, string name, IEnumerable<string> items)
    {
        json.WriteStartArray(name);
        foreach (string item in items)
        {
            json.WriteStringValue(item);
        }

        json.WriteEndArray();
    }
}
