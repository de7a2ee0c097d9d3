using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Reading;

namespace FuVar.Methods.Guided;

/// <summary>The guided estimate. Its factors are its coefficients and then a one, the weight of the mean spectrum.</summary>
internal sealed class GuidedMethod : Method
{
    public const int MostChannels = GuidedModel.MaximumComponents + 1;

    public static GuidedMethod Instance { get; } = new();

    public override FusionMethod Kind => FusionMethod.Guided;

    /// <summary>Fits the estimate and stores it with its basis. The model stays in the worker's arena.</summary>
    public static GuidedModel FitModel(Worker worker, in FitInputs inputs, FittedScene fitted)
    {
        using var stage = Telemetry.Measure(Stage.GuidedFit);
        GuidedModel guided = GuidedModel.Fit(worker, inputs.Survey.Moments, inputs.Samples.Patches);
        fitted.Guided.Set(guided.Values.Span);
        guided.Synthesis.Values.Span.CopyTo(fitted.Basis.Resize(guided.Components + 1, guided.Mean.Length));
        guided.Mean.Span.CopyTo(fitted.Basis.Row(guided.Components));
        return guided;
    }

    /// <summary>Writes a patch's factors.</summary>
    public static void Estimate(Worker worker, in GuidedModel guided, in Patch tile, Image estimate)
    {
        using var stage = Telemetry.Measure(Stage.Guided);
        using var scope = worker.Arena.Scope();
        (int rows, int columns, int count) = (estimate.Rows, estimate.Columns, guided.Components);
        bool fits = Image.StrideOf(count) == estimate.Stride;
        Image coefficients = fits ? new Image(estimate.Values, rows, columns, count) : worker.Arena.ImageUncleared(rows, columns, count);
        guided.Estimate(worker, tile, coefficients);
        for (int i = 0; i < estimate.PixelCount; i++)
        {
            Span<float> pixel = estimate.Pixel(i);
            if (!fits)
            {
                pixel.Clear();
                coefficients.Pixel(i).CopyTo(pixel);
            }

            pixel[count] = 1;
        }
    }

    /// <summary>The factors of a tile's inner window, estimated on its outer one.</summary>
    public static Image Estimate(Worker worker, in GuidedModel guided, in Tile tile)
    {
        Arena arena = worker.Arena;
        (RasterWindow inner, RasterWindow outer) = (tile.Frame.FineOf(tile.Inner), tile.Frame.FineOf(tile.Outer));
        Image estimate = arena.ImageUncleared(inner.Rows, inner.Columns, guided.Components + 1);
        using var scope = arena.Scope();
        Image wide = inner == outer ? estimate : arena.ImageUncleared(outer.Rows, outer.Columns, estimate.Channels);
        Estimate(worker, guided, tile.PatchOf(arena, tile.Outer), wide);
        if (inner != outer)
        {
            wide.CopyWindow(outer, inner, estimate);
        }

        return estimate;
    }

    public override TileHalo Halo(double ratio, int blurred) => new(Math.Max(GuidedModel.Halo, blurred + 2), Solver: 0);

    public override int MostFactors(in SolverSettings bounds, int bands) => MostChannels;

    public override int FactorCount(FittedScene fitted) => fitted.Basis.Rows;

    public override MethodMemory Memory(in MethodSizes sizes)
    {
        (long coarse, long fine) = sizes.Window;
        return new MethodMemory(
            MostChannels,
            Model: sizeof(double) * (long)GuidedModel.Capacity(sizes.Bands, sizes.FineBands),
            Fit: GuidedModel.FitBytes(sizes.Bands, sizes.FineBands, sizes.Samples * coarse, sizes.Samples * fine),
            Held: Image.Bytes(coarse + fine, MostChannels),
            Scratch: GuidedModel.EstimateBytes(sizes.FineBands, coarse, fine) + Image.Bytes(fine, Image.StrideUnit));
    }

    public override void Reserve(FittedScene fitted, in MethodSizes sizes) => fitted.Guided.Reserve(GuidedModel.Capacity(sizes.Bands, sizes.FineBands));

    public override SolvedWindow Fit(Worker worker, in FitInputs inputs, FittedScene fitted)
    {
        FitModel(worker, inputs, fitted);
        return default;
    }

    public override TileModel Prepare(Worker worker, FittedScene fitted)
    {
        var guided = new GuidedModel(fitted.Guided.ToSlab(worker.Arena));
        return TileModel.Of(worker.Arena, new Projection(worker, guided.Analysis, guided.Mean), guided);
    }

    public override SolvedWindow Solve(Worker worker, FittedScene fitted, in TileModel model, in Tile tile, int factors) =>
        new(Estimate(worker, model.As<GuidedModel>(), tile));
}
