using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace FuVar.IO.Samples;

/// <summary>Turns a matrix of stored numbers over, so that pixel-interleaved spectra become a line for each band.</summary>
internal static class Transposition
{
    private const int Side = 8;

    public static void Apply(ReadOnlySpan<byte> source, int rows, int columns, int size, Span<byte> destination)
    {
        switch (size)
        {
            case 1: Plain<byte>(source, rows, columns, destination); break;
            case 2 when rows >= Side && columns >= Side && (Sse2.IsSupported || AdvSimd.Arm64.IsSupported):
                InSquares(source, rows, columns, destination);
                break;
            case 2: Plain<ushort>(source, rows, columns, destination); break;
            case 4: Plain<uint>(source, rows, columns, destination); break;
            default: Plain<ulong>(source, rows, columns, destination); break;
        }
    }

    private static void Plain<T>(ReadOnlySpan<byte> source, int rows, int columns, Span<byte> destination)
        where T : unmanaged
    {
        ReadOnlySpan<T> from = MemoryMarshal.Cast<byte, T>(source);
        for (int column = 0; column < columns; column++)
        {
            Span<T> to = MemoryMarshal.Cast<byte, T>(destination).Slice(column * rows, rows);
            for (int row = 0, at = column; row < to.Length; row++, at += columns)
            {
                to[row] = from[at];
            }
        }
    }

    // The last square of a row or column overlaps its neighbour, which leaves no remainder.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void InSquares(ReadOnlySpan<byte> source, int rows, int columns, Span<byte> destination)
    {
        ref ushort from = ref MemoryMarshal.GetReference(MemoryMarshal.Cast<byte, ushort>(source)[..(rows * columns)]);
        ref ushort to = ref MemoryMarshal.GetReference(MemoryMarshal.Cast<byte, ushort>(destination)[..(rows * columns)]);
        for (int top = 0; top < rows; top += Side)
        {
            for (int left = 0; left < columns; left += Side)
            {
                (int row, int column) = (Math.Min(top, rows - Side), Math.Min(left, columns - Side));
                Square(ref Unsafe.Add(ref from, (row * columns) + column), (nuint)columns, ref Unsafe.Add(ref to, (column * rows) + row), (nuint)rows);
            }
        }
    }

    /// <summary>Three perfect shuffles of eight vectors transpose them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Square(ref ushort from, nuint fromStride, ref ushort to, nuint toStride)
    {
        Vector128<ushort> a = Vector128.LoadUnsafe(ref from), b = Vector128.LoadUnsafe(ref from, fromStride);
        Vector128<ushort> c = Vector128.LoadUnsafe(ref from, 2 * fromStride), d = Vector128.LoadUnsafe(ref from, 3 * fromStride);
        Vector128<ushort> e = Vector128.LoadUnsafe(ref from, 4 * fromStride), f = Vector128.LoadUnsafe(ref from, 5 * fromStride);
        Vector128<ushort> g = Vector128.LoadUnsafe(ref from, 6 * fromStride), h = Vector128.LoadUnsafe(ref from, 7 * fromStride);
        for (int round = 0; round < 3; round++)
        {
            (a, b, c, d, e, f, g, h) = (Low(a, e), High(a, e), Low(b, f), High(b, f), Low(c, g), High(c, g), Low(d, h), High(d, h));
        }

        a.StoreUnsafe(ref to);
        b.StoreUnsafe(ref to, toStride);
        c.StoreUnsafe(ref to, 2 * toStride);
        d.StoreUnsafe(ref to, 3 * toStride);
        e.StoreUnsafe(ref to, 4 * toStride);
        f.StoreUnsafe(ref to, 5 * toStride);
        g.StoreUnsafe(ref to, 6 * toStride);
        h.StoreUnsafe(ref to, 7 * toStride);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<ushort> Low(Vector128<ushort> one, Vector128<ushort> other) =>
        Sse2.IsSupported ? Sse2.UnpackLow(one, other) : AdvSimd.Arm64.ZipLow(one, other);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<ushort> High(Vector128<ushort> one, Vector128<ushort> other) =>
        Sse2.IsSupported ? Sse2.UnpackHigh(one, other) : AdvSimd.Arm64.ZipHigh(one, other);
}
