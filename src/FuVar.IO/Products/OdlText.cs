using System.Xml;
using System.Xml.Linq;

namespace FuVar.IO.Products;

/// <summary>Reads the <c>GROUP = …</c> and <c>KEY = value</c> text of Landsat and HDF-EOS into the tree that its XML form would give.</summary>
internal static class OdlText
{
    // Real files nest four deep and have a few hundred lines.
    private const int DeepestGroup = 32, MostFields = 100_000;

    public static MetadataFields Parse(string file, string text)
    {
        var fields = new MetadataFields(file, new XElement("root"));
        var open = new Stack<XElement>([fields.Element]);
        int count = 0;
        foreach (ReadOnlySpan<char> line in text.AsSpan().EnumerateLines())
        {
            if (line.IndexOf('=') is not (> 0 and int equals) || line[..equals].IsWhiteSpace())
            {
                continue;
            }

            (string key, string value) = (line[..equals].Trim().ToString(), line[(equals + 1)..].Trim().Trim('"').ToString());
            bool opens = key is "GROUP" or "OBJECT";
            if (key is "END_GROUP" or "END_OBJECT")
            {
                _ = open.Count > 1 ? open.Pop() : throw fields.Fault("a group ends that never began");
                continue;
            }

            if (++count > MostFields || open.Count > DeepestGroup)
            {
                throw fields.Fault($"it has over {MostFields} fields, or groups nested over {DeepestGroup} deep");
            }

            var element = new XElement(XmlConvert.EncodeLocalName(opens && value.Length > 0 ? value : key), opens ? null : value);
            open.Peek().Add(element);
            if (opens)
            {
                open.Push(element);
            }
        }

        return open.Count == 1 ? fields : throw fields.Fault($"it is cut short inside {open.Peek().Name}");
    }
}
