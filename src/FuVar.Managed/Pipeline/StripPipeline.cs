using FuVar.Calibration.Placement;
using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Regridding;
using FuVar.Memory;
using FuVar.Methods;
using FuVar.Patches;

namespace FuVar.Pipeline;

/// <summary>
/// Streams a scene through the solver in blocks, each a run of tiles in one strip. In one step the threads share the
/// writing of the previous block, the tiles of this one and the reading of the next. The few fine bands are read between
/// steps, which saves a second buffer. Blocks are as wide as memory allows, so that reads and writes are long.
/// </summary>
internal readonly struct StripPipeline
{
    private readonly TileGrid _grid;
    private readonly TileSolver _solver;
    private readonly GridReader _coarseReader;
    private readonly PixelReader _fineReader;
    private readonly ProductWriter _writer;
    private readonly IReadOnlyList<int>? _strips;
    private readonly Slab<Buffers> _buffers;
    private readonly Slab<float> _fineValues;
    private readonly int _blocksPerStrip, _blocks;

    /// <summary>Null strips mean all.</summary>
    public StripPipeline(
        Worker worker, Aligner images, in CubePlacement placement, FittedScene fitted, ProductWriter writer, IReadOnlyList<int>? strips, int tilesPerBlock)
    {
        Arena arena = worker.Arena;
        (_grid, _writer, _strips, _solver) = (fitted.Grid, writer, strips, new TileSolver(worker, fitted));
        _coarseReader = images.Cube(
            arena, placement, Frame, new BandSelection(fitted.CoarseBands.ToSlab(arena), fitted.CoarseScales.ToSlab(arena)), _solver.Projection);
        _fineReader = new PixelReader(images.Fine, new BandSelection(fitted.FineBands.ToSlab(arena), fitted.FineScales.ToSlab(arena)));
        _blocksPerStrip = (_grid.TilesPerStrip + tilesPerBlock - 1) / tilesPerBlock;
        _blocks = _blocksPerStrip * (strips?.Count ?? _grid.Strips);
        _buffers = arena.Take<Buffers>(Math.Min(_blocks, 2));
        (RasterWindow loaded, RasterWindow core) = (_grid.LargestSurroundings(tilesPerBlock), _grid.LargestCore(tilesPerBlock));
        _fineValues = arena.TakeUncleared<float>(checked((int)(Frame.LargestFine(loaded.Rows, loaded.Columns).PixelCount * Frame.Fine.Bands)));
        foreach (ref Buffers buffers in _buffers.Span)
        {
            buffers = new Buffers(
                MaskedImage.Take(arena, loaded, _coarseReader.Channels),
                arena.TakeUncleared<float>(checked((int)(Frame.LargestFine(core.Rows, core.Columns).PixelCount * writer.FactorsNeeded))));
        }
    }

    private SceneFrame Frame => _grid.Frame;

    public static long Bytes(TileGrid grid, int tilesPerBlock, int coarseChannels, int factors)
    {
        (RasterWindow loaded, RasterWindow core) = (grid.LargestSurroundings(tilesPerBlock), grid.LargestCore(tilesPerBlock));
        long buffers = MaskedImage.Bytes(loaded.PixelCount, coarseChannels)
            + (grid.Frame.LargestFine(core.Rows, core.Columns).PixelCount * factors * sizeof(float));
        return ((grid.IsSingle ? 1 : 2) * buffers) + (grid.Frame.LargestFine(loaded.Rows, loaded.Columns).PixelCount * grid.Frame.Fine.Bands * sizeof(float));
    }

    public void Run(Worker worker, Action<int>? stripWritten, IProgress<FusionProgress>? progress)
    {
        long total = 0, done = 0;
        for (int index = 0; index < _blocks; index++)
        {
            total += BlockAt(index).FineCore.PixelCount;
        }

        progress?.Report(new FusionProgress(FusionStage.Solving, 0, total));
        for (int index = -1; index <= _blocks; index++)
        {
            if (BlockAt(index) is { Tiles: > 0 } solving)
            {
                worker.For(FineOf(solving).Chunks.Count, new FineReading(FineOf(solving)));
            }

            var step = new Step(this, BlockAt(index - 1), BlockAt(index), BlockAt(index + 1), worker.Threads);
            worker.For(step.Count, step);
            if (BlockAt(index - 1) is { Tiles: > 0 } written)
            {
                if (index % _blocksPerStrip == 0)
                {
                    stripWritten?.Invoke(written.Strip);
                }

                progress?.Report(new FusionProgress(FusionStage.Solving, done += written.FineCore.PixelCount, total));
            }
        }
    }

    /// <summary>An empty block where the index is past either end.</summary>
    private Block BlockAt(int index)
    {
        if (index < 0 || index >= _blocks)
        {
            return default;
        }

        (int place, int part) = Math.DivRem(index, _blocksPerStrip);
        int strip = _strips?[place] ?? place, first = (int)((long)_grid.TilesPerStrip * part / _blocksPerStrip),
            tiles = (int)((long)_grid.TilesPerStrip * (part + 1) / _blocksPerStrip) - first;
        RasterWindow loaded = _grid.Surroundings(strip, first, tiles);
        Buffers buffers = _buffers[index % 2];
        return new Block(strip, first, tiles, loaded, _grid.Shown(strip, first, tiles), buffers with { Coarse = buffers.Coarse.Reshaped(loaded) });
    }

    private RawWindow FineOf(in Block block) => new(_fineReader, Frame.FineOf(block.Loaded), _fineValues);

    private FactorPlanes PlanesOf(in Block block, RasterWindow window) => new(block.Memory.Factors, window, _writer.ForStrip(block.Strip).FactorsNeeded);

    private readonly record struct Buffers(MaskedImage Coarse, Slab<float> Factors);

    private readonly record struct Block(int Strip, int FirstTile, int Tiles, RasterWindow Loaded, RasterWindow FineCore, Buffers Memory);

    private readonly struct FineReading(RawWindow window) : IJob
    {
        public void Run(int item, Worker worker)
        {
            using var stage = Telemetry.Measure(Stage.Read);
            window.ReadChunk(worker, item);
        }
    }

    /// <summary>Long items come first and short ones last, so that the threads finish together.</summary>
    private readonly struct Step(StripPipeline pipeline, Block writing, Block solving, Block reading, int threads) : IJob
    {
        // Writes to one file take turns in the kernel, so few threads write while there are tiles for the others.
        private readonly int _writes = writing.Tiles == 0 ? 0 : solving.Tiles == 0 ? threads : (threads + 3) / 4;
        private readonly int _reads = reading.Tiles == 0 ? 0 : pipeline._coarseReader.Parts(reading.Loaded);

        public int Count => _writes + solving.Tiles + _reads;

        public void Run(int item, Worker worker)
        {
            if (item < _writes)
            {
                pipeline._writer.ForStrip(writing.Strip).Write(worker, pipeline.PlanesOf(writing, pipeline.Frame.InResult(writing.FineCore)), item, _writes);
            }
            else if (item - _writes < solving.Tiles)
            {
                var loaded = new LoadedPixels(solving.Loaded, solving.Memory.Coarse, pipeline.FineOf(solving));
                pipeline._solver.Solve(worker, solving.Strip, solving.FirstTile + item - _writes, loaded, pipeline.PlanesOf(solving, solving.FineCore));
            }
            else
            {
                using var stage = Telemetry.Measure(Stage.Read);
                pipeline._coarseReader.ReadPart(worker, reading.Loaded, item - _writes - solving.Tiles, reading.Memory.Coarse);
            }
        }
    }
}
