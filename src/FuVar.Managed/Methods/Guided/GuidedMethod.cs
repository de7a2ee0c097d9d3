using System.Numerics.Tensors;
using FuVar.Calibration.Noise;
using FuVar.Calibration.Psf;
using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Reading;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Methods.Guided;

/// <summary>
/// The guided estimate. Its factors are its coefficients, a one (the weight of the mean spectrum) and the uncertainty.
/// </summary>
internal class GuidedMethod : Method
{
    public const int MostChannels = GuidedModel.MaximumComponents + 1;

    private static int MostErrorValues => ErrorModel.Length(GuidedModel.MaximumComponents);

    public static GuidedMethod Instance { get; } = new();

    public override FusionMethod Kind => FusionMethod.Guided;

    public override bool CorrectsSensors => true;

    /// <summary>Fits the estimate and stores it with its basis. The model stays in the worker's arena.</summary>
    public static GuidedModel FitModel(Worker worker, in FitInputs inputs, in FineNoise noise, FittedScene fitted)
    {
        using var stage = Telemetry.Measure(Stage.GuidedFit);
        Span<double> shares = worker.Arena.Take<double>(GuidedModel.MaximumComponents);
        GuidedModel guided =
            GuidedModel.Fit(worker, inputs.Survey.Moments, inputs.Samples.Patches, noise, shares, liesOnCube: inputs.Job.Problem.PointSpread is not null);
        guided = guided with { Errors = ErrorModel.Fit(worker, guided.Analysis, guided.Synthesis, inputs.Survey.Moments, inputs.Survey.Coarse.Scales) };
        if (CubePlacement.FactsOf(fitted.Inputs.Placements.Values).BandCount > 0 && fitted.Inputs.Placement(worker.Arena).Group.Jitter > 0)
        {
            // Pixels that were put back keep an error, which their interpolation has smoothed past recognition.
            TensorPrimitives.Max<double>(shares, 0.15, shares);
        }

        shares[..guided.Components].CopyTo(guided.Errors.CubeShares);
        guided.Errors.Sharpness = FineSharpness.Measure(inputs.Samples.Patches, noise, inputs.Survey.Sharpened);
        fitted.Uncertainty.Set(guided.Errors.Values.Span);
        fitted.Guided.Set(guided.Values.Span);
        guided.Synthesis.Values.Span.CopyTo(fitted.Basis.Resize(guided.Components + 1, guided.Mean.Length));
        guided.Mean.Span.CopyTo(fitted.Basis.Row(guided.Components));
        return guided;
    }

    /// <summary>Writes a patch's coefficients and the one, and its uncertainty unless that image is empty.</summary>
    public static void Estimate(Worker worker, in GuidedModel guided, in Patch tile, Image estimate, Image uncertainty = default)
    {
        using var stage = Telemetry.Measure(Stage.Guided);
        using var scope = worker.Arena.Scope();
        (int rows, int columns, int count) = (estimate.Rows, estimate.Columns, guided.Components);
        bool fits = Image.StrideOf(count) == estimate.Stride;
        Image coefficients = fits ? new Image(estimate.Values, rows, columns, count) : worker.Arena.ImageUncleared(rows, columns, count);
        guided.Estimate(worker, tile, coefficients, uncertainty);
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

    /// <summary>The coefficients and the one of a tile's inner window, estimated on its outer one.</summary>
    public static Image Estimate(Worker worker, in GuidedModel guided, in Tile tile) => Estimate(worker, guided, tile, withUncertainty: false).Estimate;

    /// <summary>The same, and the uncertainty as an image of one channel. That is empty unless it is asked for.</summary>
    public static (Image Estimate, Image Uncertainty) Estimate(Worker worker, in GuidedModel guided, in Tile tile, bool withUncertainty)
    {
        Arena arena = worker.Arena;
        (RasterWindow inner, RasterWindow outer) = (tile.Frame.FineOf(tile.Inner), tile.Frame.FineOf(tile.Outer));
        int channels = guided.Components + 1;
        (Image estimate, Image uncertainty) = Take(inner);
        using var scope = arena.Scope();
        (Image wide, Image wideUncertainty) = inner == outer ? (estimate, uncertainty) : Take(outer);
        Estimate(worker, guided, tile.PatchOf(arena, tile.Outer), wide, wideUncertainty);
        if (inner != outer)
        {
            wide.CopyWindow(outer, inner, estimate);
            if (withUncertainty)
            {
                wideUncertainty.CopyWindow(outer, inner, uncertainty);
            }
        }

        return (estimate, uncertainty);

        (Image, Image) Take(RasterWindow window) =>
            (arena.ImageUncleared(window.Rows, window.Columns, channels), withUncertainty ? arena.ImageUncleared(window.Rows, window.Columns, 1) : default);
    }

    /// <summary>Whether a model can give the uncertainty. One of version 1 cannot, and has no factor for it.</summary>
    public static bool HasUncertainty(FittedScene fitted) => fitted.Uncertainty.Columns > 0;

    public static FineSharpness SharpnessOf(FittedScene fitted) =>
        HasUncertainty(fitted) ? ErrorModel.SharpnessOf(fitted.Uncertainty.Values, fitted.Basis.Rows - 1) : default;

    /// <summary>For each of the cube's bands, its error over the uncertainty: what the regression misses of it, and its part of the noise that stays.</summary>
    public static double[] BandErrorFactors(FittedScene fitted)
    {
        double[] factors = new double[HasUncertainty(fitted) ? fitted.Frame.Coarse.Bands : 0];
        ReadOnlySpan<int> bands = fitted.CoarseBands.Values[..(factors.Length > 0 ? ^0 : 0)];
        ReadOnlySpan<double> misfit = bands.IsEmpty ? [] : GuidedModel.MisfitOf(fitted.Guided.Values);
        factors.AsSpan().Fill(double.NaN);
        double total = 0;
        for (int i = 0; i < bands.Length; i++)
        {
            double variance = 0;
            for (int k = 0; k < misfit.Length; k++)
            {
                variance += Math.Max(misfit[k], DetailComparison.NoiseShare) * Math.Pow(fitted.Basis.Row(k)[i] / fitted.CoarseScales.Values[i], 2);
            }

            factors[bands[i]] = variance;
            total += variance / bands.Length;
        }

        return Array.ConvertAll(factors, variance => total > 0 ? Math.Sqrt(variance / total) : variance + 1);
    }

    public override void Tell(FittedScene fitted, Findings findings)
    {
        if (SharpnessOf(fitted) is { IsSoft: true } soft)
        {
            findings.Notes.Add(
                FormattableString.Invariant($"The fine image is soft: it is blurred by a sigma of about {soft.Sigma:0.0} pixels, where a sharp one has 0.5. ")
                + "It may be hazy or enlarged, or show very smooth ground. The result is no sharper, and the expected error allows for that.");
        }
    }

    public override bool Gives(FusionProduct product) => product is FusionProduct.Uncertainty || base.Gives(product);

    public override TileHalo Halo(double ratio, int blurred) => new(Math.Max(GuidedModel.Halo, blurred + 2), Solver: 0);

    // A smaller tile spends more on its halo, and a larger one leaves the last cache.
    public override int TileSide(double ratio) => (int)Math.Clamp(72 * ratio, 128, 320);

    public override int MostFactors(in SolverSettings bounds, int bands) => MostChannels + 1;

    public override int FactorCount(FittedScene fitted) => fitted.Basis.Rows + (HasUncertainty(fitted) ? 1 : 0);

    public override MethodMemory Memory(in MethodSizes sizes)
    {
        (long coarse, long fine) = sizes.Window;
        return new MethodMemory(
            MostChannels,
            Model: sizeof(double) * ((long)GuidedModel.Capacity(sizes.Bands, sizes.FineBands) + MostErrorValues),
            Fit: GuidedModel.FitBytes(sizes.Bands, sizes.FineBands, sizes.Samples * coarse, sizes.Samples * fine),
            Held: Image.Bytes(coarse + fine, MostChannels) + Image.Bytes(fine, 1),
            Scratch: GuidedModel.EstimateBytes(sizes.FineBands, coarse, fine) + Image.Bytes(fine, Image.StrideUnit));
    }

    public override void Reserve(FittedScene fitted, in MethodSizes sizes)
    {
        fitted.Guided.Reserve(GuidedModel.Capacity(sizes.Bands, sizes.FineBands));
        fitted.Uncertainty.Reserve(MostErrorValues);
    }

    public override SolvedWindow Fit(Worker worker, in FitInputs inputs, FittedScene fitted)
    {
        FitModel(worker, inputs, inputs.MeasureFineNoise(worker), fitted);
        return default;
    }

    public override TileModel Prepare(Worker worker, FittedScene fitted)
    {
        var guided = new GuidedModel(fitted.Guided.ToSlab(worker.Arena));
        guided = guided with { Errors = new ErrorModel(fitted.Uncertainty.ToSlab(worker.Arena), guided.Components) };
        return TileModel.Of(worker.Arena, new Projection(worker, guided.Analysis, guided.Mean), guided);
    }

    public override SolvedWindow Solve(Worker worker, FittedScene fitted, in TileModel model, in Tile tile, int factors)
    {
        (Image estimate, Image uncertainty) = Estimate(worker, model.As<GuidedModel>(), tile, withUncertainty: factors > fitted.Basis.Rows);
        return new SolvedWindow(estimate, uncertainty);
    }

    public override void Describe(FittedScene fitted, Expansions products)
    {
        base.Describe(fitted, products);
        if (HasUncertainty(fitted))
        {
            products[FusionProduct.Uncertainty].SetCopy(fitted.Basis.Rows, 1);
        }
    }
}
