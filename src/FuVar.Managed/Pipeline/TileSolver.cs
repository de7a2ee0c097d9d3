using FuVar.Compute;
using FuVar.Memory;
using FuVar.Methods;
using FuVar.Methods.FuVar;
using FuVar.Methods.Guided;
using FuVar.Patches;
using FuVar.Reading;
using FuVar.Spatial;

namespace FuVar.Pipeline;

/// <summary>Solves any tile of a scene with its fitted model. Threads share it and only read it.</summary>
internal readonly struct TileSolver
{
    private readonly FittedScene _fitted;
    private readonly Blur _blur;
    private readonly GuidedModel _guided;
    private readonly MixingModel _model;
    private readonly Matrix _mixings;

    public TileSolver(Worker worker, FittedScene fitted)
    {
        Arena arena = worker.Arena;
        (_fitted, _blur, _mixings) = (fitted, fitted.Blur(arena), fitted.Mixings.ToMatrix(arena));
        Matrix endmembers = fitted.Endmembers.ToMatrix(arena);
        if (MethodTraits.Unmixes(fitted.Method))
        {
            _model = new MixingModel(worker, endmembers, fitted.Response.ToMatrix(arena), fitted.Basis.ToMatrix(arena));
        }

        if (MethodTraits.IsGuided(fitted.Method))
        {
            _guided = new GuidedModel(fitted.Guided.ToSlab(arena));
        }

        Projection = MethodTraits.IsGuided(fitted.Method) ? new Projection(worker, _guided.Analysis, _guided.Mean) : new Projection(worker, endmembers, []);
    }

    /// <summary>All that a tile needs of the hyperspectral bands.</summary>
    public Projection Projection { get; }

    /// <summary>Solves a tile from inputs that cover the coarse window <paramref name="loaded"/>.</summary>
    public void Solve(Worker worker, int strip, int tile, RasterWindow loaded, MaskedImage coarse, RawWindow fine, FactorPlanes planes)
    {
        Arena arena = worker.Arena;
        (SceneFrame frame, Blur blur) = (_fitted.Frame, _blur);
        RasterWindow core = _fitted.Grid.Core(strip, tile, 1), outer = _fitted.Grid.Window(strip, tile);
        if (!coarse.AnyValid(loaded, core))
        {
            planes.MarkMissing(frame, core, loaded, coarse.Valid);
            return;
        }

        bool unmixes = MethodTraits.Unmixes(_fitted.Method);
        RasterWindow inner = unmixes ? _fitted.Grid.SolverWindow(strip, tile) : outer;
        Image estimate = arena.ImageUncleared(frame.FineOf(inner).Rows, frame.FineOf(inner).Columns, _fitted.Basis.Rows);
        if (MethodTraits.IsGuided(_fitted.Method))
        {
            using var scope = arena.Scope();
            Image wide = inner == outer ? estimate : arena.ImageUncleared(frame.FineOf(outer).Rows, frame.FineOf(outer).Columns, estimate.Channels);
            AnchoredStart.Estimate(worker, _guided, PatchOf(outer), wide);
            if (inner != outer)
            {
                wide.CopyWindow(frame.FineOf(outer), frame.FineOf(inner), estimate);
            }
        }

        SolvedWindow solved = unmixes ? Unmix(worker, PatchOf(inner), estimate, planes.Channels) : new SolvedWindow(estimate);
        solved.Store(frame, inner, core, planes);
        planes.MarkMissing(frame, core, loaded, coarse.Valid);

        Patch PatchOf(RasterWindow window)
        {
            var patch = Patch.Of(arena, frame, window, blur, coarse.Crop(arena, loaded, window), fine.Pixels(arena, frame.FineOf(window)));
            patch.CloseGaps(arena, frame, window);
            return patch;
        }
    }

    /// <summary>Repeats the fit's alternations on this window, with the K that the fit found for each.</summary>
    private SolvedWindow Unmix(Worker worker, in Patch patch, Image estimate, int factors)
    {
        var window = new FuVarWindow(worker, _model, patch, estimate);
        window.Start(worker, _model);
        if (_model.IsAnchored)
        {
            window.LeaveOutChanged(worker.Arena, Mixing(0), _fitted.MisfitLimit);
        }

        int alternations = _fitted.History.Columns;
        for (int i = 0; i < alternations; i++)
        {
            AbundanceSolver.Run(worker, window.Problem, _model.Gram, Mixing(i), _fitted.Settings, window.Abundances);
        }

        return window.Finish(worker, _model, Mixing(alternations), _fitted.Brightness, factors);
    }

    private Matrix Mixing(int alternation) => _mixings.SliceRows(alternation * _model.Count, _model.Count);
}
