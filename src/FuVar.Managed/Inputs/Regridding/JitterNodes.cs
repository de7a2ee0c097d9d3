using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Inputs.Regridding;

/// <summary>
/// What the fine image predicts of the cube's components at the nodes of a lattice. Each row of nodes is a line for every
/// component, and a last one for the share that was measured, so that a pixel's candidates in a row are one vector.
/// </summary>
internal readonly unsafe struct JitterNodes
{
    // A vector that starts at the last candidates reaches so far past them.
    private const int Overhang = 2;

    // Rows of bins are narrowed into a buffer of so many footprints' rows, which stays in the cache.
    private const int HeldFootprints = 3;

    private readonly RasterWindow _lattice;
    private readonly Image _rows;

    /// <param name="arena">Holds the nodes.</param>
    /// <param name="bins">Around the lattice.</param>
    /// <param name="weights">From a bin's channels to the components.</param>
    /// <param name="step">Between nodes, in fine pixels.</param>
    /// <param name="lattice">In steps.</param>
    [MethodImpl(Simd.Hot)]
    public JitterNodes(Arena arena, in FineBins bins, Matrix weights, Place step, RasterWindow lattice)
    {
        (_lattice, Components, LineLength) = (lattice, Used(weights), Image.StrideOf(lattice.Columns + Overhang));
        _rows = arena.ImageUncleared(lattice.Rows, 1, (Components + 1) * LineLength);
        using var scope = arena.Scope();
        Matrix packed = arena.Matrix(weights.Rows, Components + 1);
        for (int channel = 0; channel < weights.Rows; channel++)
        {
            weights.Row(channel)[..Components].CopyTo(packed.Row(channel));
        }

        packed[FineBins.Share, Components] = 1;
        var map = new ChannelMap(arena, packed);
        (AxisMap down, AxisMap across) = bins.OnLattice(arena, default, step, lattice);
        Image mapped = arena.ImageUncleared(1, bins.Window.Columns, map.Outputs), line = arena.Image(1, LineLength, map.Outputs);
        Image narrowed = arena.ImageUncleared(Math.Min(HeldFootprints * down.Taps, down.Inputs), 1, _rows.Channels);
        Span<float> factors = arena.TakeUncleared<float>(LineLength);
        for (int row = 0, first = 0, end = 0; row < lattice.Rows; row++)
        {
            // A row that sees nothing starts at zero, and any rows will do for it.
            int start = Math.Max(down.Start(row), first);
            if (start + down.Taps > first + narrowed.Rows)
            {
                end = Math.Max(end, start);
                narrowed.SliceRows(Math.Min(start - first, narrowed.Rows), end - start).Values.Span.CopyTo(narrowed.Values);
                first = start;
            }

            for (; end < start + down.Taps; end++)
            {
                map.Apply(bins.Values.SliceRows(end, 1), mapped);
                across.AlongRow(mapped.Values, line.Values, line.Stride);
                Interleaving.Scatter(line, map.Outputs, narrowed.Row(end - first), LineLength);
            }

            Span<float> lines = _rows.Row(row);
            BandedProduct.Apply([start - first], down.Weights(row), down.Taps, narrowed.Rows, narrowed.Values, lines, RowLength, accumulate: false);
            TensorPrimitives.Max(lines[^LineLength..], 1e-20f, factors);
            TensorPrimitives.Divide(1, factors, factors);
            for (int at = 0; at < Components * LineLength; at += LineLength)
            {
                TensorPrimitives.Multiply(lines.Slice(at, LineLength), factors, lines[at..]);
            }
        }
    }

    public bool IsEmpty => _rows.IsEmpty;

    /// <summary>The leading components, of which alone anything is predicted.</summary>
    public int Components { get; }

    /// <summary>The values from a component to the next.</summary>
    public int LineLength { get; }

    /// <summary>The values from a row of nodes to the next.</summary>
    public int RowLength => _rows.RowLength;

    /// <summary>The values from the first component of the node at or before a place, in steps.</summary>
    public ReadOnlySpan<float> From(Place node) =>
        _rows.Values.Span[((((int)Math.Floor(node.Y) - _lattice.Row) * RowLength) + (int)Math.Floor(node.X) - _lattice.Column)..];

    /// <summary>
    /// A pixel's candidates lie in dozens of lines, more than the processor follows. So each pixel asks for a piece of the rows that
    /// the next row of pixels needs: as many values as a square of nodes has, so many rows from a node down.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(Place node, int side)
    {
        nint perColumn = side * (Components + 1);
        float* first = (float*)Unsafe.AsPointer(ref _rows.Values[0]) + (((nint)node.Y - _lattice.Row) * RowLength)
            + (((nint)node.X - _lattice.Column) * perColumn);
        for (nint i = 0; i < side * perColumn; i += Image.StrideUnit)
        {
            Simd.Prefetch(first + i);
        }
    }

    public float ShareAt(Place node) => From(node)[Components * LineLength];

    private static int Used(Matrix weights)
    {
        const double Rounding = 1e-9;
        (double least, int used) = (Rounding * Math.Abs(TensorPrimitives.MaxMagnitude<double>(weights.Values)), 0);
        for (int channel = 0; channel < weights.Rows; channel++)
        {
            for (int component = used; component < FineBins.Share; component++)
            {
                used = Math.Abs(weights[channel, component]) > least ? component + 1 : used;
            }
        }

        return used;
    }
}
