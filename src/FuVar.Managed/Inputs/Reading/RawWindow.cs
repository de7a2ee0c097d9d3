using FuVar.Compute;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Inputs.Reading;

/// <summary>A window of a source as it was read, chunk after chunk: the least memory that can hold it.</summary>
internal readonly record struct RawWindow(PixelReader Reader, RasterWindow Window, Slab<float> Values)
{
    public Blocks Chunks => Reader.Source.PiecesOf(Window);

    public void ReadChunk(Worker worker, int index) => Reader.Source.Read(worker, Chunks[index], PlanesOf(Chunks[index]).Values);

    /// <summary>The scaled pixels of a part of the window.</summary>
    public MaskedImage Pixels(Arena arena, RasterWindow part)
    {
        MaskedImage pixels = MaskedImage.Take(arena, part, Reader.Channels);
        (Blocks chunks, PixelConverter converter) = (Chunks, Reader.Converter);
        for (int index = 0; index < chunks.Count; index++)
        {
            Planes planes = PlanesOf(chunks[index]);
            RasterWindow shared = part.Intersect(planes.Window);
            for (int row = shared.Row; row < shared.EndRow && shared.Columns > 0; row++)
            {
                int first = part.IndexOf(row, shared.Column);
                var line = new MaskedImage(pixels.Image.SlicePixels(first, shared.Columns), pixels.Valid.Slice(first, shared.Columns));
                converter.Convert(arena, planes.From(row, shared.Column), planes.Step, line);
            }
        }

        return pixels;
    }

    private Planes PlanesOf(RasterWindow chunk)
    {
        int bands = Reader.Source.Shape.Bands;
        return new Planes(chunk, Values.Span.Slice(Chunks.PixelsBefore(chunk) * bands, (int)chunk.PixelCount * bands));
    }
}
