using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Inputs.Placing;

/// <summary>The fine image with each band moved, by Lanczos' kernel. A pixel takes the value found a shift further on. Borders are mirrored.</summary>
internal sealed class ShiftedStage(RasterStage source) : RasterStage
{
    /// <summary>In fine pixels: the furthest that a band may lie from the others.</summary>
    public const int MostApart = 6;

    private const int Margin = LanczosTaps.Lobes + MostApart + 1, PieceRows = 128 - (2 * Margin), PieceValues = 1 << 18;

    /// <summary>One for each band, or empty.</summary>
    public Table<Place> Shifts { get; set; } = null!;

    public override RasterShape Shape => source.Shape;

    private bool IsIdle => !Shifts.Values.ContainsAnyExcept(default(Place));

    /// <summary>What a read takes besides reading the source.</summary>
    public static long Bytes(RasterShape shape) =>
        (new RasterWindow(0, 0, PieceRows, PieceColumns(shape.Bands)).Grown(Margin).Sized(shape).PixelCount * (shape.Bands + 2) * sizeof(float)) + (1 << 18);

    public override Blocks PiecesOf(RasterWindow window) => IsIdle ? source.PiecesOf(window) : new(window, PieceRows, PieceColumns(Shape.Bands));

    public override void Read(Worker worker, RasterWindow window, Span<float> destination)
    {
        if (IsIdle)
        {
            source.Read(worker, window, destination);
            return;
        }

        Blocks pieces = PiecesOf(window);
        for (int i = 0; i < pieces.Count; i++)
        {
            using var scope = worker.Arena.Scope();
            Planes read = Planes.Read(worker, source, SourceOf(pieces[i]));
            for (int band = 0; band < Shape.Bands; band++)
            {
                Move(worker.Arena, read, band, pieces[i], new Planes(window, destination));
            }
        }
    }

    private static int PieceColumns(int bands) => Math.Max(PieceValues / PieceRows / bands, PieceRows);

    /// <summary>The run of an axis that holds these pixels once they are mirrored into it.</summary>
    private static (int First, int Count) Mirrored(int first, int count, int size)
    {
        (int least, int most) = (size, 0);
        for (int i = first; i < first + count; i++)
        {
            (least, most) = (Math.Min(least, AxisMap.Mirror(i, size)), Math.Max(most, AxisMap.Mirror(i, size)));
        }

        return (least, most - least + 1);
    }

    /// <summary>From the pixels that were read along an axis to those of a piece.</summary>
    private static AxisMap Axis(Arena arena, (int First, int Count) piece, (int First, int Count) read, double shift, int lobes)
    {
        int whole = (int)Math.Floor(shift), before = shift == whole ? 0 : lobes - 1;
        Span<double> taps = stackalloc double[shift == whole ? 1 : 2 * lobes];
        LanczosTaps.Fill(shift - whole, taps);

        // What was read ends at a border wherever a tap passes it, so mirroring there is mirroring at the border.
        var map = new AxisMap(arena, piece.Count, read.Count, taps.Length);
        for (int i = 0; i < piece.Count; i++)
        {
            map.SetRow(i, piece.First + i + whole - before - read.First, taps);
        }

        return map;
    }

    private RasterWindow SourceOf(RasterWindow piece)
    {
        Bounds shifts = Bounds.Empty;
        foreach (Place shift in Shifts.Values)
        {
            shifts = shifts.With(shift);
        }

        RasterWindow reach = shifts.Pixels(LanczosTaps.Lobes, LanczosTaps.Lobes);
        (int row, int rows) = Mirrored(piece.Row + reach.Row, piece.Rows + reach.Rows - 1, Shape.Rows);
        (int column, int columns) = Mirrored(piece.Column + reach.Column, piece.Columns + reach.Columns - 1, Shape.Columns);
        return new RasterWindow(row, column, rows, columns);
    }

    private void Move(Arena arena, in Planes read, int band, RasterWindow piece, in Planes result)
    {
        using var scope = arena.Scope();
        Span<float> moved = Resampled(arena, read, band, piece, Shifts.Values[band], LanczosTaps.Lobes);

        // Beside a gap a shorter kernel serves, and at last the nearest pixel, so that the gap keeps its size.
        for (int attempt = 0; attempt < 2 && float.IsNaN(TensorPrimitives.Sum<float>(moved)); attempt++)
        {
            using var inner = arena.Scope();
            Span<float> rough = Resampled(arena, read, band, piece, attempt == 0 ? Shifts.Values[band] : Shifts.Values[band].Rounded(), lobes: 1);
            for (int i = 0; i < moved.Length; i++)
            {
                moved[i] = float.IsNaN(moved[i]) ? rough[i] : moved[i];
            }
        }

        for (int row = 0; row < piece.Rows; row++)
        {
            moved.Slice(row * piece.Columns, piece.Columns).CopyTo(result.Line(band, piece.Row + row, piece.Column, piece.Columns));
        }
    }

    private static Span<float> Resampled(Arena arena, scoped in Planes read, int band, RasterWindow piece, Place shift, int lobes)
    {
        Span<float> moved = arena.TakeUncleared<float>((int)piece.PixelCount);
        using var scope = arena.Scope();
        RasterWindow from = read.Window;
        AxisMap down = Axis(arena, (piece.Row, piece.Rows), (from.Row, from.Rows), shift.Y, lobes);
        AxisMap across = Axis(arena, (piece.Column, piece.Columns), (from.Column, from.Columns), shift.X, lobes);
        new SeparableMap(down, across).Apply(arena, read.Plane(band), moved);
        return moved;
    }
}
