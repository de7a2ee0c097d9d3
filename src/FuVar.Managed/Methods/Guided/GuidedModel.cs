using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Patches;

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

    public GuidedModel(Slab<double> values)
    {
        (int components, int bands, int fineBands) = ((int)values[ComponentsAt], (int)values[BandsAt], (int)values[FineBandsAt]);
        int next = Header;
        Values = values;
        Mean = Take(1, bands).Values;
        Analysis = Take(components, bands);
        Synthesis = Take(components, bands);
        Guide = new Guide(Take(1, fineBands).Values, Take(fineBands, Guide.Channels), Take(1, Guide.Channels).Values);
        Registration = new Registration(Take(1, 2).Values);
        Centres = Take(Features.CentreCount, Guide.Channels);
        Regression = new SceneRegression(
            Take(Features.Count, components), Take(1, components).Values, Take(1, components).Values,
            Take(LocalRegression.Inputs, LocalRegression.Inputs));

        Matrix Take(int rows, int columns)
        {
            next += rows * columns;
            return new Matrix(values.Slice(next - (rows * columns), rows * columns), rows, columns);
        }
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

    public Registration Registration { get; }

    /// <summary>Typical pixels of the guide, one per row.</summary>
    public Matrix Centres { get; }

    public SceneRegression Regression { get; }

    /// <summary>Stored apart, since the first format has none.</summary>
    public ErrorModel Errors { get; init; }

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
    /// <param name="sharpened">Per multispectral band, whether it came at a coarser resolution.</param>
    /// <param name="registers">Whether the fine image may lie away from where the PSF puts the cube, as it cannot with an estimated one.</param>
    public static GuidedModel Fit(Worker worker, in BandMoments moments, Slab<Patch> samples, ReadOnlySpan<bool> sharpened, bool registers)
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

        model.Guide.Fit(worker, samples, sharpened);
        var projection = new Projection(worker, subspace.Analysis, model.Mean);
        if (registers)
        {
            model.Registration.Fit(worker, samples, projection, model.Guide);
        }

        Clusters.FindCentres(arena, model.Guide, samples, model.Centres);
        var training = new TrainingSet(worker, samples, projection, model);
        Matrix rotation = model.Regression.Fit(worker, training, model.Guide);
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

        Patch aligned = Registration.Apply(arena, tile), intact = FineGaps.Intact(arena, aligned);
        Image guide = Guide.Of(arena, aligned), prediction = arena.ImageUncleared(estimate.Rows, estimate.Columns, Components);
        Regression.Predict(arena, new Features(arena, Guide, Centres), guide, prediction);
        worker.ThrowIfCancelled();

        // A model of version 1 can understate the noise, which would pass for error in the softening and the floor, and for signal in the kriging.
        bool knowsNoise = !Errors.Values.IsEmpty;
        int iterations = knowsNoise ? ResidualKriging.Iterations : ResidualKriging.CautiousIterations;
        var comparison = new DetailComparison(arena, intact, Regression.Misfit);
        LocalCorrections.Apply(arena, comparison, Regression.LocalPrior, softens: knowsNoise, guide, prediction, estimate);
        UncertaintyMap? map = uncertainty.IsEmpty ? null : new UncertaintyMap(arena, Errors, aligned, estimate);
        if (FineGaps.AreIn(aligned))
        {
            FineGaps.Krige(arena, aligned, intact.CoarseValid, estimate, iterations);
        }
        else
        {
            ResidualKriging.Correct(arena, aligned, estimate, iterations);
        }

        if (knowsNoise)
        {
            ShadowFloor.Apply(arena, this, aligned, estimate);
        }

        map?.Write(arena, tile.Operator, aligned.FineValid, prediction, estimate, uncertainty);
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

    private static int Length(int components, int bands, int fineBands) =>
        Header + 2 + (((2 * components) + 1) * bands) + fineBands + ((fineBands + 1 + Features.CentreCount) * Guide.Channels)
        + ((Features.Count + 2) * components) + (LocalRegression.Inputs * LocalRegression.Inputs);
}
