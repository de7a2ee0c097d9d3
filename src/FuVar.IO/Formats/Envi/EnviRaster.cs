using FuVar.IO.Formats;
using FuVar.IO.Samples;
using FuVar.IO.Text;

namespace FuVar.IO.Envi;

/// <summary>An ENVI image, read without any native library.</summary>
internal sealed class EnviRaster : ImageReader
{
    private readonly RawBlock _data;

    private EnviRaster(string path, EnviHeader header, EnviLayout layout, List<string> notes)
        : base($"ENVI {layout.Interleave}{(layout.BigEndian ? ", big-endian" : "")}{(layout.IsGzip ? ", gzip" : "")}", layout.Shape, layout.Type)
    {
        RasterMetadata own = EnviBands.Describe(header, Shape.Bands, notes) with
        {
            Georeference = EnviMapInfo.Read(header, notes),
            AcquisitionTime = Timestamps.Parse(header["acquisition time"]),
        };
        BandCoding[] codings = EnviBands.Codings(header, Shape.Bands);
        IsSwath = own.Georeference is null && (header["geo points"] ?? header["rpc info"]) is not null;
        _data = layout.OpenData(path, notes);
        List<string> files = [_data.Bytes.Name, header.Path];
        (Metadata, Codings) = AuxSidecar.Beside(_data.Bytes.Name, Shape.Bands, notes)?.Complete(own, codings, notes, files) ?? (own, codings);
        Files = files;
        Notes = notes;
    }

    public static EnviRaster Open(string path)
    {
        EnviHeader header = ReadHeader(path);
        if (EnviBands.IsLibrary(header))
        {
            throw new FusionInputException($"{path} is a spectral library, not an image. It can be given as {Caller.Names("--endmembers", "the endmembers")}.");
        }

        List<string> notes = [];
        return new EnviRaster(path, header, EnviLayout.From(header, notes), notes);
    }

    /// <summary>Reads the header of an image that is named by either of its files.</summary>
    public static EnviHeader ReadHeader(string path) => EnviHeader.Read(EnviFiles.IsHeader(path) ? path : EnviFiles.FindHeader(path)
        ?? throw new FusionInputException($"{path} has no ENVI header beside it, such as {Path.ChangeExtension(path, ".hdr")}."));

    public override void Read(RasterWindow window, ReadOnlySpan<BandCoding> codings, Span<float> destination) =>
        _data.Read(codings, new Planes(window, destination));

    public override void Dispose() => _data.Bytes.Dispose();
}
