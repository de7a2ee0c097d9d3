using System.Globalization;
using FuVar.IO.Text;

namespace FuVar.IO.Envi;

/// <summary>The <c>key = value</c> fields of an ENVI header.</summary>
internal sealed class EnviHeader
{
    private readonly Dictionary<string, string> _fields = [];
    private readonly HashSet<string> _contradicted = [];

    private EnviHeader(string path) => Path = path;

    public string Path { get; }

    /// <summary>A field without its braces, or null if it is absent or empty. Keys are in lower case.</summary>
    public string? this[string key] => _contradicted.Contains(key)
        ? throw Fault($"\"{key}\" is given twice with different values; remove one")
        : _fields.GetValueOrDefault(key) is { Length: > 0 } value ? value : null;

    public static EnviHeader Read(string path) => Parse(path, TextFile.Read(path));

    public static EnviHeader Parse(string path, string text)
    {
        var header = new EnviHeader(path);
        using var lines = new StringReader(text);
        if (NextLine(lines)?.StartsWith("ENVI", StringComparison.OrdinalIgnoreCase) != true)
        {
            throw header.Fault("this is not an ENVI header, whose first line is \"ENVI\"");
        }

        while (NextLine(lines) is { } line)
        {
            int equals = line.IndexOf('=', StringComparison.Ordinal);
            if (equals > 0)
            {
                string key = string.Join(' ', line[..equals].ToLowerInvariant().Replace('_', ' ').Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
                header.Add(key, header.ReadValue(key, line[(equals + 1)..].Trim(), lines));
            }
        }

        return header;
    }

    public FusionInputException Fault(string cause) => new($"{Path}: {cause}.");

    public long? Integer(string key) => Number(key) switch
    {
        null => null,
        double number when double.IsInteger(number) && Math.Abs(number) < 1e18 => (long)number,
        _ => throw Fault($"\"{key}\" must be a whole number, not \"{Excerpt.Of(this[key]!)}\""),
    };

    public double? Number(string key) => this[key] is { } text ? ParseNumber(key, text) : null;

    /// <summary>A list with one number for each band, or an empty one if the field is absent.</summary>
    public double[] Numbers(string key, int count)
    {
        string[] items = (this[key] ?? "").Split([',', ' ', '\t', '\n', '\u00A0'], StringSplitOptions.RemoveEmptyEntries);
        return items.Length == 0 || items.Length == count
            ? [.. items.Select(item => ParseNumber(key, item))]
            : throw Fault($"\"{key}\" lists {items.Length} values for {count} bands; correct the list or remove it");
    }

    public string[] Items(string key) => this[key]?.Replace('\n', ' ').TrimEnd(',').Split(',', StringSplitOptions.TrimEntries) ?? [];

    public double ParseNumber(string key, string text) => text.ToLowerInvariant() switch
    {
        "inf" or "+inf" => double.PositiveInfinity,
        "-inf" => double.NegativeInfinity,
        _ => double.TryParse(text.Replace('\u2212', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            ? number
            : throw Fault($"\"{key}\" holds \"{Excerpt.Of(text)}\", which is not a number"),
    };

    private static string? NextLine(StringReader lines)
    {
        string? line;
        do
        {
            line = lines.ReadLine()?.Trim();
        }
        while (line is "" or [';' or '#', ..]);
        return line;
    }

    private string ReadValue(string key, string start, StringReader lines)
    {
        if (start.Length == 0 && OpensList(lines))
        {
            start = NextLine(lines)!;
        }

        if (!start.StartsWith('{'))
        {
            return start.Split(';', 2)[0].Trim();
        }

        // Free text may hold semicolons and braces of its own; in a list of numbers a semicolon starts a comment.
        bool isNumbers = key is "wavelength" or "fwhm" or "bbl" || key.EndsWith(" values", StringComparison.Ordinal);
        var value = new System.Text.StringBuilder();
        int depth = 0;
        for (string? line = start; line is not null; line = NextLine(lines))
        {
            foreach (char letter in isNumbers ? line.Split(';', 2)[0] : line)
            {
                depth += letter == '{' ? 1 : letter == '}' ? -1 : 0;
                if (depth == 0)
                {
                    return value.ToString(1, value.Length - 1).Trim();
                }

                value.Append(letter);
            }

            value.Append('\n');
        }

        throw Fault($"the braces of \"{Excerpt.Of(key)}\" are not closed");
    }

    private static bool OpensList(StringReader lines)
    {
        while (lines.Peek() is ' ' or '\t' or '\n')
        {
            lines.Read();
        }

        return lines.Peek() == '{';
    }

    private void Add(string key, string value)
    {
        if (!_fields.TryAdd(key, value) && !string.Equals(_fields[key], value, StringComparison.OrdinalIgnoreCase))
        {
            _contradicted.Add(key);
        }
    }
}
