using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Methods;
using FuVar.Patches;

namespace FuVar.Pipeline;

/// <summary>Expands factors to products and hands them to their sinks, a few bands of a few rows at a time.</summary>
internal readonly struct ProductWriter
{
    // Enough pixels for an efficient write, and few enough bands that they are still in the cache when written.
    private const int ChunkPixels = 1 << 15;
    private const int ChunkBands = 6;

    private readonly Expansions _products;
    private readonly IReadOnlyList<FusionOutput> _outputs;
    private readonly int? _strip;

    public ProductWriter(Method method, Expansions products, IReadOnlyList<FusionOutput> outputs)
    {
        ArgumentNullException.ThrowIfNull(outputs);
        (_products, _outputs) = (products, outputs);
        for (int i = 0; i < outputs.Count; i++)
        {
            ArgumentNullException.ThrowIfNull(outputs[i].Sink, nameof(outputs));
            FactorsNeeded = Math.Max(FactorsNeeded, products.Require(method, outputs[i].Product).FactorsFor(outputs[i].Bands));
        }
    }

    private ProductWriter(in ProductWriter all, int strip)
    {
        (_products, _outputs, _strip) = (all._products, all._outputs, strip);
        for (int i = 0; i < _outputs.Count; i++)
        {
            FactorsNeeded = Math.Max(FactorsNeeded, Serves(_outputs[i]) ? _products[_outputs[i].Product].FactorsFor(_outputs[i].Bands) : 0);
        }
    }

    public int FactorsNeeded { get; }

    public static int ChunkRows(int columns) => Math.Max(ChunkPixels / columns, 1);

    public static long Bytes(int columns) => (long)Math.Max(ChunkPixels, columns) * ChunkBands * sizeof(float);

    /// <summary>The writer without the sampled sinks that do not want a strip.</summary>
    public ProductWriter ForStrip(int strip) => new(this, strip);

    /// <summary>Writes one of several parts of the factors' rows.</summary>
    public void Write(Worker worker, FactorPlanes factors, int part, int parts)
    {
        RasterWindow all = factors.Window;
        int first = all.Rows * part / parts, rows = (all.Rows * (part + 1) / parts) - first;
        int chunks = (rows + ChunkRows(all.Columns) - 1) / ChunkRows(all.Columns);
        Span<float> buffer = worker.Arena.TakeUncleared<float>(Math.Min(rows, ChunkRows(all.Columns)) * all.Columns * ChunkBands);
        for (int chunk = 0; chunk < chunks; chunk++)
        {
            RasterWindow window = all with { Row = all.Row + first + (rows * chunk / chunks), Rows = (rows * (chunk + 1) / chunks) - (rows * chunk / chunks) };
            for (int i = 0; i < _outputs.Count; i++)
            {
                worker.ThrowIfCancelled();
                if (Serves(_outputs[i]))
                {
                    Write(_products[_outputs[i].Product], _outputs[i], factors, window, buffer);
                }
            }
        }
    }

    private bool Serves(FusionOutput output) => _strip is not { } strip || output.Sink is not ISampledSink sampled || sampled.Wants(strip);

    private static void Write(Expansion expansion, FusionOutput output, FactorPlanes factors, RasterWindow rows, Span<float> buffer)
    {
        RasterWindow window = rows.Intersect(output.Window ?? rows), inSink = window.Within(output.Window ?? default);
        int pixels = window.Rows * window.Columns, count = output.Bands?.Length ?? expansion.Bands;
        for (int first = 0; first < count && pixels > 0; first += ChunkBands)
        {
            int bands = Math.Min(ChunkBands, count - first);
            using (Telemetry.Measure(Stage.Expand))
            {
                if (output.Bands is null)
                {
                    expansion.ToPlanes(factors, window, first, bands, buffer);
                }
                else
                {
                    expansion.ToPlanes(factors, window, output.Bands.AsSpan(first, bands), buffer);
                }
            }

            using var stage = Telemetry.Measure(Stage.Write);
            for (int band = 0; band < bands; band++)
            {
                output.Sink.Write(inSink, first + band, buffer.Slice(band * pixels, pixels));
            }
        }
    }
}
