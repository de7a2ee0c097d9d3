using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Pipeline;

/// <summary>Neighbouring tiles of a strip that are read, solved and written together. A strip with none to solve has one empty run.</summary>
internal readonly record struct TileRun(int Strip, int FirstTile, int Tiles)
{
    public bool EndsStrip { get; init; }
}

/// <summary>The tiles that are to be solved.</summary>
/// <param name="Grid">All tiles.</param>
/// <param name="Strips">Null for all.</param>
/// <param name="Wanted">Windows of the multispectral image, of which a tile must touch one. Null for all tiles.</param>
/// <param name="Result">Where the result lies in that image.</param>
internal readonly record struct TileChoice(TileGrid Grid, IReadOnlyList<int>? Strips, IReadOnlyList<RasterWindow>? Wanted, RasterWindow Result)
{
    /// <summary>Strip after strip, in runs of nearly equal length.</summary>
    public Slab<TileRun> Runs(Arena arena, int mostTiles)
    {
        Slab<TileRun> runs = arena.Take<TileRun>(List([], mostTiles));
        List(runs.Span, mostTiles);
        return runs;
    }

    /// <summary>Counts the runs, and lists them unless the span is empty.</summary>
    private int List(Span<TileRun> runs, int mostTiles)
    {
        int count = 0;
        for (int place = 0; place < (Strips?.Count ?? Grid.Strips); place++)
        {
            int strip = Strips?[place] ?? place, before = count;
            for (int first = 0, tiles; first < Grid.TilesPerStrip; first += tiles + 1)
            {
                tiles = WantedFrom(strip, first);
                long parts = (tiles + mostTiles - 1) / mostTiles;
                for (int part = 0; part < parts; part++)
                {
                    int start = (int)((long)tiles * part / parts), end = (int)((long)tiles * (part + 1) / parts);
                    Add(runs, ref count, new TileRun(strip, first + start, end - start));
                }
            }

            if (count == before)
            {
                Add(runs, ref count, new TileRun(strip, 0, 0));
            }

            if (!runs.IsEmpty)
            {
                runs[count - 1] = runs[count - 1] with { EndsStrip = true };
            }
        }

        return count;
    }

    private static void Add(Span<TileRun> runs, ref int count, TileRun run)
    {
        if (count++ < runs.Length)
        {
            runs[count - 1] = run;
        }
    }

    private int WantedFrom(int strip, int first)
    {
        int end = first;
        while (end < Grid.TilesPerStrip && IsWanted(Grid.Frame.InResult(Grid.Shown(strip, end, 1)).From(Result)))
        {
            end++;
        }

        return end - first;
    }

    private bool IsWanted(RasterWindow tile)
    {
        for (int i = 0; i < Wanted?.Count; i++)
        {
            if (!tile.Intersect(Wanted[i]).IsEmpty)
            {
                return true;
            }
        }

        return Wanted is null;
    }
}
