using FuVar.IO.Files;
using FuVar.IO.Formats;
using FuVar.IO.Samples;

namespace FuVar.IO.Envi;

/// <summary>Writes a band-sequential ENVI image.</summary>
internal sealed class EnviWriter(string path, StagedFile data, RasterShape shape, SampleEncoder encoder, string header, bool overwrite)
    : ImageWriter(data, shape, encoder)
{
    private StagedFile? _header;

    public override IEnumerable<StagedFile> Finished => [Data, _header!];

    // Readers prefer NAME.img.hdr to NAME.hdr, so one left from the replaced image would misdescribe this one.
    public override IEnumerable<string> Stale => [.. base.Stale, FileIdentity.Resolve(path + ".hdr")];

    public static string HeaderPath(string dataPath) => Path.ChangeExtension(dataPath, ".hdr");

    public static void RequireWritable(string path)
    {
        string headerPath = HeaderPath(path);
        if (File.Exists(headerPath) && !File.Exists(path) && EnviFiles.DataCandidates(headerPath) is [string other, ..])
        {
            throw new FusionInputException($"Writing {path} would replace {headerPath}, the header of {other}; choose another name.");
        }
    }

    public override void Start(bool isNew)
    {
        _header = StagedFile.Create(HeaderPath(path), overwrite);
        _header.WriteText(header);
        if (isNew)
        {
            Data.Reserve(Shape.ValueCount * Encoder.Type.Size());
        }
    }

    public override void Dispose()
    {
        _header?.Dispose();
        base.Dispose();
    }
}
