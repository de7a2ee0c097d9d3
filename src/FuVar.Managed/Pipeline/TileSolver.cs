using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Methods;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Pipeline;

/// <summary>Solves any tile of a scene with its fitted model. Threads share it and only read it.</summary>
internal readonly struct TileSolver(Worker leader, FittedScene fitted)
{
    private readonly Blur _blur = fitted.Blur(leader.Arena);
    private readonly TileModel _model = fitted.Method.Prepare(leader, fitted);

    /// <summary>All that a tile needs of the hyperspectral bands.</summary>
    public Projection Projection => _model.Projection;

    public void Solve(Worker worker, int strip, int index, in LoadedPixels loaded, FactorPlanes planes)
    {
        TileGrid grid = fitted.Grid;
        RasterWindow core = grid.Core(strip, index, 1), outer = grid.Window(strip, index);
        if (loaded.Coarse.AnyValid(loaded.Window, core))
        {
            var tile = new Tile(grid.Frame, outer, grid.SolverHalo > 0 ? grid.SolverWindow(strip, index) : outer, loaded, _blur);
            fitted.Method.Solve(worker, fitted, _model, tile, planes.Channels).Store(grid.Frame, tile.Inner, core, planes);
        }

        planes.MarkMissing(grid.Frame, core, loaded.Window, loaded.Coarse.Valid);
    }
}
