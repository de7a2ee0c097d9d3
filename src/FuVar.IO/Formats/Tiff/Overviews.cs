using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FuVar.IO.Files;
using FuVar.IO.Formats;
using FuVar.IO.Samples;

namespace FuVar.IO.Tiff;

/// <summary>Halves an image again and again. Each pixel is the mean of those of the four beneath it that are not nodata.</summary>
internal static class Overviews
{
    public static ScratchStore CreateStore(TileLayout full, string folder) => new(full.WithOverviews().Skip(1).Sum(level => level.Bytes), folder);

    /// <summary>The image and its overviews, which are kept in the store.</summary>
    public static RawTiles[] Build(RawTiles full, ScratchStore store, float noData, CompressionPass pass)
    {
        List<RawTiles> levels = [full];
        long used = 0;
        foreach (TileLayout layout in full.Layout.WithOverviews().Skip(1))
        {
            RawTiles larger = levels[^1];
            long[] offsets = [.. Enumerable.Range(0, layout.Count).Select(index => used + ((long)index * layout.TileBytes))];
            pass.Share(layout.Count, indices =>
            {
                byte[] source = new byte[layout.TileBytes], tile = new byte[layout.TileBytes];
                foreach (int index in indices)
                {
                    Reduce(larger, layout, index, noData, source, tile);
                    store.Write(offsets[index], tile);
                }
            });
            levels.Add(new RawTiles(layout, store, offsets));
            used += layout.Bytes;
        }

        return [.. levels];
    }

    /// <summary>Fills each quarter of a tile from one of the larger image.</summary>
    private static void Reduce(RawTiles larger, TileLayout layout, int index, float noData, byte[] source, byte[] tile)
    {
        (int band, int down, int across) = (index / layout.Across / layout.Down, index / layout.Across % layout.Down, index % layout.Across);
        Array.Clear(tile);
        for (int quarter = 0; quarter < 4; quarter++)
        {
            (int y, int x) = ((2 * down) + (quarter / 2), (2 * across) + (quarter % 2));
            int rows = Math.Min(layout.TileRows, larger.Layout.Shape.Rows - (y * layout.TileRows));
            int columns = Math.Min(layout.TileColumns, larger.Layout.Shape.Columns - (x * layout.TileColumns));
            if (rows <= 0 || columns <= 0)
            {
                continue;
            }

            larger.Read(larger.Layout.IndexOf(band, y, x), source);
            Span<byte> corner =
                tile.AsSpan(((quarter / 2 * layout.TileRows * layout.TileColumns) + (quarter % 2 * layout.TileColumns)) / 2 * layout.Type.Size());
            if (layout.Type == SampleType.Int16)
            {
                Halve(source, rows, columns, layout.TileColumns, (short)noData, corner);
            }
            else
            {
                Halve(source, rows, columns, layout.TileColumns, noData, corner);
            }
        }
    }

    // An odd last row or column is taken twice, which leaves its mean as it is.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Halve<T>(ReadOnlySpan<byte> source, int rows, int columns, int stride, T noData, Span<byte> destination)
        where T : unmanaged, INumber<T>
    {
        for (int row = 0; row < rows; row += 2)
        {
            ReadOnlySpan<T> upper = MemoryMarshal.Cast<byte, T>(source).Slice(row * stride, columns);
            ReadOnlySpan<T> lower = MemoryMarshal.Cast<byte, T>(source).Slice(Math.Min(row + 1, rows - 1) * stride, columns);
            Span<T> means = MemoryMarshal.Cast<byte, T>(destination).Slice(row / 2 * stride, (columns + 1) / 2);
            int done = typeof(T) == typeof(short) && !upper.Contains(noData) && !lower.Contains(noData)
                ? HalveWords(MemoryMarshal.Cast<T, Vector<int>>(upper), MemoryMarshal.Cast<T, Vector<int>>(lower), MemoryMarshal.Cast<T, Vector<short>>(means))
                : 0;
            for (int column = done; column < means.Length; column++)
            {
                (int left, int right, float sum, int count) = (2 * column, Math.Min((2 * column) + 1, columns - 1), 0, 0);
                Add(upper[left], noData, ref sum, ref count);
                Add(upper[right], noData, ref sum, ref count);
                Add(lower[left], noData, ref sum, ref count);
                Add(lower[right], noData, ref sum, ref count);
                means[column] = count == 0 ? noData : T.CreateTruncating(typeof(T) == typeof(float) ? sum / count : MathF.Round(sum / count));
            }
        }
    }

    /// <summary>A lane holds two neighbours. Returns how many means there are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int HalveWords(ReadOnlySpan<Vector<int>> upper, ReadOnlySpan<Vector<int>> lower, Span<Vector<short>> means)
    {
        static Vector<int> Mean(Vector<int> a, Vector<int> b) =>
            Vector.ConvertToInt32Native(Vector.Round(0.25f * Vector.ConvertToSingle((a << 16 >> 16) + (a >> 16) + (b << 16 >> 16) + (b >> 16))));
        for (int i = 0; i + 1 < upper.Length; i += 2)
        {
            means[i / 2] = Vector.Narrow(Mean(upper[i], lower[i]), Mean(upper[i + 1], lower[i + 1]));
        }

        return upper.Length / 2 * Vector<short>.Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add<T>(T value, T noData, ref float sum, ref int count)
        where T : INumber<T>
    {
        if (value != noData)
        {
            (sum, count) = (sum + float.CreateTruncating(value), count + 1);
        }
    }
}
