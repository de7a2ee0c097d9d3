using FuVar.Calibration.Noise;
using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Methods.Guided;

/// <summary>All that the guided estimate fits once per scene, as views of one run of numbers that can be stored.</summary>
internal readonly struct GuidedModel
{
    public const int MaximumComponents = 31;

    /// <summary>Coarse pixels that a tile needs around it, for seams that are a small part of the error.</summary>
    public const int Halo = 5;

    // Fewer coarse pixels show neither their noise nor their relation to the fine image, and are only enlarged.
    private const int FewestPixels = MaximumComponents + 2;

    // The run starts with K, L, the number of multispectral bands, and 1 if the estimate is only an enlargement.
    private const int ComponentsAt = 0, BandsAt = 1, FineBandsAt = 2, EnlargesAt = 3, Header = 4;

    // Filters, matrices of the features' size, and single rows.
    private const long SmallArrays = 2 << 20;

    private readonly int _length, _formerShiftAt;

    public GuidedModel(Slab<double> values)
        : this(values, (int)values[ComponentsAt], (int)values[BandsAt], (int)values[FineBandsAt])
    {
    }

    private GuidedModel(Slab<double> values, int components, int bands, int fineBands)
    {
        var layout = new TableLayout(values);
        Values = values;
        layout.Take<double>(Header);
        Mean = layout.Take<double>(bands);
        Analysis = layout.Matrix(components, bands);
        Synthesis = layout.Matrix(components, bands);
        Guide = new Guide(layout.Take<double>(fineBands), layout.Matrix(fineBands, Guide.Channels), layout.Take<double>(Guide.Channels));
        _formerShiftAt = layout.Length;
        layout.Take<Place>(1);
        Centres = layout.Matrix(Features.CentreCount, Guide.Channels);
        Regression = new SceneRegression(
            layout.Matrix(Features.Count, components), layout.Take<double>(components), layout.Take<double>(components),
            layout.Matrix(LocalRegression.Inputs, LocalRegression.Inputs));
        _length = layout.Length;
    }

    public Slab<double> Values { get; }

    /// <summary>K.</summary>
    public int Components => Analysis.Rows;

    public bool OnlyEnlarges => Values[EnlargesAt] != 0;

    public Slab<double> Mean { get; }

    /// <summary>K × L: coefficients = Analysis · (spectrum − Mean). Each coefficient carries noise of unit variance.</summary>
    public Matrix Analysis { get; }

    /// <summary>K × L: spectrum = Mean + Synthesisᵀ · coefficients.</summary>
    public Matrix Synthesis { get; }

    public Guide Guide { get; }

    /// <summary>Typical pixels of the guide, one per row.</summary>
    public Matrix Centres { get; }

    public SceneRegression Regression { get; }

    /// <summary>Stored apart, since the first format has none.</summary>
    public ErrorModel Errors { get; init; }

    /// <summary>How far a model of version 1 or 2 moved the fine image. Later ones get it in place, and store zero.</summary>
    public static Place FormerShift(ReadOnlySpan<double> stored)
    {
        int at = new GuidedModel(default, (int)stored[ComponentsAt], (int)stored[BandsAt], (int)stored[FineBandsAt])._formerShiftAt;
        return new Place(stored[at], stored[at + 1]);
    }

    public static ReadOnlySpan<double> MisfitOf(ReadOnlySpan<double> stored)
    {
        int components = (int)stored[ComponentsAt];
        return stored[..^(LocalRegression.Inputs * LocalRegression.Inputs)][^components..];
    }

    /// <summary>A bound on the length of <see cref="Values"/>.</summary>
    public static int Capacity(int bands, int fineBands) => Length(MaximumComponents, bands, fineBands);

    /// <summary>A bound on what one worker's arena holds in Fit beyond its arguments. Pixels are summed over the samples.</summary>
    public static long FitBytes(int bands, int fineBands, long coarsePixels, long finePixels) =>
        (2 * SmallArrays) + (80L * ((bands * (long)bands) + (fineBands * (long)fineBands))) + Image.Bytes(finePixels, 5 * Image.StrideUnit)
        + Image.Bytes(finePixels, fineBands + 1) + Image.Bytes(finePixels, fineBands)
        + Image.Bytes(coarsePixels, (2 * Features.Count) + (4 * (MaximumComponents + 1))) + Image.Bytes(coarsePixels, bands);

    /// <summary>A bound on what one worker's arena holds in Estimate beyond its arguments.</summary>
    public static long EstimateBytes(int fineBands, long coarsePixels, long finePixels) =>
        SmallArrays + (256L * fineBands) + Image.Bytes(finePixels, fineBands) + Image.Bytes(finePixels, 5 * Image.StrideUnit)
        + Image.Bytes(coarsePixels, LocalRegression.MostFloatsPerPixel);

    /// <summary>The model stays in the worker's arena. Samples may have few or no comparable pixels.</summary>
    /// <param name="worker">Leads the fit.</param>
    /// <param name="moments">Of the whole cube.</param>
    /// <param name="samples">Seen through the PSF.</param>
    /// <param name="noise">Of the samples' fine image.</param>
    /// <param name="cubeShares">Gets each component's <see cref="CubeError"/>.</param>
    /// <param name="liesOnCube">Whether a given PSF says where the result lies. Otherwise it lies on the fine image.</param>
    public static GuidedModel Fit(Worker worker, in BandMoments moments, Slab<Patch> samples, in FineNoise noise, Span<double> cubeShares, bool liesOnCube)
    {
        Arena arena = worker.Arena;
        int bands = moments.Mean.Length, fineBands = samples[0].Fine.Channels;
        Slab<double> values = arena.Take<double>(Capacity(bands, fineBands));
        using var scope = arena.Scope();
        bool enlarges = moments.Count < FewestPixels;
        SignalSubspace subspace = enlarges ? SignalSubspace.Whole(worker, moments) : SignalSubspace.Find(worker, moments, samples);
        int components = subspace.Analysis.Rows;
        (values[ComponentsAt], values[BandsAt], values[FineBandsAt], values[EnlargesAt]) = (components, bands, fineBands, enlarges ? 1 : 0);
        var model = new GuidedModel(values.Slice(0, Length(components, bands, fineBands)));
        moments.Mean.Span.CopyTo(model.Mean);
        if (enlarges)
        {
            subspace.Analysis.Values.Span.CopyTo(model.Analysis.Values);
            subspace.Synthesis.Values.Span.CopyTo(model.Synthesis.Values);
            return model;
        }

        model.Guide.Fit(worker, noise);
        model.Guide.FindCentres(arena, samples, model.Centres);
        var projection = new Projection(worker, subspace.Analysis, model.Mean);
        var training = new TrainingSet(worker, samples, projection, model);
        Matrix rotation = model.Regression.Fit(worker, training, model.Guide, liesOnCube);
        CubeError.Fit(worker, training, samples[0].Operator, model.Regression.Weights, rotation, cubeShares[..components]);
        worker.Algebra.Multiply(rotation, false, subspace.Analysis, false, model.Analysis);
        worker.Algebra.Multiply(rotation, false, subspace.Synthesis, false, model.Synthesis);
        return model;
    }

    /// <summary>
    /// From a tile whose coarse image holds K coefficients, writes all of a fine image of K channels, padding (zero) included,
    /// and of the uncertainty, one channel, unless that is empty.
    /// </summary>
    public void Estimate(Worker worker, in Patch tile, Image estimate, Image uncertainty)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        if (OnlyEnlarges)
        {
            Enlarge(arena, tile, estimate, uncertainty);
            return;
        }

        Patch intact = FineGaps.Intact(arena, tile);
        Image guide = Guide.Of(arena, tile), prediction = arena.ImageUncleared(estimate.Rows, estimate.Columns, Components);
        Regression.Predict(arena, new Features(arena, Guide, Centres), guide, prediction);
        worker.ThrowIfCancelled();

        // A model of version 1 can understate the noise, which would pass for error in the softening and the floor, and for signal in the kriging.
        bool knowsNoise = !Errors.Values.IsEmpty;
        int iterations = knowsNoise ? ResidualKriging.Iterations : ResidualKriging.CautiousIterations;
        Slab<float> errorShares = arena.Take<float>(estimate.Stride);
        for (int k = 0; k < Errors.CubeShares.Length; k++)
        {
            // Deblurring an error costs far more than leaving some ground blurred, so the odds of a clear error are raised.
            double odds = Errors.CubeShares[k] / (Math.Pow(1 - Errors.CubeShares[k], 2) + Covariances.Negligible);
            errorShares[k] = (float)(odds / (1 + odds));
        }

        var comparison = new DetailComparison(arena, intact, Regression.Misfit, errorShares);
        LocalCorrections.Apply(arena, comparison, Regression.LocalPrior, softens: knowsNoise, guide, prediction, estimate);
        UncertaintyMap? map = uncertainty.IsEmpty ? null : new UncertaintyMap(arena, Errors, tile, estimate);
        if (FineGaps.AreIn(tile))
        {
            FineGaps.Krige(arena, tile, intact.CoarseValid, estimate, errorShares, iterations);
        }
        else
        {
            ResidualKriging.Correct(arena, tile, estimate, errorShares, iterations);
        }

        if (knowsNoise)
        {
            ShadowFloor.Apply(arena, this, tile, estimate);
        }

        map?.Write(arena, tile.Operator, tile.FineValid, prediction, estimate, uncertainty);
    }

    private void Enlarge(Arena arena, in Patch tile, Image estimate, Image uncertainty)
    {
        tile.Operator.Cubic.Apply(arena, tile.Coarse, estimate);
        if (!uncertainty.IsEmpty)
        {
            // No pixel has the fine image's detail, as in a gap.
            Slab<bool> guided = arena.Take<bool>(estimate.PixelCount);
            new UncertaintyMap(arena, Errors, tile, estimate).Write(arena, tile.Operator, guided, arena.Copy(estimate), estimate, uncertainty);
        }
    }

    private static int Length(int components, int bands, int fineBands) => new GuidedModel(default, components, bands, fineBands)._length;
}
