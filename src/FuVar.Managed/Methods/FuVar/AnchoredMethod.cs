using FuVar.Calibration.Noise;
using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Inputs.Reading;
using FuVar.Memory;
using FuVar.Methods.Guided;
using FuVar.Methods.OtherDate;
using FuVar.Patches;

namespace FuVar.Methods.FuVar;

/// <summary>
/// The default. Zh is the guided estimate, and Zm is that with the change of the whole scene and of each pixel. The FuVar
/// solver, started from and anchored to Zh, gives the abundances and Ψ, and runs on a tile only for its abundances.
/// </summary>
internal sealed class AnchoredMethod : FuVarMethod
{
    private static GuidedMethod Start => GuidedMethod.Instance;

    public override FusionMethod Kind => FusionMethod.FuVar;

    public override int FactorsPerFineBand => 1;

    public override bool FitGivesResult => false;

    public override bool CorrectsSensors => Start.CorrectsSensors;

    public override bool Gives(FusionProduct product) => base.Gives(product) || Start.Gives(product);

    public override SolverSettings Bounds(FusionOptions options) =>
        AnchoredStart.Fixed.OverriddenBy(options) with { Anchor = options.Anchor ?? AnchoredStart.Fixed.Anchor };

    public override FusionOptions Parameters(in SolverSettings used, FusionOptions options) => base.Parameters(used, options) with { Anchor = used.Anchor };

    // The anchor holds each pixel in place, so a border's influence dies out twice as soon as in the published method.
    public override TileHalo Halo(double ratio, int blurred)
    {
        int solver = Math.Max(blurred, (int)Math.Ceiling(Math.Max(2, 6 / ratio)));
        return new TileHalo(Math.Max(solver, Start.Halo(ratio, blurred).Read), solver);
    }

    public override int TileSide(double ratio) => Start.TileSide(ratio);

    public override int MostFactors(in SolverSettings bounds, int bands) =>
        Start.MostFactors(bounds, bands) + OtherDateModel.Hidden + base.MostFactors(bounds, bands);

    // The estimate of a tile's outer window lies beside that of its inner one for a while.
    public override MethodMemory Memory(in MethodSizes sizes)
    {
        MethodMemory start = Start.Memory(sizes);
        MethodMemory solver = WithSolver(sizes, start with { Scratch = start.Scratch + Image.Bytes(sizes.Window.Fine, GuidedMethod.MostChannels) });
        long local = Image.Bytes(sizes.Window.Fine, sizes.FineBands) + Image.Bytes(sizes.Window.Fine, OtherDateModel.Hidden + 1);
        long fit = (sizes.Samples * start.Held)
            + OtherDateFit.Bytes(GuidedMethod.MostChannels, sizes.Bands, sizes.FineBands, sizes.Samples * sizes.Window.Fine);
        return solver with
        {
            Model = solver.Model + (sizeof(double) * (long)OtherDateLength(sizes)) + LocalChange.Bytes(sizes.FineBands),
            Fit = Math.Max(solver.Fit, fit),
            Held = solver.Held + local,
            Scratch = Math.Max(solver.Scratch, 2 * LocalChange.Bytes(sizes.FineBands)),
        };
    }

    public override void Reserve(FittedScene fitted, in MethodSizes sizes)
    {
        Start.Reserve(fitted, sizes);
        base.Reserve(fitted, sizes);
        fitted.OtherDate.Reserve(OtherDateLength(sizes));
    }

    public override SolvedWindow Fit(Worker worker, in FitInputs inputs, FittedScene fitted)
    {
        Arena arena = worker.Arena;
        FineNoise noise = inputs.MeasureFineNoise(worker);
        GuidedModel guided = GuidedMethod.FitModel(worker, inputs, noise, fitted);
        var projection = new Projection(worker, guided.Analysis, guided.Mean);
        Matrix basis = fitted.Basis.ToMatrix(arena), response = fitted.Response.ToMatrix(arena);
        Slab<Patch> tiles = inputs.Samples.Projected(arena, projection);
        Slab<Image> estimates = arena.Take<Image>(tiles.Length);
        long pixels = 0;
        for (int i = 0; i < tiles.Length; i++)
        {
            estimates[i] = arena.ImageUncleared(tiles[i].Fine.Rows, tiles[i].Fine.Columns, basis.Rows);
            pixels += Masks.Count(tiles[i].FineValid);
        }

        Image uncertainty = inputs.Finish ? arena.ImageUncleared(tiles[0].Fine.Rows, tiles[0].Fine.Columns, 1) : default;
        worker.For(tiles.Length, new Estimates(guided, tiles, estimates, uncertainty));
        FusionOptions options = inputs.Job.Options;
        SolverSettings settings = AnchoredStart.Settings(guided, pixels).OverriddenBy(options) with { Anchor = fitted.Settings.Anchor };
        Matrix endmembers = GivenEndmembers(arena, inputs);
        if (endmembers.IsEmpty)
        {
            using var stage = Telemetry.Measure(Stage.Endmembers);
            endmembers = arena.Matrix(settings.EndmemberCount, inputs.Survey.Coarse.Count);
            using var scope = arena.Scope();
            Image coarse = arena.ImageUncleared(1, inputs.Survey.Pixels.PixelCount, guided.Components);
            projection.Apply(inputs.Survey.Pixels, coarse);
            AnchoredStart.ExtractEndmembers(worker, basis, tiles, estimates, coarse, settings.Seed, endmembers);
        }

        fitted.Settings = settings with { EndmemberCount = endmembers.Rows };
        OtherDateModel otherDate = FitOtherDate(worker, inputs, noise, fitted, tiles, estimates, basis, endmembers);
        var model = new MixingModel(worker, endmembers, response, basis);
        Alternations alternations = Begin(worker, inputs, fitted, model, endmembers, tiles, estimates);
        (double misfit, fitted.MisfitLimit) = alternations.FitScalingToStart(fitted.Settings with { InnerIterations = AnchoredStart.FirstScalingIterations });
        fitted.Settings = fitted.Settings with { Anchor = options.Anchor ?? AnchoredStart.AnchorWeight(guided, response.Rows, misfit) };
        SolvedWindow solved = Alternate(worker, inputs, fitted, model, alternations) with { Uncertainty = uncertainty };
        return inputs.Finish ? new LocalChange(arena, otherDate).AddTo(worker, tiles[0], solved) : solved;
    }

    public override TileModel Prepare(Worker worker, FittedScene fitted)
    {
        TileModel start = Start.Prepare(worker, fitted);
        Arena arena = worker.Arena;
        LocalChange local = FactorLayout.Of(fitted).HasLocal ? new LocalChange(arena, new OtherDateModel(fitted.OtherDate.ToSlab(arena))) : default;
        return TileModel.Of(arena, start.Projection, new Shared(start.As<GuidedModel>(), local, FittedMixing.Of(worker, fitted)));
    }

    public override SolvedWindow Solve(Worker worker, FittedScene fitted, in TileModel model, in Tile tile, int factors)
    {
        ref readonly Shared shared = ref model.As<Shared>();
        var layout = FactorLayout.Of(fitted);
        (Image estimate, Image uncertainty) = GuidedMethod.Estimate(worker, shared.Guided, tile, layout.Uncertainties > 0 && factors > layout.Uncertainty);

        // In version 1 the solver's step is part of Zh.
        bool local = layout.HasLocal && factors > layout.Basis, unmixes = !layout.HasLocal || factors > layout.FirstAbundance;
        Patch patch = local || unmixes ? tile.PatchOf(worker.Arena, tile.Inner) : default;
        SolvedWindow solved = unmixes ? shared.Mixing.Repeat(worker, fitted, patch, estimate, factors) : new SolvedWindow(estimate);
        solved = solved with { Uncertainty = uncertainty };
        return local ? shared.Local.AddTo(worker, patch, solved) : solved;
    }

    public override void Tell(FittedScene fitted, Findings findings) => Start.Tell(fitted, findings);

    private static int OtherDateLength(in MethodSizes sizes) => OtherDateModel.Length(GuidedMethod.MostChannels, sizes.FineBands, sizes.Bands);

    /// <summary>Stores the model of Zm, which also stays in the worker's arena.</summary>
    private static OtherDateModel FitOtherDate(
        Worker worker, in FitInputs inputs, in FineNoise noise, FittedScene fitted, Slab<Patch> tiles, Slab<Image> estimates, Matrix basis, Matrix endmembers)
    {
        using var stage = Telemetry.Measure(Stage.OtherDate);
        var model = OtherDateModel.Empty(worker.Arena, basis.Rows, fitted.FineBands.Columns, basis.Columns);
        using var scope = worker.Arena.Scope();
        var sample = DateSample.Of(worker, tiles, estimates, fitted.FineScales.Values, noise.Deviations);
        OtherDateFit.Run(worker, sample, DateSpectrum.Of(worker, fitted, inputs.Survey.Wavelengths), basis, endmembers, model);
        ChangeMapFit.Run(worker, sample, noise, fitted.FineScales.Values, fitted.Inputs.Cleaning.Facts.Values[0].DarkestFine, model);
        fitted.OtherDate.Set(model.Values.Span);
        return model;
    }

    private readonly record struct Shared(GuidedModel Guided, LocalChange Local, FittedMixing Mixing);

    /// <summary>The uncertainty is empty unless there is one sample.</summary>
    private readonly struct Estimates(GuidedModel guided, Slab<Patch> tiles, Slab<Image> estimates, Image uncertainty) : IJob
    {
        public void Run(int item, Worker worker) => GuidedMethod.Estimate(worker, guided, tiles[item], estimates[item], uncertainty);
    }
}
