using System.Globalization;

namespace FuVar.Runs.Requests;

/// <summary>What a value that is given as text stands for, where that is a path.</summary>
internal enum PathRole
{
    None,
    Input,

    /// <summary>A file, or a word such as a preset's name.</summary>
    InputOrWord,
    Output,
}

/// <summary>How an option's text becomes its value, the same in every locale.</summary>
/// <param name="Label">Stands for the value in help.</param>
/// <param name="Expected">Completes "needs …".</param>
internal abstract record ValueKind(string Label, string Expected)
{
    public static ValueKind<int?> Integer { get; } = One<int?>("N", "a whole number", ParseInteger);

    public static ValueKind<double?> Number { get; } = One<double?>("X", "a number such as 0.5 or 1e-4", text => text switch
    {
        "inf" => double.PositiveInfinity,
        "-inf" => double.NegativeInfinity,
        _ => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : null,
    });

    /// <summary>One number, or one for each axis. A comma could be a decimal mark, so an x stands between them.</summary>
    public static ValueKind<string?> Ratio { get; } =
        One("X", "a number such as 2.5, or two as in 2x4", text => RatiosOf(text) is [not null] or [not null, not null] ? text : null);

    public static ValueKind<int[]?> Integers { get; } = ListOf(Integer, "whole numbers between commas");

    public static ValueKind<double[]?> Numbers { get; } = ListOf(Number, "numbers between commas");

    public static ValueKind<bool?> Switch { get; } =
        new("", "true or false", values => values is [] ? true : values is [string text] && bool.TryParse(text, out bool on) ? on : null);

    public static ValueKind<string[]?> Files { get; } = new("FILE", "at least one file", values => values.Count > 0 ? [.. values] : null)
    {
        Role = PathRole.Input,
        TakesMany = true,
    };

    public static ValueKind<string?> File { get; } = Text("FILE", PathRole.Input);

    public PathRole Role { get; init; }

    public bool TakesMany { get; init; }

    public static ValueKind<string?> Text(string label, PathRole role = PathRole.None) => One<string>(label, "one value", text => text) with { Role = role };

    public static double?[] RatiosOf(string text) => [.. text.Split('x', 'X', '×').Select(part => Number.Parse([part]))];

    /// <summary>One of some words, in any letter case.</summary>
    public static ValueKind<string?> Choice(params IReadOnlyList<string> words) => One(
        string.Join('|', words), $"one of {string.Join(", ", words)}", text =>
            words.FirstOrDefault(word => word.Equals(text, StringComparison.OrdinalIgnoreCase)));

    /// <summary>A single value, whose parser returns null for text that is not what is expected.</summary>
    public static ValueKind<T?> One<T>(string label, string expected, Func<string, T?> parse) =>
        new(label, expected, values => values is [string text] ? parse(text) : default);

    public string Refusal(string name, IEnumerable<string> values) => $"{name} needs {Expected}, not '{string.Join(' ', values)}'.";

    private static ValueKind<T[]?> ListOf<T>(ValueKind<T?> item, string expected)
        where T : struct => One("LIST", expected, text =>
            text.Split(',').Select(part => item.Parse([part])).ToArray() is var values && !values.Contains(null)
                ? values.Select(value => value!.Value).ToArray()
                : null);

    private static int? ParseInteger(string text) => int.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out int number) ? number : null;
}

/// <summary>A kind with its parser, which returns null for text that is not what is expected.</summary>
internal sealed record ValueKind<T>(string Label, string Expected, Func<IReadOnlyList<string>, T> Parse) : ValueKind(Label, Expected);
