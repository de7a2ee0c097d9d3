using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Inputs.Reading;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Unmixing;

namespace FuVar.Methods.FuVar;

/// <summary>FuVar as published: endmembers from VCA on the cube, and abundances that start from enlarged FCLS.</summary>
internal sealed class PublishedMethod : FuVarMethod
{
    public override FusionMethod Kind => FusionMethod.FuVarPaper;

    // A border's influence has died out after 4 coarse or 12 fine pixels.
    public override TileHalo Halo(double ratio, int blurred)
    {
        int solver = Math.Max(blurred + 2, (int)Math.Ceiling(Math.Max(4, 12 / ratio)));
        return new TileHalo(solver, solver);
    }

    public override MethodMemory Memory(in MethodSizes sizes)
    {
        int count = sizes.Settings.EndmemberCount;
        return WithSolver(sizes, new MethodMemory(count, Model: 0, Fit: 0, Held: Image.Bytes(sizes.Window.Coarse, count), Scratch: 0));
    }

    public override SolvedWindow Fit(Worker worker, in FitInputs inputs, FittedScene fitted)
    {
        Arena arena = worker.Arena;
        Matrix endmembers = GivenEndmembers(arena, inputs);
        Slab<Patch> tiles;
        using (Telemetry.Measure(Stage.Endmembers))
        {
            if (endmembers.IsEmpty)
            {
                endmembers = arena.Matrix(fitted.Settings.EndmemberCount, inputs.Survey.Coarse.Count);
                VertexComponents.Extract(worker, inputs.Survey.Moments, inputs.Survey.Pixels, fitted.Settings.Seed, endmembers);
            }

            tiles = inputs.Samples.Projected(arena, new Projection(worker, endmembers, []));
        }

        var model = new MixingModel(worker, endmembers, fitted.Response.ToMatrix(arena), fitted.Basis.ToMatrix(arena));
        Alternations alternations = Begin(worker, inputs, fitted, model, endmembers, tiles, arena.Take<Image>(tiles.Length));
        return Alternate(worker, inputs, fitted, model, alternations);
    }

    public override TileModel Prepare(Worker worker, FittedScene fitted) =>
        TileModel.Of(worker.Arena, new Projection(worker, fitted.Endmembers.ToMatrix(worker.Arena), []), FittedMixing.Of(worker, fitted));

    public override SolvedWindow Solve(Worker worker, FittedScene fitted, in TileModel model, in Tile tile, int factors) =>
        model.As<FittedMixing>().Repeat(worker, fitted, tile.PatchOf(worker.Arena, tile.Inner), default, factors);
}
