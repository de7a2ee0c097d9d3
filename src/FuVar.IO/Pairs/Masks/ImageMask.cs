using System.Globalization;
using System.Text.RegularExpressions;
using FuVar.IO.Products;
using FuVar.IO.Text;

namespace FuVar.IO;

/// <summary>
/// An image, on any grid, that marks what to leave out. With no rule, SCL, QA_PIXEL, Fmask, UDM2 and EMIT's mask are known by
/// their names, and in any other all but 0 is a mark. A mask with as many bands as the image speaks for each band apart.
/// </summary>
/// <param name="Path">The file, or <c>file:variable</c>.</param>
public sealed partial record ImageMask(string Path)
{
    // Images are read as float32, which would lose the low bits of larger numbers.
    private const int HighestBit = 23;

    /// <summary>The values that are marks.</summary>
    public IReadOnlyList<int> Values { get; init => field = value ?? []; } = [];

    /// <summary>The bits that are marks, where 0 is the lowest.</summary>
    public IReadOnlyList<int> Bits { get; init => field = value ?? []; } = [];

    /// <summary>The mask's bands that count, from 1. Left out, all do.</summary>
    public IReadOnlyList<int> Bands { get; init => field = value ?? []; } = [];

    internal bool HasRule => Values.Count + Bits.Count + Bands.Count > 0;

    internal MaskRule Rule => Bits.All(bit => bit is >= 0 and <= HighestBit)
        ? new() { Values = Values, Bits = MaskRule.BitsOf(Bits), Bands = [.. Bands.Select(band => band - 1)] }
        : throw new FusionInputException($"{Path}: a mask's bits count from 0 to {HighestBit}, and {string.Join(", ", Bits)} were given.");

    /// <summary>Reads a name that may end in any of <c>:values=3,8</c>, <c>:bits=1,3</c> and <c>:bands=6</c>.</summary>
    /// <exception cref="FusionInputException">A list is not one of whole numbers.</exception>
    public static ImageMask Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        if (File.Exists(text) || Suffix().Match(text) is not { Success: true } suffix)
        {
            return new ImageMask(text);
        }

        int Number(string item) => int.TryParse(item, CultureInfo.InvariantCulture, out int number) ? number
            : throw new FusionInputException($"The mask {text} has \"{Excerpt.Of(item)}\" where a whole number belongs.");
        int[] numbers = [.. suffix.Groups["list"].Value.Split(',').Select(Number)];
        ImageMask mask = Parse(text[..suffix.Index]);
        return suffix.Groups["key"].Value switch
        {
            "values" => mask with { Values = [.. mask.Values, .. numbers] },
            "bits" => mask with { Bits = [.. mask.Bits, .. numbers] },
            _ => mask with { Bands = [.. mask.Bands, .. numbers] },
        };
    }

    /// <summary>The rule as the end of "where the mask …".</summary>
    internal string Describe()
    {
        string[] marks =
        [
            .. Values.Count > 0 ? [$"is {string.Join(" or ", Values)}"] : Array.Empty<string>(),
            .. Bits.Count > 0 ? [$"has bit {string.Join(" or ", Bits)} set"] : Array.Empty<string>(),
        ];
        return (marks.Length > 0 ? string.Join(" or ", marks) : "is not 0") + (Bands.Count > 0 ? $" in band {string.Join(" or ", Bands)}" : "");
    }

    [GeneratedRegex(":(?<key>values|bits|bands)=(?<list>[^:]*)$")]
    private static partial Regex Suffix();
}
