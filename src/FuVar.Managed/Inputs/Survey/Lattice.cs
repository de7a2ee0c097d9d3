using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Inputs.Survey;

/// <summary>Evenly spaced pixels of an image that stand for all of it: every pixel of a small one.</summary>
internal readonly record struct Lattice(Slab<int> Rows, Slab<int> Columns)
{
    public int Count => Rows.Length * Columns.Length;

    /// <summary>The most points: enough for a 0.999 quantile, and fewer where they would take over 16 MiB.</summary>
    public static int MostPoints(int bands) => Math.Clamp((4 << 20) / bands, 1024, 16384);

    public static Lattice Over(Arena arena, RasterWindow window, int mostPoints)
    {
        int step = 1;
        while ((long)Points(window.Rows, step) * Points(window.Columns, step) > mostPoints)
        {
            step++;
        }

        return new Lattice(Spread(window.Row, window.Rows), Spread(window.Column, window.Columns));

        Slab<int> Spread(int first, int count)
        {
            Slab<int> places = arena.Take<int>(Points(count, step));
            for (int i = 0; i < places.Length; i++)
            {
                places[i] = first + (int)((i + 0.5) * count / places.Length);
            }

            return places;
        }

        static int Points(int count, int step) => (count + step - 1) / step;
    }

    /// <summary>The fine pixels in the middle of these coarse ones.</summary>
    public Lattice OnFineGrid(Arena arena, in SceneFrame frame)
    {
        return new Lattice(Middles(Rows, frame.Y), Middles(Columns, frame.X));

        Slab<int> Middles(Slab<int> coarse, AxisFrame axis)
        {
            Slab<int> fine = arena.Copy<int>(coarse);
            foreach (ref int place in fine.Span)
            {
                place = Math.Min((axis.FineEdge(place) + axis.FineEdge(place + 1)) / 2, axis.FineCount - 1);
            }

            return fine;
        }
    }
}

/// <summary>A lattice, and row after row whether each of its points was measured in all the bands in use.</summary>
internal readonly record struct MeasuredPoints(Lattice Lattice, Slab<bool> Valid)
{
    public (int Row, int Column) PlaceOf(int point) => (Lattice.Rows[point / Lattice.Columns.Length], Lattice.Columns[point % Lattice.Columns.Length]);
}
