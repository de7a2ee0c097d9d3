using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Inputs.Reading;
using FuVar.Memory;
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

    public static long Bytes(RasterShape factors) =>
        Math.Min(Math.Max(ChunkPixels, factors.Columns), factors.Extent.PixelCount) * (ChunkBands + factors.Bands) * sizeof(float);

    /// <summary>The writer without the sampled sinks that do not want a strip.</summary>
    public ProductWriter ForStrip(int strip) => new(this, strip);

    /// <summary>Writes one of several parts of the factors' pixels.</summary>
    public void Write(Worker worker, FactorPlanes factors, int part, int parts)
    {
        RasterWindow all = factors.Window;
        int pixels = (int)Math.Min(ChunkPixels, (all.PixelCount + parts - 1) / parts), turn = 0;
        for (int i = 0; i < _outputs.Count; i++)
        {
            FusionOutput output = _outputs[i];
            RasterWindow shown = output.Window ?? default, inSink = Serves(output) ? all.Intersect(output.Window ?? all).Within(shown) : default;
            var tiles = new TiledWindow(inSink, (output.Sink as ITiledSink)?.Tile ?? (int.MaxValue, int.MaxValue));
            for (int tile = 0; tile < tiles.Count; tile++)
            {
                var chunks = new Blocks(tiles[tile].From(shown), pixels / tiles[tile].Columns, tiles[tile].Columns);
                for (int chunk = 0; chunk < chunks.Count; chunk++)
                {
                    worker.ThrowIfCancelled();
                    if (turn++ % parts == part)
                    {
                        Write(worker.Arena, _products[output.Product], output, factors, chunks[chunk]);
                    }
                }
            }
        }
    }

    private bool Serves(FusionOutput output) => _strip is not { } strip || output.Sink is not ISampledSink sampled || sampled.Wants(strip);

    private static void Write(Arena arena, Expansion expansion, FusionOutput output, FactorPlanes all, RasterWindow window)
    {
        using var scope = arena.Scope();
        RasterWindow inSink = window.Within(output.Window ?? default);
        int pixels = window.Rows * window.Columns, count = output.Bands?.Length ?? expansion.Bands;
        Span<float> buffer = arena.TakeUncleared<float>(pixels * ChunkBands);

        // Factors that are gone through many times are fetched faster in long runs.
        FactorPlanes factors = count > 2 * all.Channels && window.Columns < all.Window.Columns ? all.Crop(arena, window) : all;
        for (int first = 0; first < count; first += ChunkBands)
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
