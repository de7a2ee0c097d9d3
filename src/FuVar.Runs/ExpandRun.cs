using System.Buffers;
using FuVar.IO;
using FuVar.IO.Files;
using FuVar.Runs.Inputs;
using FuVar.Runs.Machine;
using FuVar.Runs.Outputs;
using FuVar.Runs.Resuming;

namespace FuVar.Runs;

/// <summary>Writes a factor file's cube as an ordinary image.</summary>
internal static class ExpandRun
{
    // Enough bands to repay reading the factors, and few enough pixels that they are still in the cache when written.
    private const int ChunkPixels = 1 << 15, ChunkBands = 64;

    // The height of the factors' tiles, all of which are then used while they are decoded.
    private const int BatchRows = 256;

    public static RasterShape Execute(ExpandRequest request, RunLog log)
    {
        OutputRequest outputs = request.Outputs;
        outputs.RequireStepHasType();
        if (outputs.Fused.Length == 0 || outputs.Asked().Count() > 1 || log.Options.Threads < 1)
        {
            throw new FusionInputException($"Expanding needs at least one thread, and writes one cube, which {Caller.Names("--output", "Fused")} names.");
        }

        using var cube = new FactorCube(request);
        var watch = new InputWatch(cube.Files, log.Cancellation);
        OutputPaths.Require(RasterWriter.FilesOf(outputs.Fused), cube.Files, outputs.Overwrite);
        double? step = !outputs.AsInt16 ? null : outputs.Int16Scale ?? cube.Int16Scale
            ?? throw new FusionInputException($"{request.Factors} records no int16 step; give {Caller.Names("--output-scale", "Int16Scale")}.");
        using var staged = new StagedOutputs(outputs.Overwrite, log.Cancellation);
        RasterWriter writer = staged.Add(RasterWriter.Create(outputs.Fused, cube.Shape, cube.Metadata, outputs.Storage with { Int16Scale = step }));
        log.Note(cube.CutNote is { } cut ? [cut] : []);
        int threads = log.Options.Threads ?? Environment.ProcessorCount;
        Copy(cube, writer, threads, log);
        staged.Finish(threads, log.Progress);
        staged.AddStyle(writer, cube.Metadata);
        staged.AddSidecar(RunRecord.PathOf(outputs.Fused), null);
        watch.RequireUnchanged();
        log.Warn(staged.Warnings);
        staged.Commit();
        return cube.Shape;
    }

    private static void Copy(FactorCube cube, RasterWriter writer, int threads, RunLog log)
    {
        RasterWindow all = cube.Shape.Extent;
        int columns = Math.Min(writer.Format.Tile.Columns, all.Columns);
        for (int first = 0; first < all.Rows; first += BatchRows)
        {
            RasterWindow batch = all.Intersect(all with { Row = first, Rows = BatchRows });
            var chunks = new TiledWindow(batch, (Math.Max(ChunkPixels / columns, 1), columns));
            SpareThreads.For(chunks.Count, threads, chunk =>
            {
                log.Cancellation.ThrowIfCancellationRequested();
                CopyChunk(cube, writer, chunks[chunk]);
            });
            log.Progress?.Report(new FusionProgress(FusionStage.Solving, (long)batch.EndRow * all.Columns, all.PixelCount));
        }
    }

    private static void CopyChunk(FactorCube cube, RasterWriter writer, RasterWindow window)
    {
        int pixels = (int)window.PixelCount;
        float[] values = ArrayPool<float>.Shared.Rent(pixels * ChunkBands);
        for (int first = 0; first < cube.Bands.Length; first += ChunkBands)
        {
            int count = Math.Min(ChunkBands, cube.Bands.Length - first);
            cube.Read(window, [.. Enumerable.Range(first, count)], values);
            for (int band = 0; band < count; band++)
            {
                writer.Write(window, first + band, values.AsSpan(band * pixels, pixels));
            }
        }

        ArrayPool<float>.Shared.Return(values);
    }
}
