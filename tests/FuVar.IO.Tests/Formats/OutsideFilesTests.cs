using System.IO.Compression;
using FuVar.IO.Files;
using FuVar.IO.Tests.Products;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Formats;

/// <summary>An input must not pass off another file's bytes as its pixels.</summary>
public sealed class OutsideFilesTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public void ARawBandMustLieInItsVrtsFolder()
    {
        RequireGdal();
        Directory.CreateDirectory(_folder["input"]);
        string Vrt(string source) => _folder.Text("input/a.vrt", "<VRTDataset rasterXSize='2' rasterYSize='1'>"
            + $"<VRTRasterBand dataType='Byte' band='1' subClass='VRTRawRasterBand'><SourceFilename relativeToVRT='1'>{source}</SourceFilename>"
            + "</VRTRasterBand></VRTDataset>");
        _folder.Text("input/own.raw", "AB");
        _folder.Text("other.txt", "CD");
        Assert.Equal([65, 66], Read(Vrt("own.raw")));
        AssertRefused(() => Read(Vrt("../other.txt")), "other.txt", "outside");
    }

    [SkippableTheory]
    [InlineData("SR_B2")]
    [InlineData("QA_PIXEL")]
    public void AProductsMemberMayNotBeAVrt(string member)
    {
        string product = _folder.Landsat();
        GdalTools.Translate(_folder.Image("other.tif", 30, (_, _, _) => 1), _folder[$"{Imitations.LandsatStem}_{member}.TIF"], "-of VRT");
        AssertRefused(() => Imitations.Open(product), member, "is a VRT");
    }

    [SkippableTheory]
    [InlineData("a.h5", "f.create_dataset('cube', (2, 2, 3), 'f4', external=[(folder + '/a.img', 0, 48)])")]
    [InlineData("a.nc", "f.create_dataset('cube', (2, 2, 3), 'f4', external=[(folder + '/a.img', 0, 48)])")]
    [InlineData("a.zip/a.h5", "f.create_dataset('cube', (2, 2, 3), 'f4', external=[(folder + '/a.img', 0, 48)])")]
    [InlineData("a.h5", "f['cube'] = h5py.ExternalLink(folder + '/other.h5', 'own')")]
    [InlineData("a.h5", "v = h5py.VirtualLayout((2, 2, 3), 'f4'); v[:] = h5py.VirtualSource(other['own']); f.create_virtual_dataset('cube', v)")]
    public void Hdf5ValuesMustLieInTheirFile(string name, string script)
    {
        RequireGdal();
        Needs.Present(Directory.Exists("/usr/lib/python3/dist-packages/h5py"), "h5py is not installed (Debian: python3-h5py).");
        _folder.WriteEnvi("");
        string file = Path.GetFileName(name);
        GdalTools.Run("/usr/bin/python3", "-c", "import h5py, sys; folder = sys.argv[1]; other = h5py.File(folder + '/other.h5', 'w'); "
            + $"other['own'] = [[[7.0] * 3] * 2] * 2; f = h5py.File(folder + '/{file}', 'w'); {script}", _folder.Root);
        File.WriteAllBytes(_folder["a.zip"], ArchiveTests.Pack("a.zip", (file, File.ReadAllBytes(_folder[file]))));
        AssertRefused(() => Read(_folder[name]), "\"cube\" in another file");
        Assert.All(Read(_folder["other.h5"]), value => Assert.Equal(7, value));
    }

    [SkippableFact]
    public void AZarrChunkMayNotBeALinkOutOfItsStore()
    {
        Skip.If(OperatingSystem.IsWindows(), "Links need a privilege.");
        string store = GdalTools.Translate(_folder.WriteEnvi(""), _folder["a.zarr"], "-of Zarr -b 1");
        Assert.Equal(Counting(Small).Values()[..15], Read(store));
        string chunk = Directory.GetFiles(store, "0.0", SearchOption.AllDirectories).Single();
        File.Move(chunk, _folder["other.bin"]);
        File.CreateSymbolicLink(chunk, _folder["other.bin"]);
        AssertRefused(() => Read(store), "0.0", "leads out");
    }

    [Fact]
    public void AGzipThatSwellsIsMeasuredBeforeItIsKept()
    {
        const int Length = 4 << 20;
        using (var gzip = new GZipStream(File.Create(_folder["zeros.gz"]), CompressionLevel.Optimal))
        {
            gzip.Write(new byte[Length]);
        }

        InputBytes Open() => InputBytes.Open(_folder["zeros.gz"]);
        using InputBytes packed = Open();
        Assert.Equal((Length, Length / 4), (UnpackedFile.MeasureGzip(packed, long.MaxValue), UnpackedFile.MeasureGzip(packed, Length / 4)));
        AssertRefused(() => UnpackedFile.OpenGzip(_folder.Root, "zeros.gz", Open, 2 * Length, () => throw new FusionInputException("measured")), "measured");
    }
}
