using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Inputs;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Regridding;
using FuVar.Memory;
using FuVar.Methods;
using FuVar.Patches;

namespace FuVar.Pipeline;

/// <summary>
/// Streams a scene through the solver in blocks, each a run of tiles in one strip. In one step the threads share the
/// writing of the previous block, the tiles of this one and the reading of the next. Blocks are as wide as memory allows,
/// so that reads and writes are long.
/// </summary>
internal readonly struct StripPipeline
{
    private readonly TileGrid _grid;
    private readonly TileSolver _solver;
    private readonly GridReader _coarseReader;
    private readonly PixelReader _fineReader;
    private readonly ProductWriter _writer;
    private readonly Slab<TileRun> _runs;
    private readonly Slab<Buffers> _buffers;

    public StripPipeline(
        Worker worker, InputStages images, FittedScene fitted, ProductWriter writer, in TileChoice tiles, int tilesPerBlock)
    {
        Arena arena = worker.Arena;
        (_grid, _writer) = (fitted.Grid, writer);
        _solver = new TileSolver(worker, fitted);
        _coarseReader = images.FramedCube(
            worker, Frame, new BandSelection(fitted.CoarseBands.ToSlab(arena), fitted.CoarseScales.ToSlab(arena)), _solver.Projection);
        _fineReader = new PixelReader(images.Fine, new BandSelection(fitted.FineBands.ToSlab(arena), fitted.FineScales.ToSlab(arena)));
        _runs = tiles.Runs(arena, tilesPerBlock);
        _buffers = arena.Take<Buffers>(Math.Min(_runs.Length, 2));
        (RasterWindow loaded, RasterWindow core) = (_grid.LargestSurroundings(tilesPerBlock), _grid.LargestCore(tilesPerBlock));
        foreach (ref Buffers buffers in _buffers.Span)
        {
            buffers = new Buffers(
                MaskedImage.Take(arena, loaded, _coarseReader.Channels),
                arena.TakeUncleared<float>(checked((int)(Frame.LargestFine(loaded.Rows, loaded.Columns).PixelCount * Frame.Fine.Bands))),
                arena.TakeUncleared<float>(checked((int)(Frame.LargestFine(core.Rows, core.Columns).PixelCount * writer.FactorsNeeded))));
        }
    }

    private SceneFrame Frame => _grid.Frame;

    public static long Bytes(TileGrid grid, int tilesPerBlock, int coarseChannels, int factors)
    {
        (RasterWindow loaded, RasterWindow core) = (grid.LargestSurroundings(tilesPerBlock), grid.LargestCore(tilesPerBlock));
        long buffers = MaskedImage.Bytes(loaded.PixelCount, coarseChannels)
            + (grid.Frame.LargestFine(loaded.Rows, loaded.Columns).PixelCount * grid.Frame.Fine.Bands * sizeof(float))
            + (grid.Frame.LargestFine(core.Rows, core.Columns).PixelCount * factors * sizeof(float));
        return ((grid.IsSingle ? 1 : 2) * buffers) + ((long)grid.Strips * grid.TilesPerStrip * Unsafe.SizeOf<TileRun>());
    }

    public void Run(Worker worker, Action<int>? stripWritten, IProgress<FusionProgress>? progress)
    {
        long total = 0, done = 0;
        for (int index = 0; index < _runs.Length; index++)
        {
            total += BlockAt(index).FineCore.PixelCount;
        }

        progress?.Report(new FusionProgress(FusionStage.Solving, 0, total));
        for (int index = -1; index <= _runs.Length; index++)
        {
            var step = new Step(this, BlockAt(index - 1), BlockAt(index), BlockAt(index + 1), worker.Threads);
            worker.For(step.Count, step);
            if (index > 0 && _runs[index - 1].EndsStrip)
            {
                stripWritten?.Invoke(_runs[index - 1].Strip);
            }

            if (BlockAt(index - 1) is { Tiles: > 0 } written)
            {
                progress?.Report(new FusionProgress(FusionStage.Solving, done += written.FineCore.PixelCount, total));
            }
        }
    }

    /// <summary>An empty block where the index is past either end.</summary>
    private Block BlockAt(int index)
    {
        if (index < 0 || index >= _runs.Length || _runs[index].Tiles == 0)
        {
            return default;
        }

        (int strip, int first, int tiles) = _runs[index];
        RasterWindow loaded = _grid.Surroundings(strip, first, tiles);
        Buffers buffers = _buffers[index % 2];
        return new Block(strip, first, tiles, loaded, _grid.Shown(strip, first, tiles), buffers with { Coarse = buffers.Coarse.Reshaped(loaded) });
    }

    private RawWindow FineOf(in Block block) => new(_fineReader, Frame.FineOf(block.Loaded), block.Memory.Fine);

    private FactorPlanes PlanesOf(in Block block, RasterWindow window) => new(block.Memory.Factors, window, _writer.ForStrip(block.Strip).FactorsNeeded);

    private readonly record struct Buffers(MaskedImage Coarse, Slab<float> Fine, Slab<float> Factors);

    private readonly record struct Block(int Strip, int FirstTile, int Tiles, RasterWindow Loaded, RasterWindow FineCore, Buffers Memory);

    /// <summary>Long items come first, as a regridded cube's are, and short ones last, so that the threads finish together.</summary>
    private readonly struct Step(StripPipeline pipeline, Block writing, Block solving, Block reading, int threads) : IJob
    {
        // Writes to one file take turns in the kernel, so few threads write while there are tiles for the others.
        private readonly int _writes = writing.Tiles == 0 ? 0 : solving.Tiles == 0 ? threads : (threads + 3) / 4;
        private readonly int _fineReads = reading.Tiles == 0 ? 0 : pipeline.FineOf(reading).Chunks.Count;
        private readonly int _reads = reading.Tiles == 0 ? 0 : pipeline._coarseReader.Parts(reading.Loaded);

        public int Count => _writes + solving.Tiles + _fineReads + _reads;

        public void Run(int item, Worker worker)
        {
            if (item < _writes)
            {
                pipeline._writer.ForStrip(writing.Strip).Write(worker, pipeline.PlanesOf(writing, pipeline.Frame.InResult(writing.FineCore)), item, _writes);
            }
            else if (item - _writes < _reads)
            {
                using var stage = Telemetry.Measure(Stage.Read);
                pipeline._coarseReader.ReadPart(worker, reading.Loaded, item - _writes, reading.Memory.Coarse);
            }
            else if (item - _writes - _reads is var tile && tile < solving.Tiles)
            {
                var loaded = new LoadedPixels(solving.Loaded, solving.Memory.Coarse, pipeline.FineOf(solving));
                pipeline._solver.Solve(worker, solving.Strip, solving.FirstTile + tile, loaded, pipeline.PlanesOf(solving, solving.FineCore));
            }
            else
            {
                using var stage = Telemetry.Measure(Stage.Read);
                pipeline.FineOf(reading).ReadChunk(worker, tile - solving.Tiles);
            }
        }
    }
}
