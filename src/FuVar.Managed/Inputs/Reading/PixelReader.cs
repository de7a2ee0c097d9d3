using FuVar.Compute;
using FuVar.Patches;

namespace FuVar.Inputs.Reading;

/// <summary>Reads windows of a stage as the pixels of a <see cref="PixelConverter"/>.</summary>
internal readonly record struct PixelReader(RasterStage Source, BandSelection Selection, Projection Projection = default)
{
    public PixelConverter Converter => new(Selection, Projection);

    public int Channels => Converter.Channels;

    public static long Bytes(RasterWindow extent, int bands) => (RowChunks.MostPixels(extent, bands) * bands * sizeof(float)) + PixelConverter.Bytes(bands);

    public RowChunks Chunks(RasterWindow window) => new(window, Source.Shape.Bands);

    public void Read(Worker worker, RasterWindow window, MaskedImage destination)
    {
        for (int chunk = 0; chunk < Chunks(window).Count; chunk++)
        {
            ReadChunk(worker, window, chunk, destination);
        }
    }

    /// <summary>Reads one of a window's chunks to its place in the window's image.</summary>
    public void ReadChunk(Worker worker, RasterWindow window, int index, MaskedImage destination)
    {
        using var scope = worker.Arena.Scope();
        RasterWindow chunk = Chunks(window)[index];
        Planes planes = Planes.Read(worker, Source, chunk);
        Converter.Convert(worker.Arena, planes.Values, planes.Step, destination.SliceRows(chunk.Row - window.Row, chunk.Rows));
    }
}
