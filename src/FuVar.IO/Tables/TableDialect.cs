using System.Globalization;
using System.Text.RegularExpressions;
using FuVar.IO.Text;

namespace FuVar.IO.Sensors;

/// <summary>How one text table separates its cells and spells its numbers. The current culture plays no part.</summary>
internal static partial class TableDialect
{
    /// <summary>What a spreadsheet leaves in a cell that it could not compute, in any of its languages. It starts as a comment does.</summary>
    public const string ErrorPattern = @"#(N/[ABD]|NV|[¡¿]?[\p{Lu}/0]+[!?]|#{2,}(?=\s*[,;|\t]\s*[-+.0-9]))(?![\p{L}0-9])";

    private const int LinesSampled = 400;

    // In order of preference. A space stands for any run of white space.
    private const string Separators = "\t;|, ";

    /// <summary>The separator that makes rows of numbers of the most lines.</summary>
    public static char FindSeparator(IReadOnlyList<string> lines)
    {
        int step = (lines.Count / LinesSampled) + 1;
        string[] sample = [.. lines.Where((_, index) => index % step == 0)];
        char? Elect(Func<string[], bool> votes) => Separators
            .Select(candidate => (candidate, sample.Count(line => votes(Split(line, candidate)))))
            .MaxBy(vote => vote.Item2) is (char separator, > 0) ? separator : null;

        // Where every row also has a remark, no line is numbers alone.
        return Elect(cells => IsData(cells) && cells.Count(IsNumber) > 1)
            ?? Elect(cells => cells.Length > 1 && cells.Take(2).Any(IsNumber) && !cells.Skip(1).All(IsNumber)) ?? ' ';
    }

    /// <summary>Trimmed cells, without quotes of either kind. Quotes that do not match, as in a title, are no more than text.</summary>
    public static string[] Split(string line, char separator) =>
    [
        .. (DelimitedText.Split(line, separator) ?? DelimitedText.Split(line.Replace('"', '\''), separator)!).Select(cell => cell.Trim('"', '\'').Trim()),
    ];

    public static bool IsNumber(string cell) => Number().IsMatch(cell);

    public static bool StartsWithError(string text) => LeadingError().IsMatch(text);

    public static bool IsUnit(string cell) => Unit().IsMatch(cell);

    public static bool IsMissing(string cell) => cell.ToUpperInvariant() is "" or "NA" or "NAN" or "N/A" or "#N/A" or "NULL" or "-";

    /// <summary>Whether the cells are numbers and gaps, perhaps after a name. "Band 2" is a title, not a named number.</summary>
    public static bool IsData(string[] cells) =>
        cells.Skip(1).All(cell => IsNumber(cell) || IsMissing(cell))
        && cells.Count(IsNumber) >= (cells.Length > 0 && IsName(cells[0]) ? 2 : 1);

    public static bool IsName(string cell) => !IsNumber(cell) && !IsMissing(cell);

    /// <summary>The decimal mark that the numbers themselves prove; the other mark can then only group thousands.</summary>
    public static char FindDecimalMark(IEnumerable<string> numbers, char separator, string path)
    {
        string? point = null, comma = null, doubtful = null, fraction = null;
        foreach (string number in numbers)
        {
            int last = number.AsSpan().LastIndexOfAny('.', ',');
            if (last < 0)
            {
                fraction ??= number is ['0', >= '0' and <= '9', ..] ? number : null;
            }
            else if (Thousands().IsMatch(number))
            {
                doubtful ??= number[last] == ',' ? number : null;
            }
            else if (number[last] == '.')
            {
                point ??= number;
            }
            else
            {
                comma ??= number;
            }
        }

        string? fault = (point, comma) switch
        {
            (not null, not null) => $"it has both decimal points ({point}) and decimal commas ({comma}). Use one kind",
            (null, null) when doubtful is not null => $"the comma in {doubtful} could mark decimals or thousands. Save it with decimal points",
            (null, null) when separator == ',' && fraction is not null =>
                $"commas seem to separate both cells and decimals (at \",{fraction}\"). Save it with decimal points, or with semicolons between cells",
            _ => null,
        };
        return fault is null ? (comma is null ? '.' : ',') : throw new FusionInputException($"{path}: {fault}.");
    }

    /// <summary>The value of a cell that <see cref="IsNumber"/> accepts. False if it is malformed or out of range.</summary>
    public static bool TryParse(string number, char decimalMark, out double value)
    {
        string plain = number.Replace(decimalMark == '.' ? "," : ".", "", StringComparison.Ordinal)
            .Replace(',', '.').Replace('\u2212', '-').Replace('D', 'e').Replace('d', 'e');
        plain = string.Concat(plain.Where(c => !char.IsWhiteSpace(c) && c is not ('\'' or '\u2019' or '%')));
        bool parsed = double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out value);
        value /= number.EndsWith('%') ? 100 : 1;
        return parsed && double.IsFinite(value);
    }

    [GeneratedRegex(@"^\s*(" + ErrorPattern + "|#{3,}$)")]
    private static partial Regex LeadingError();

    [GeneratedRegex(
        @"^([\[(].*[\])]|[nuµμ]m|(nano|micro)\p{L}+|[-–%1]?|percent|fraction|relative|(dimension|unit)less|none|a\.?u\.?|reflectance|response|units?)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Unit();

    // A plain space groups no digits: "400 500" is two numbers.
    [GeneratedRegex(
        @"^[-+\u2212]?(([0-9]+|[1-9][0-9]{0,2}([.,'\u2019\u00A0\u202F][0-9]{3}){1,5})([.,][0-9]+|\.)?|[.,][0-9]+)([eEdD][-+\u2212]?[0-9]+)?( ?%)?$",
        RegexOptions.ExplicitCapture)]
    private static partial Regex Number();

    [GeneratedRegex(@"^[-+\u2212]?[1-9][0-9]{0,2}((\.[0-9]{3})+|(,[0-9]{3})+)$", RegexOptions.ExplicitCapture)]
    private static partial Regex Thousands();
}
