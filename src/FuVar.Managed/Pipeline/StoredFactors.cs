using FuVar.Compute;
using FuVar.Patches;

namespace FuVar.Pipeline;

/// <summary>Expands factors that were solved earlier, a few rows at a time.</summary>
internal static class StoredFactors
{
    private const int ChunksPerReport = 16;

    public static long Bytes(RasterShape factors) =>
        ((long)Math.Min(ProductWriter.ChunkRows(factors.Columns), factors.Rows) * factors.Columns * factors.Bands * sizeof(float))
        + ProductWriter.Bytes(factors);

    public static void Expand(Worker worker, IRasterSource factors, ProductWriter writer, IProgress<FusionProgress>? progress)
    {
        RasterShape shape = factors.Shape;
        int rows = ProductWriter.ChunkRows(shape.Columns), batch = rows * Math.Max(ChunksPerReport, 4 * worker.Threads);
        for (int first = 0; first < shape.Rows; first += batch)
        {
            int count = Math.Min(batch, shape.Rows - first);
            worker.For((count + rows - 1) / rows, new Chunks(factors, writer, first, rows));
            progress?.Report(new FusionProgress(FusionStage.Solving, (long)(first + count) * shape.Columns, shape.Extent.PixelCount));
        }
    }

    private readonly struct Chunks(IRasterSource factors, ProductWriter writer, int firstRow, int rows) : IJob
    {
        public void Run(int item, Worker worker)
        {
            RasterShape shape = factors.Shape;
            int row = firstRow + (item * rows);
            var window = new RasterWindow(row, 0, Math.Min(rows, shape.Rows - row), shape.Columns);
            Span<float> values = worker.Arena.TakeUncleared<float>((int)window.PixelCount * shape.Bands);
            factors.Read(window, values);
            writer.Write(worker, new FactorPlanes(values, window, shape.Bands), 0, 1);
        }
    }
}
