using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Inputs.Reading;

/// <summary>The bands of an image that a fusion uses, in the order it uses them, with a factor on each.</summary>
internal readonly record struct BandSelection(Slab<int> Bands, Slab<float> Scales)
{
    public int Count => Bands.Length;
}

/// <summary>Turns planes into scaled, and optionally projected, pixels. A pixel that misses any band is zero and not valid.</summary>
internal readonly record struct PixelConverter(BandSelection Selection, Projection Projection = default)
{
    // Pixels at a time: few enough to stay in the cache, and a whole number of the matrix product's blocks.
    private const int Run = 96;

    public int Channels => Projection.IsEmpty ? Selection.Count : Projection.Channels;

    public static long Bytes(int bands) => Image.Bytes(Run + Image.StrideUnit, bands);

    /// <summary>Fills the destination from the start of each of the source's planes, and a second image through a second projection if there is one.</summary>
    [MethodImpl(Simd.Hot)]
    public void Convert(Arena arena, ReadOnlySpan<float> planes, int planeStep, MaskedImage destination, Projection second = default, Image secondImage =
        default)
    {
        using var scope = arena.Scope();
        (Image image, Slab<bool> valid) = destination;
        Span<float> squares = arena.TakeUncleared<float>(Run);
        Image scratch = arena.ImageUncleared(1, Run, Selection.Count);
        for (int first = 0; first < image.PixelCount; first += Run)
        {
            int count = Math.Min(Run, image.PixelCount - first);
            Image result = image.SlicePixels(first, count), spectra = Projection.IsEmpty ? result : scratch.SlicePixels(0, count);
            Interleaving.Gather(planes[first..], planeStep, Selection.Bands, Selection.Scales, spectra, squares);
            for (int i = 0; i < count; i++)
            {
                valid[first + i] = float.IsFinite(squares[i]);
            }

            if (!second.IsEmpty)
            {
                second.Apply(spectra, secondImage.SlicePixels(first, count));
                Masks.FillInvalid(secondImage.SlicePixels(first, count), valid.Slice(first, count), 0);
            }

            if (!Projection.IsEmpty)
            {
                Projection.Apply(spectra, result);
            }

            Masks.FillInvalid(result, valid.Slice(first, count), 0);
        }
    }
}
