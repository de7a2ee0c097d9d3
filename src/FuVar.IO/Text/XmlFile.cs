using System.Xml;
using System.Xml.Linq;

namespace FuVar.IO.Text;

/// <summary>Reads a product's XML, within limits and without any DTD, so that it can name no other file or address.</summary>
internal static class XmlFile
{
    // EnMAP's metadata, the largest known, has 5 MiB and 100,000 elements.
    private const int MostBytes = 64 << 20, MostNodes = 2_000_000, DeepestElement = 64;

    /// <summary>The root element, with no namespace on any name.</summary>
    public static XElement Read(string path)
    {
        var settings = new XmlReaderSettings { DtdProcessing = DtdProcessing.Prohibit, XmlResolver = null, IgnoreWhitespace = true };
        using var reader = XmlReader.Create(new StringReader(TextFile.Read(path, MostBytes).TrimStart()), settings);
        XElement holder = new("document"), current = holder;
        try
        {
            for (int nodes = 0; reader.Read(); nodes += 1 + reader.AttributeCount)
            {
                current = nodes <= MostNodes && reader.Depth <= DeepestElement ? Take(reader, current)
                    : throw new FusionInputException($"{path} is beyond the limits for XML of {MostNodes} nodes, nested {DeepestElement} deep.");
            }
        }
        catch (XmlException error)
        {
            string cause = error.Message.Contains("DTD", StringComparison.Ordinal) ? "it declares a DTD, which is never read" : Excerpt.Of(error.Message, 200);
            throw new FusionInputException($"{path} cannot be read as XML: {cause.TrimEnd('.')}.", error);
        }

        XElement root = holder.Elements().First();
        root.Remove();
        return root;
    }

    /// <summary>Adds the reader's node to the open element, and returns the one that is open after it.</summary>
    private static XElement Take(XmlReader reader, XElement open)
    {
        switch (reader.NodeType)
        {
            case XmlNodeType.Element:
                var element = new XElement(reader.LocalName);
                while (reader.MoveToNextAttribute())
                {
                    if (reader.NamespaceURI != XNamespace.Xmlns.NamespaceName)
                    {
                        element.SetAttributeValue(reader.LocalName, reader.Value);
                    }
                }

                reader.MoveToElement();
                open.Add(element);
                return reader.IsEmptyElement ? open : element;
            case XmlNodeType.EndElement:
                return open.Parent!;
            case XmlNodeType.Text or XmlNodeType.CDATA:
                open.Add(new XText(reader.Value));
                return open;
            default:
                return open;
        }
    }
}
