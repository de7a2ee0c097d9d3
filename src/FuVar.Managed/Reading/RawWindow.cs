using FuVar.Compute;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Reading;

/// <summary>A window of a source as it was read, chunk after chunk: the least memory that can hold it.</summary>
internal readonly record struct RawWindow(PixelReader Reader, RasterWindow Window, Slab<float> Values)
{
    public RowChunks Chunks => Reader.Chunks(Window);

    public void ReadChunk(Worker worker, int index) => Reader.Source.Read(worker, Chunks[index], PlanesOf(Chunks[index]));

    /// <summary>The scaled pixels of a part of the window.</summary>
    public MaskedImage Pixels(Arena arena, RasterWindow part)
    {
        MaskedImage pixels = MaskedImage.Take(arena, part, Reader.Channels);
        for (int row = part.Row; row < part.EndRow; row++)
        {
            RasterWindow chunk = Chunks[(row - Window.Row) / Chunks[0].Rows];
            Reader.Convert(arena, PlanesOf(chunk)[chunk.IndexOf(row, part.Column)..], (int)chunk.PixelCount, pixels.SliceRows(row - part.Row, 1));
        }

        return pixels;
    }

    private Span<float> PlanesOf(RasterWindow chunk)
    {
        int bands = Reader.Source.Shape.Bands;
        return Values.Span.Slice(Window.IndexOf(chunk.Row, chunk.Column) * bands, (int)chunk.PixelCount * bands);
    }
}
