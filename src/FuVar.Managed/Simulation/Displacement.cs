using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Simulation;

/// <summary>A cube that does not lie where it claims to: offset, turned about the scene's centre, and bent.</summary>
internal readonly record struct Displacement(SimulationOptions Options, int FineRows, int FineColumns)
{
    public bool IsNone => Options is { Offset: (0, 0), Rotation: 0, Distortion: 0 };

    /// <summary>How many fine pixels below and right of its nominal place a coarse pixel sees the ground.</summary>
    public (double Y, double X) At(int coarseRow, int coarseColumn)
    {
        double y = ((coarseRow + 0.5) * Options.Ratio) - (FineRows / 2.0), x = ((coarseColumn + 0.5) * Options.Ratio) - (FineColumns / 2.0);
        (double sin, double cos) = Math.SinCos(double.DegreesToRadians(Options.Rotation));

        // The bend is a bow down the rows and a twist along them, which reach the stated length together in the corners.
        double v = 2 * y / FineRows, u = 2 * x / FineColumns, bend = Options.Distortion * Options.Ratio / Math.Sqrt(2);
        return (
            (Options.Offset.Y * Options.Ratio) + (y * cos) + (x * sin) - y + (bend * ((2 * u * u) - 1)),
            (Options.Offset.X * Options.Ratio) + (x * cos) - (y * sin) - x + (bend * u * v));
    }

    /// <summary>Centres the PSF on each pixel's true place, so that the cube is sampled there and never interpolated.</summary>
    public Image Sample(Arena arena, Image ground, Blur blur, int rows, int columns)
    {
        Image coarse = arena.Image(rows, columns, ground.Channels);
        var footprint = new Footprint(blur, Options.Ratio, Options.Ratio);
        for (int i = 0; i < coarse.PixelCount; i++)
        {
            (int row, int column) = Math.DivRem(i, columns);
            (double y, double x) = At(row, column);
            footprint.See(arena, ground, ((row + 0.5) * Options.Ratio) + y, ((column + 0.5) * Options.Ratio) + x, coarse.Pixel(i));
        }

        return coarse;
    }
}
