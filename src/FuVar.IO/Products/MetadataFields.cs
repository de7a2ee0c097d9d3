using System.Globalization;
using System.Xml.Linq;
using FuVar.IO.Files;
using FuVar.IO.Text;

namespace FuVar.IO.Products;

/// <summary>The fields below one element of a product's metadata, with errors that name the file.</summary>
internal readonly record struct MetadataFields(string File, XElement Element)
{
    public static MetadataFields FromXml(string path) => new(path, XmlFile.Read(path));

    /// <summary>A time in UTC in one of the given forms; null if it is none.</summary>
    public static DateTimeOffset? ParseTime(string text, params string[] forms) =>
        DateTimeOffset.TryParseExact(text, forms, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset time) ? time : null;

    /// <summary>The first of these files that exists.</summary>
    public static string? FirstFile(string stem, params IEnumerable<string> endings) =>
        endings.Select(ending => stem + ending).FirstOrDefault(InputFile.Exists);

    public IEnumerable<MetadataFields> All(string name)
    {
        string file = File;
        return Element.Descendants(name).Select(element => new MetadataFields(file, element));
    }

    public MetadataFields? Find(string name) => Element.Descendants(name).FirstOrDefault() is { } element ? new(File, element) : null;

    public MetadataFields Require(string name) => Find(name) ?? throw Fault($"it has no {name}");

    public string? Text(string name) => Find(name)?.Element.Value.Trim();

    public double Number(string name) => Require(name).Number();

    public double Number() => ToNumber(Element.Value);

    /// <summary>The numbers of a list such as <c>(1.5, 2)</c>.</summary>
    public double[] Numbers() => [.. Element.Value.Trim('(', ')').Split(',').Select(ToNumber)];

    /// <summary>The full name of a file that the metadata name, which must lie below them.</summary>
    public string Member(string relative)
    {
        string[] steps = relative.Trim().Split('/', '\\');
        return steps.Any(step => step is "" or ".." || step.Contains(':', StringComparison.Ordinal) || step.Any(char.IsControl))
            ? throw Fault($"it names \"{Excerpt.Of(relative)}\", which is no file inside the product")
            : Path.Join([Path.GetDirectoryName(File), .. steps.Where(step => step != ".")]);
    }

    public FusionInputException Fault(string cause) => new($"{File} cannot be read as a product's metadata: {cause}.");

    private double ToNumber(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number)
        ? number
        : throw Fault($"{Element.Name} is \"{Excerpt.Of(text)}\", where a number belongs");
}
