using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Inputs.Regridding;

/// <summary>
/// The cube, of which some may be in memory: an inner window as it is wanted and, if there is a projection for that, a wider one as
/// jitter is found in it.
/// </summary>
internal readonly record struct HeldCube(PixelReader Reader, Projection Second)
{
    public RasterWindow Window { get; private init; }

    public RasterWindow Inner { get; private init; }

    /// <summary>Of the inner window.</summary>
    public MaskedImage Pixels { get; private init; }

    public MaskedImage ForJitter { get; private init; }

    /// <summary>Without a second projection the two windows are the same.</summary>
    public HeldCube Read(Worker worker, RasterWindow window, RasterWindow inner)
    {
        Arena arena = worker.Arena;
        if (!window.IsEmpty && window.Intersect(Inner) == window)
        {
            MaskedImage cut = Second.IsEmpty ? default : ForJitter.Crop(arena, Window, window);
            return this with { Window = window, Inner = inner, Pixels = Pixels.Crop(arena, Inner, inner), ForJitter = cut };
        }

        MaskedImage pixels = MaskedImage.Take(arena, inner, Reader.Channels);
        MaskedImage second = Second.IsEmpty ? default : MaskedImage.Take(arena, window, Second.Channels);
        for (int index = 0; !window.IsEmpty && index < Reader.Chunks(window).Count; index++)
        {
            if (Second.IsEmpty)
            {
                Reader.ReadChunk(worker, window, index, pixels);
                continue;
            }

            using var scope = arena.Scope();
            Planes planes = Planes.Read(worker, Reader.Source, Reader.Chunks(window)[index]);
            Image line = arena.ImageUncleared(1, window.Columns, Reader.Channels);
            for (int row = planes.Window.Row; row < planes.Window.EndRow; row++)
            {
                (Image projected, Slab<bool> valid) = second.SliceRows(row - window.Row, 1);
                ReadOnlySpan<float> values = planes.From(row, window.Column);
                if (row < inner.Row || row >= inner.EndRow)
                {
                    (Reader.Converter with { Projection = Second }).Convert(arena, values, planes.Step, new MaskedImage(projected, valid));
                    continue;
                }

                Reader.Converter.Convert(arena, values, planes.Step, new MaskedImage(line, valid), Second, projected);
                line.SlicePixels(inner.Column - window.Column, inner.Columns).Values.Span.CopyTo(pixels.Image.Row(row - inner.Row));
                valid.Span.Slice(inner.Column - window.Column, inner.Columns).CopyTo(pixels.SliceRows(row - inner.Row, 1).Valid);
            }
        }

        return this with { Window = window, Inner = inner, Pixels = pixels, ForJitter = second };
    }
}
