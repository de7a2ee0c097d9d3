using FuVar.Compute;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Inputs.Placing;

/// <summary>Splits the caller's positions into a smooth part, which is stored, and the rest, which is read again where it matters.</summary>
internal static class PositionReader
{
    // In coarse pixels. Less is rounding; a position that strays further is no position.
    private const double Negligible = 0.01, MostRoughness = 24;

    /// <summary>Fills the stated nodes and the roughness.</summary>
    public static void FitNodes(Worker worker, IRasterSource? positions, in CubePlacement placement)
    {
        NodeGrid grid = placement.Stated;
        using var scope = worker.Arena.Scope();
        Image departures = positions is null ? default : Departures(worker.Arena, positions, placement);
        for (int node = 0; node < grid.Nodes.Length; node++)
        {
            Place departure = departures.IsEmpty ? default : new Place(departures.Pixel(node)[0], departures.Pixel(node)[1]);
            grid.Nodes[node] = placement.Facts.Map.At(grid.PixelOf(node)) + departure;
        }

        if (positions is not null)
        {
            Slab<double> rows = worker.Arena.Take<double>(grid.Cube.Rows);
            worker.For(rows.Length, new RowRoughness(positions, placement, rows));
            double most = System.Numerics.Tensors.TensorPrimitives.Max<double>(rows);
            placement.Facts.Roughness = most > Negligible ? most : 0;
        }
    }

    /// <summary>Each pixel's place on the fine grid; NaN outside the cube and where it is unknown.</summary>
    public static Slab<Place> Places(Arena arena, IRasterSource? positions, in CubePlacement placement, RasterWindow window)
    {
        Slab<Place> places = arena.TakeUncleared<Place>((int)window.PixelCount);
        places.Span.Fill(new Place(double.NaN, double.NaN));
        using var scope = arena.Scope();
        RasterWindow inside = window.Intersect(placement.Facts.Cube.Extent);
        Span<Place> rough = placement.Facts.Roughness > 0 && !inside.IsEmpty ? Rough(arena, positions!, placement, inside) : default;
        for (int i = 0; i < inside.PixelCount; i++)
        {
            Place pixel = Place.Of(inside, i);
            places[window.IndexOf((int)pixel.Y, (int)pixel.X)] = placement.At(pixel) + (rough.IsEmpty ? default : rough[i]);
        }

        return places;
    }

    private static Span<Place> Rough(Arena arena, IRasterSource positions, in CubePlacement placement, RasterWindow window)
    {
        Span<Place> rough = arena.TakeUncleared<Place>((int)window.PixelCount);
        Span<float> values = arena.TakeUncleared<float>(2 * rough.Length);
        positions.Read(window, values);
        for (int i = 0; i < rough.Length; i++)
        {
            Place rest = new Place(values[i], values[rough.Length + i]) - placement.Stated.At(Place.Of(window, i));
            rough[i] = placement.Facts.Map.StepBack(rest).Longer <= MostRoughness ? rest : new Place(double.NaN, double.NaN);
        }

        return rough;
    }

    /// <summary>At each node, how far the nearest pixel lies from the affine map. Unknown ones follow their neighbours.</summary>
    private static Image Departures(Arena arena, IRasterSource positions, in CubePlacement placement)
    {
        (NodeGrid grid, RasterShape cube) = (placement.Stated, placement.Facts.Cube);
        var departures = new MaskedImage(arena.Image(grid.Rows, grid.Columns, 2), arena.Take<bool>(grid.Nodes.Length));
        Span<float> line = arena.TakeUncleared<float>(2 * cube.Columns);
        for (int node = 0; node < grid.Nodes.Length; node++)
        {
            Place at = grid.PixelOf(node);
            (int row, int column) = (Math.Min((int)Math.Round(at.Y), cube.Rows - 1), Math.Min((int)Math.Round(at.X), cube.Columns - 1));
            if (node % grid.Columns == 0)
            {
                positions.Read(new RasterWindow(row, 0, 1, cube.Columns), line);
            }

            Place departure = new Place(line[column], line[cube.Columns + column]) - placement.Facts.Map.At(new Place(row, column));
            (departures.Image.Pixel(node)[0], departures.Image.Pixel(node)[1]) = ((float)departure.Y, (float)departure.X);
            departures.Valid[node] = departure.IsFinite;
        }

        GapFill.Fill(arena, departures);
        return departures.Image;
    }

    private readonly struct RowRoughness(IRasterSource positions, CubePlacement placement, Slab<double> rows) : IJob
    {
        public void Run(int item, Worker worker)
        {
            foreach (Place rest in Rough(worker.Arena, positions, placement, new RasterWindow(item, 0, 1, placement.Facts.Cube.Columns)))
            {
                // An unknown position makes the positions worth reading again, to leave its pixel out.
                rows[item] = Math.Max(rows[item], rest.IsFinite ? placement.Facts.Map.StepBack(rest).Longer : 2 * Negligible);
            }
        }
    }
}
