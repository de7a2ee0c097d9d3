using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FuVar.IO.Samples;

namespace FuVar.IO.Tiff;

/// <summary>
/// TIFF's predictors, a row at a time. Number 2 stores each number less that of the pixel before. Number 3 (Adobe's
/// Technical Note 3) sorts a row's bytes by significance, highest first, and does the same to those.
/// </summary>
internal static class TiffPredictor
{
    public const int None = 1, Horizontal = 2, FloatingPoint = 3;

    /// <summary>Restores a row in place, with a spare one of the same length.</summary>
    public static void Undo(int predictor, Span<byte> row, int size, int bands, Span<byte> spare)
    {
        switch (predictor, size)
        {
            case (Horizontal, 1): Accumulate(row, bands); break;
            case (Horizontal, 2): Accumulate(MemoryMarshal.Cast<byte, ushort>(row), bands); break;
            case (Horizontal, 4): Accumulate(MemoryMarshal.Cast<byte, uint>(row), bands); break;
            case (Horizontal, 8): Accumulate(MemoryMarshal.Cast<byte, ulong>(row), bands); break;
            case (FloatingPoint, _):
                Accumulate(row, bands);
                Transposition.Apply(row, size, row.Length / size, 1, spare);
                spare[..row.Length].CopyTo(row);
                SampleDecoder.ReverseByteOrder(row, size);
                break;
        }
    }

    /// <summary>Number 2, for a row of one band.</summary>
    public static void Apply(ReadOnlySpan<short> row, Span<short> predicted)
    {
        predicted[0] = row[0];
        TensorPrimitives.Subtract(row[1..], row[..^1], predicted[1..row.Length]);
    }

    /// <summary>Number 3, for a row of one band.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Apply(ReadOnlySpan<float> row, Span<byte> predicted)
    {
        ReadOnlySpan<uint> bits = MemoryMarshal.Cast<float, uint>(row);
        Span<byte> sorted = stackalloc byte[row.Length * sizeof(float)];
        int lanes = Vector<uint>.Count;
        for (int significance = 0; significance < sizeof(float); significance++)
        {
            (int shift, int index) = (8 * (sizeof(float) - 1 - significance), 0);
            Span<byte> plane = sorted.Slice(significance * row.Length, row.Length);
            for (; index <= row.Length - (4 * lanes); index += 4 * lanes)
            {
                ReadOnlySpan<Vector<uint>> four = MemoryMarshal.Cast<uint, Vector<uint>>(bits.Slice(index, 4 * lanes));
                Vector.Narrow(Vector.Narrow(four[0] >> shift, four[1] >> shift), Vector.Narrow(four[2] >> shift, four[3] >> shift)).CopyTo(plane[index..]);
            }

            for (; index < row.Length; index++)
            {
                plane[index] = (byte)(bits[index] >> shift);
            }
        }

        predicted[0] = sorted[0];
        TensorPrimitives.Subtract<byte>(sorted[1..], sorted[..^1], predicted[1..sorted.Length]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Accumulate<T>(Span<T> row, int stride)
        where T : unmanaged, IBinaryInteger<T>
    {
        if (stride == 1)
        {
            T sum = T.Zero;
            foreach (ref T number in row)
            {
                number = sum += number;
            }

            return;
        }

        int index = stride;
        for (; stride >= Vector<T>.Count && index <= row.Length - Vector<T>.Count; index += Vector<T>.Count)
        {
            (new Vector<T>(row[index..]) + new Vector<T>(row[(index - stride)..])).CopyTo(row[index..]);
        }

        for (; index < row.Length; index++)
        {
            row[index] += row[index - stride];
        }
    }
}
