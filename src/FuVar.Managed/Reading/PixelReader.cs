using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Reading;

/// <summary>The bands of an image that a fusion uses, in the order it uses them, with a factor on each.</summary>
internal readonly record struct BandSelection(Slab<int> Bands, Slab<float> Scales)
{
    public int Count => Bands.Length;
}

/// <summary>The coordinates in which a tiled method sees the hyperspectral image: weights · (spectrum − origin).</summary>
internal readonly struct Projection
{
    private readonly ChannelMap _map;
    private readonly Slab<float> _offset;

    /// <param name="worker">Holds the projection in its arena.</param>
    /// <param name="weights">One spectrum of weights per coordinate.</param>
    /// <param name="origin">A spectrum, or empty for zero.</param>
    public Projection(Worker worker, Matrix weights, ReadOnlySpan<double> origin)
    {
        _map = new ChannelMap(worker.Arena, weights.Transposed(worker.Arena));
        _offset = worker.Arena.Take<float>(Image.StrideOf(weights.Rows));
        for (int i = 0; i < weights.Rows && !origin.IsEmpty; i++)
        {
            _offset[i] = (float)System.Numerics.Tensors.TensorPrimitives.Dot<double>(weights.Row(i), origin);
        }
    }

    public bool IsEmpty => _offset.IsEmpty;

    public int Channels => _map.Outputs;

    public void Apply(Image spectra, Image coordinates)
    {
        _map.Apply(spectra, coordinates);
        PixelSums.Subtract(coordinates, _offset);
    }
}

/// <summary>Reads windows of a source as scaled, and optionally projected, pixels. A pixel that misses any band is zero and not valid.</summary>
internal readonly record struct PixelReader(RasterStage Source, BandSelection Selection, Projection Projection = default)
{
    private const int Run = 96;

    public int Channels => Projection.IsEmpty ? Selection.Count : Projection.Channels;

    public static long Bytes(RasterWindow extent, int bands) => (RowChunks.MostPixels(extent, bands) * bands * sizeof(float)) + Image.Bytes(Run + 16, bands);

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
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        RasterWindow chunk = Chunks(window)[index];
        Span<float> planes = arena.TakeUncleared<float>((int)chunk.PixelCount * Source.Shape.Bands);
        Source.Read(worker, chunk, planes);
        Convert(arena, planes, (int)chunk.PixelCount, destination.SliceRows(chunk.Row - window.Row, chunk.Rows));
    }

    /// <summary>Fills the destination from the start of each of the source's planes.</summary>
    [MethodImpl(Simd.Hot)]
    public void Convert(Arena arena, ReadOnlySpan<float> planes, int planeStep, MaskedImage destination)
    {
        using var scope = arena.Scope();
        (Image image, Slab<bool> valid) = destination;
        Span<float> squares = arena.TakeUncleared<float>(Run);
        Image scratch = arena.ImageUncleared(1, Run, Selection.Count);
        for (int first = 0; first < image.PixelCount; first += Run)
        {
            int count = Math.Min(Run, image.PixelCount - first);
            Image result = image.SlicePixels(first, count), spectra = Projection.IsEmpty ? result : scratch.SlicePixels(0, count);
            Interleaving.Gather(planes[first..], planeStep, Selection.Bands, Selection.Scales, spectra);
            PixelSums.Squares(spectra, squares);
            for (int i = 0; i < count; i++)
            {
                valid[first + i] = float.IsFinite(squares[i]);
            }

            if (!Projection.IsEmpty)
            {
                Projection.Apply(spectra, result);
            }

            Masks.FillInvalid(result, valid.Slice(first, count), 0);
        }
    }
}
