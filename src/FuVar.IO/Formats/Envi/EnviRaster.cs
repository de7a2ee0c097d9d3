namespace FuVar.IO.Envi;

/// <summary>An ENVI image, read without any native library.</summary>
internal sealed class EnviRaster : RasterFile
{
    private readonly EnviData _data;

    private EnviRaster(string path, EnviHeader header, EnviLayout layout, List<string> notes)
        : base(path, $"ENVI {layout.Interleave}{(layout.BigEndian ? ", big-endian" : "")}", layout.Shape, layout.Type)
    {
        Metadata = EnviBands.Describe(header, Shape.Bands, notes) with { Georeference = EnviMapInfo.Read(header) };
        Codings = EnviBands.Codings(header, Shape.Bands, notes);
        IsSwath = Metadata.Georeference is null && (header["geo points"] ?? header["rpc info"]) is not null;
        _data = OpenData(path, header, layout, notes);
        (Files, Notes) = ([_data.Path, header.Path], notes);
    }

    public static EnviRaster Open(string path)
    {
        EnviHeader header = ReadHeader(path);
        if (EnviBands.IsLibrary(header))
        {
            throw new FusionInputException($"{path} is a spectral library, not an image. It can be given as --endmembers.");
        }

        List<string> notes = [];
        return new EnviRaster(path, header, EnviLayout.From(header, notes), notes);
    }

    /// <summary>Reads the header of an image that is named by either of its files.</summary>
    public static EnviHeader ReadHeader(string path) => EnviHeader.Read(EnviFiles.IsHeader(path) ? path : EnviFiles.FindHeader(path)
        ?? throw new FusionInputException($"{path} has no ENVI header beside it, such as {System.IO.Path.ChangeExtension(path, ".hdr")}."));

    public static EnviData OpenData(string path, EnviHeader header, EnviLayout layout, List<string> notes) =>
        new(EnviFiles.IsHeader(path) ? EnviFiles.FindData(path, layout.FileBytes) : path, layout, notes);

    private protected override void ReadInside(RasterWindow window, Span<float> destination) => _data.Read(window, Codings, destination);

    private protected override void Close() => _data.Dispose();
}
