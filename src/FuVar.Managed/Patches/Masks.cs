using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Patches;

/// <summary>Per-pixel validity, walked in runs because gaps are few and contiguous.</summary>
internal static class Masks
{
    /// <summary>How many entries from the start equal the first.</summary>
    public static int RunLength(ReadOnlySpan<bool> mask)
    {
        int change = MemoryMarshal.AsBytes(mask).IndexOf(mask[0] ? (byte)0 : (byte)1);
        return change < 0 ? mask.Length : change;
    }

    public static int Count(ReadOnlySpan<bool> mask) => MemoryMarshal.AsBytes(mask).Count((byte)1);

    public static void FillInvalid(Image image, ReadOnlySpan<bool> valid, float value)
    {
        for (int first = 0, count; first < valid.Length; first += count)
        {
            count = RunLength(valid[first..]);
            if (!valid[first])
            {
                image.SlicePixels(first, count).Values.Span.Fill(value);
            }
        }
    }

    /// <summary>Moves the valid pixels to the image's start, and returns them.</summary>
    public static Image Compact(Image image, ReadOnlySpan<bool> valid)
    {
        int kept = 0;
        for (int first = 0, count; first < valid.Length; first += count)
        {
            count = RunLength(valid[first..]);
            if (valid[first])
            {
                image.SlicePixels(first, count).Values.Span.CopyTo(image.SlicePixels(kept, count).Values);
                kept += count;
            }
        }

        return image.SlicePixels(0, kept);
    }

    /// <summary>For each output pixel of a map, the sum of its weights on valid inputs.</summary>
    public static void Coverage(Arena arena, SeparableMap map, ReadOnlySpan<bool> valid, Span<float> coverage)
    {
        using var scope = arena.Scope();
        Span<float> mask = arena.TakeUncleared<float>(valid.Length);
        TensorPrimitives.ConvertTruncating<byte, float>(MemoryMarshal.AsBytes(valid), mask);
        map.Apply(arena, mask, coverage);
    }

    /// <summary>sums[i, j] += Σ over valid pixels of left[i] · right[j].</summary>
    public static void AddProducts(Arena arena, Image left, Image right, ReadOnlySpan<bool> valid, Matrix sums)
    {
        using var scope = arena.Scope();
        if (Count(valid) < valid.Length)
        {
            left = arena.Copy(left);
            FillInvalid(left, valid, 0);
        }

        Kernels.ChannelMap.AddProducts(arena, left, right, sums);
    }
}
