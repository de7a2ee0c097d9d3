using System.Formats.Tar;
using System.IO.Compression;
using System.Xml.Linq;
using FuVar.IO.Files;
using FuVar.IO.Text;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Formats;

public sealed class ArchiveTests : IDisposable
{
    private static readonly Cube Image = Counting(new RasterShape(37, 53, 3));

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    /// <summary>A zip, tar or tar.gz by its name; a zip whose name says "stored" is not compressed.</summary>
    internal static byte[] Pack(string name, params (string Name, byte[] Bytes)[] members)
    {
        using var bytes = new MemoryStream();
        if (name.EndsWith(".zip", StringComparison.Ordinal))
        {
            using var zip = new ZipArchive(bytes, ZipArchiveMode.Create, leaveOpen: true);
            foreach ((string member, byte[] content) in members)
            {
                ZipArchiveEntry entry =
                    zip.CreateEntry(member, name.Contains("stored", StringComparison.Ordinal) ? CompressionLevel.NoCompression : CompressionLevel.Optimal);
                entry.LastWriteTime = new DateTimeOffset(2020, 1, 1, 0, 0, 0, TimeSpan.Zero);
                using Stream stream = entry.Open();
                stream.Write(content);
            }
        }
        else
        {
            using Stream? gzip = name.EndsWith("gz", StringComparison.Ordinal) ? new GZipStream(bytes, CompressionLevel.Fastest, leaveOpen: true) : null;
            using var tar = new TarWriter(gzip ?? bytes, leaveOpen: true);
            foreach ((string member, byte[] content) in members)
            {
                using var data = new MemoryStream(content);
                tar.WriteEntry(new UstarTarEntry(TarEntryType.RegularFile, member) { DataStream = data, ModificationTime = DateTimeOffset.UnixEpoch });
            }
        }

        return bytes.ToArray();
    }

    [Theory]
    [InlineData("p.zip")]
    [InlineData("stored.zip")]
    [InlineData("p.tar")]
    [InlineData("p.tar.gz")]
    public void AnEnviImageIsReadInsideAnArchiveByEitherName(string name)
    {
        string archive = Write(name, Pack(name, [.. EnviMembers(), ("__MACOSX/in/._a.img", [1])]));
        Bundle bundle = Bundle.Open(archive);
        Assert.Equal(["in/a.hdr", "in/a.img"], bundle.Members);
        foreach (string member in bundle.Members)
        {
            using var file = RasterFile.Open(bundle.PathOf(member));
            Assert.Equal(Image.Values(new RasterWindow(30, 3, 5, 7)), file.Values(new RasterWindow(30, 3, 5, 7)));
            Assert.Equal(Image.Values(), file.Values());
            Assert.Equal([archive], file.Files);
        }

        AssertRefused(() => Read(bundle.PathOf("in/b.img")), "does not exist");
        AssertRefused(() => Read(archive), "is an archive");
    }

    [SkippableTheory]
    [InlineData("p.zip", "b.tif", "-co COMPRESS=DEFLATE")]
    [InlineData("p.tar", "b.tif", "-co COMPRESS=LZW")]
    [InlineData("stored.zip", "b.jp2", "-of JP2OpenJPEG -ot UInt16 -co REVERSIBLE=YES -co QUALITY=100")]
    [InlineData("p.zip", "b.jp2", "-of JP2OpenJPEG -ot UInt16 -co REVERSIBLE=YES -co QUALITY=100")]
    [InlineData("p.zip", "b.nc", "-of netCDF -co FORMAT=NC4")]
    public void GdalReadsMembers(string name, string member, string options)
    {
        string loose = GdalTools.Translate(_folder.Save("a.img", Image, At(300_000, 5_000_000, 30)), _folder[member], options);
        using var file = RasterFile.Open(Path.Join(Write(name, Pack(name, ($"in é/{member}", File.ReadAllBytes(loose)))), "in é", member));
        Assert.Equal(Image.Values(), file.Values());
        Assert.Equal(At(300_000, 5_000_000, 30).Georeference, file.Metadata.Georeference);
    }

    [SkippableFact]
    public void AVrtInAnArchiveCannotReachOutOfIt()
    {
        string vrt = GdalTools.Translate(_folder.Save("a.img", Image), _folder["b.vrt"], "-of VRT");
        AssertRefused(() => Read(Write("p.zip", Pack("p.zip", ("b.vrt", File.ReadAllBytes(vrt)))) + "/b.vrt"), "cannot be read");
    }

    [Fact]
    public void ArchivesNestTwoDeep()
    {
        byte[] inner = Pack("i.zip", EnviMembers());
        string two = Write("two.tar.gz", Pack("two.tar.gz", ("x/I.ZIP", inner))),
            three = Write("three.zip", Pack("three.zip", ("two.tar.gz", File.ReadAllBytes(two))));
        Assert.Equal(Image.Values(), Read(Bundle.Open(two + "/x/I.ZIP").PathOf("in/a.img")));
        AssertRefused(() => Read(three + "/two.tar.gz/x/I.ZIP/in/a.img"), "nested");
    }

    [Theory]
    [InlineData("p.zip", "../a.txt")]
    [InlineData("p.zip", "a\\..\\..\\b.txt")]
    [InlineData("p.zip", "C:/a.txt")]
    [InlineData("p.tar", "/a.txt")]
    public void APathThatLeavesTheProductIsRefused(string name, string member)
    {
        AssertRefused(() => Bundle.Open(Write(name, Pack(name, (member, [1])))), "leaves the archive");
        AssertRefused(() => Bundle.Open(_folder.Root).PathOf(member), "leaves the product");
    }

    [Fact]
    public void TooManyEntriesAreRefused() => AssertRefused(
        () => Bundle.Open(
            Write("stored.zip", Pack("stored.zip", [.. Enumerable.Range(0, Archive.MostEntries + 1).Select(index => ($"{index}", Array.Empty<byte>()))]))),
        "limits of 100000 entries");

    [Theory]
    [InlineData("p.zip")]
    [InlineData("p.tar")]
    [InlineData("p.tar.gz")]
    public void ADownloadThatBrokeOffIsRefused(string name)
    {
        byte[] whole = Pack(name, EnviMembers());
        AssertRefused(() => Read(Write(name, whole[..(whole.Length / 2)]) + "/in/a.img"), name, "truncated");
    }

    [Fact]
    public void AWrongChecksumIsRefusedAndAReplacedArchiveIsReadAfresh()
    {
        byte[] zip = Pack("p.zip", ("a.txt", "some words"u8.ToArray()));
        Assert.Equal("some words", TextFile.Read(Write("p.zip", zip) + "/a.txt"));
        zip[zip.AsSpan().IndexOf("PK\x01\x02"u8) + 16] ^= 1;
        AssertRefused(() => TextFile.Read(Write("p.zip", [.. zip, 0]) + "/a.txt"), "checksum");
    }

    [Fact]
    public void XmlLosesItsNamespaces()
    {
        XElement root =
            XmlFile.Read(Write("a.xml", "\uFEFF<?xml version='1.0'?><n:a xmlns:n='urn:n' xmlns='urn:d'><b n:id='1'>2 &lt; 3</b><c/></n:a>"u8.ToArray()));
        Assert.Equal("<a><b id=\"1\">2 &lt; 3</b><c /></a>", root.ToString(SaveOptions.DisableFormatting));
    }

    [Fact]
    public void XmlWithEntitiesOrEndlessDepthIsRefused()
    {
        File.WriteAllText(_folder["other.txt"], "other");
        File.WriteAllText(_folder["a.xml"], $"<!DOCTYPE a [<!ENTITY e SYSTEM '{_folder["other.txt"]}'>]><a>&e;</a>");
        AssertRefused(() => XmlFile.Read(_folder["a.xml"]), "a.xml", "DTD");
        File.WriteAllText(_folder["a.xml"], string.Concat(Enumerable.Repeat("<a>", 100_000)));
        AssertRefused(() => XmlFile.Read(_folder["a.xml"]), "a.xml", "limits");
    }

    private (string Name, byte[] Bytes)[] EnviMembers()
    {
        _folder.WriteEnvi("", Image);
        return [("in/a.hdr", File.ReadAllBytes(_folder["a.hdr"])), ("./in/a.img", File.ReadAllBytes(_folder["a.img"]))];
    }

    private string Write(string name, byte[] bytes)
    {
        File.WriteAllBytes(_folder[name], bytes);
        return _folder[name];
    }
}
