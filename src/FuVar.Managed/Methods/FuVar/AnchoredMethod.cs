using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Memory;
using FuVar.Methods.Guided;
using FuVar.Patches;
using FuVar.Reading;

namespace FuVar.Methods.FuVar;

/// <summary>The default: the FuVar solver, started from and anchored to the guided estimate.</summary>
internal sealed class AnchoredMethod : FuVarMethod
{
    private static GuidedMethod Start => GuidedMethod.Instance;

    public override FusionMethod Kind => FusionMethod.FuVar;

    public override SolverSettings Bounds(FusionOptions options) => AnchoredStart.Fixed.OverriddenBy(options) with { Anchor = options.Anchor ?? AnchoredStart.Fixed.Anchor };

    public override FusionOptions Parameters(in SolverSettings used, FusionOptions options) => base.Parameters(used, options) with { Anchor = used.Anchor };

    // The anchor holds each pixel in place, so a border's influence dies out twice as soon as in the published method.
    public override TileHalo Halo(double ratio, int blurred)
    {
        int solver = Math.Max(blurred, (int)Math.Ceiling(Math.Max(2, 6 / ratio)));
        return new TileHalo(Math.Max(solver, Start.Halo(ratio, blurred).Read), solver);
    }

    public override int MostFactors(in SolverSettings bounds, int bands) => Start.MostFactors(bounds, bands) + base.MostFactors(bounds, bands);

    // The estimate of a tile's outer window lies beside that of its inner one for a while.
    public override MethodMemory Memory(in MethodSizes sizes)
    {
        MethodMemory start = Start.Memory(sizes);
        return WithSolver(sizes, start with { Scratch = start.Scratch + Image.Bytes(sizes.Window.Fine, GuidedMethod.MostChannels) });
    }

    public override void Reserve(FittedScene fitted, in MethodSizes sizes)
    {
        Start.Reserve(fitted, sizes);
        base.Reserve(fitted, sizes);
    }

    public override SolvedWindow Fit(Worker worker, in FitInputs inputs, FittedScene fitted)
    {
        Arena arena = worker.Arena;
        GuidedModel guided = GuidedMethod.FitModel(worker, inputs, fitted);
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

        worker.For(tiles.Length, new Estimates(guided, tiles, estimates));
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
        var model = new MixingModel(worker, endmembers, response, basis);
        Alternations alternations = Begin(worker, inputs, fitted, model, endmembers, tiles, estimates, out FuVarWindow first);
        (double misfit, fitted.MisfitLimit) = alternations.FitScalingToStart(fitted.Settings with { InnerIterations = AnchoredStart.FirstScalingIterations });
        fitted.Settings = fitted.Settings with { Anchor = options.Anchor ?? AnchoredStart.AnchorWeight(guided, response.Rows, misfit) };
        return Alternate(worker, inputs, fitted, model, alternations, first);
    }

    public override TileModel Prepare(Worker worker, FittedScene fitted)
    {
        TileModel start = Start.Prepare(worker, fitted);
        return TileModel.Of(worker.Arena, start.Projection, new Shared(start.As<GuidedModel>(), FittedMixing.Of(worker, fitted)));
    }

    public override SolvedWindow Solve(Worker worker, FittedScene fitted, in TileModel model, in Tile tile, int factors)
    {
        ref readonly Shared shared = ref model.As<Shared>();
        Image estimate = GuidedMethod.Estimate(worker, shared.Guided, tile);
        return shared.Mixing.Repeat(worker, fitted, tile.PatchOf(worker.Arena, tile.Inner), estimate, factors);
    }

    public override void Tell(FittedScene fitted, Findings findings) => Start.Tell(fitted, findings);

    private readonly record struct Shared(GuidedModel Guided, FittedMixing Mixing);

    private readonly struct Estimates(GuidedModel guided, Slab<Patch> tiles, Slab<Image> estimates) : IJob
    {
        public void Run(int item, Worker worker) => GuidedMethod.Estimate(worker, guided, tiles[item], estimates[item]);
    }
}
