namespace FuVar.Patches;

/// <summary>
/// Cuts a scene into tiles of nearly equal size, in coarse pixels. It depends on neither threads nor memory, so
/// neither changes the result.
/// </summary>
/// <param name="Frame">The scene.</param>
/// <param name="Side">The most fine pixels along a tile, without its halo.</param>
/// <param name="Halo">Coarse pixels read around each tile.</param>
/// <param name="SolverHalo">Those of them on which the FuVar solver runs; zero where it does not run.</param>
internal readonly record struct TileGrid(SceneFrame Frame, int Side, int Halo, int SolverHalo)
{
    // A window may grow by this much to reach a width whose Fourier transform is quick.
    private const int MostGrowth = 6;

    public int Strips => Count(Frame.ShownCoarse.Rows, Frame.Geometry.Y);

    public int TilesPerStrip => Count(Frame.ShownCoarse.Columns, Frame.Geometry.X);

    public bool IsSingle => Strips == 1 && TilesPerStrip == 1;

    /// <summary>The coarse pixels of a run of tiles in a strip, without halo.</summary>
    public RasterWindow Core(int strip, int firstTile, int tiles)
    {
        RasterWindow all = Frame.ShownCoarse;
        (int row, int column) = (Edge(all.Rows, strip, Strips), Edge(all.Columns, firstTile, TilesPerStrip));
        return new RasterWindow(
            all.Row + row, all.Column + column, Edge(all.Rows, strip + 1, Strips) - row, Edge(all.Columns, firstTile + tiles, TilesPerStrip) - column);

        static int Edge(long pixels, int index, int count) => (int)(pixels * index / count);
    }

    /// <summary>The fine pixels that a run of tiles gives to the result.</summary>
    public RasterWindow Shown(int strip, int firstTile, int tiles) => Frame.FineOf(Core(strip, firstTile, tiles)).Intersect(Frame.Shown);

    /// <summary>The coarse pixels that one tile reads.</summary>
    public RasterWindow Window(int strip, int tile)
    {
        RasterWindow window = Padded(Core(strip, tile, 1), Halo, Halo), inner = SolverHalo > 0 ? SolverWindow(strip, tile) : window;
        int column = Math.Min(window.Column, inner.Column);
        return window with { Column = column, Columns = Math.Max(window.EndColumn, inner.EndColumn) - column };
    }

    public RasterWindow SolverWindow(int strip, int tile)
    {
        RasterWindow core = Core(strip, tile, 1), window = Padded(core, SolverHalo, SolverHalo), room = Padded(core, SolverHalo, SolverHalo + MostGrowth);
        for (int growth = 0; growth <= MostGrowth; growth++)
        {
            int right = Math.Min(growth, room.EndColumn - window.EndColumn), left = Math.Min(growth - right, window.Column - room.Column);
            RasterWindow grown = window with { Column = window.Column - left, Columns = window.Columns + left + right };
            if (HasSmallFactors(Frame.FineOf(grown).Columns))
            {
                return grown;
            }
        }

        return window;
    }

    /// <summary>Coarse pixels that hold the windows of a run of tiles.</summary>
    public RasterWindow Surroundings(int strip, int firstTile, int tiles) => Padded(Core(strip, firstTile, tiles), Halo, Halo + MostGrowth);

    /// <summary>A bound on the size of any <see cref="Core"/> of so many tiles.</summary>
    public RasterWindow LargestCore(int tiles)
    {
        RasterWindow all = Frame.ShownCoarse;
        return new RasterWindow(
            0, 0, (all.Rows + Strips - 1) / Strips, (int)Math.Min(all.Columns, (((long)all.Columns * tiles) + TilesPerStrip - 1) / TilesPerStrip));
    }

    public RasterWindow LargestSurroundings(int tiles) => Largest(tiles, 2 * MostGrowth);

    public RasterWindow LargestWindow() => Largest(1, MostGrowth);

    private static bool HasSmallFactors(int length)
    {
        foreach (int factor in (ReadOnlySpan<int>)[2, 3, 5, 7])
        {
            while (length % factor == 0)
            {
                length /= factor;
            }
        }

        return length == 1;
    }

    private RasterWindow Largest(int tiles, int growth)
    {
        RasterWindow core = LargestCore(tiles), all = Frame.Overlap;
        return new RasterWindow(0, 0, Math.Min(all.Rows, core.Rows + (2 * Halo)), Math.Min(all.Columns, core.Columns + (2 * Halo) + growth));
    }

    private int Count(int pixels, AxisGeometry axis) => (int)Math.Ceiling(pixels / Math.Max(Math.Floor(Side / axis.Ratio), 1));

    private RasterWindow Padded(RasterWindow core, int rows, int columns)
    {
        (int row, int column) = (Math.Max(core.Row - rows, Frame.Y.First), Math.Max(core.Column - columns, Frame.X.First));
        return new RasterWindow(row, column, Math.Min(core.EndRow + rows, Frame.Y.End) - row, Math.Min(core.EndColumn + columns, Frame.X.End) - column);
    }
}

/// <summary>The coarse pixels that are read around a tile, and those of them on which the FuVar solver runs.</summary>
internal readonly record struct TileHalo(int Read, int Solver);
