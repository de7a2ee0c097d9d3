using FuVar.IO.Grids;

namespace FuVar.IO.Pairs;

/// <summary>The parts of two images that are fused, and how they lie on each other: by a geometry, or by a position for each coarse pixel.</summary>
/// <param name="Coarse">The cube, cut.</param>
/// <param name="CoarseWindow">The part of the cube as it was opened that this comes from.</param>
/// <param name="FineWindow">The cut of the fine image.</param>
internal sealed record Overlap(IRasterSource Coarse, RasterWindow CoarseWindow, RasterWindow FineWindow)
{
    public GridGeometry? Geometry { get; init; }

    public IRasterSource? Positions { get; init; }

    /// <summary>Whether the windows have a margin, and the fusion makes the final cut.</summary>
    public bool IsCutLater { get; init; }

    /// <summary>Whether the cube is read in another order, so that no smaller window of it as it was opened can be named.</summary>
    public bool IsReindexed { get; init; }

    public long MemoryBytes { get; init; }

    /// <summary>Of a cube that is upright on the fine grid, with a margin of so many coarse pixels.</summary>
    public static Overlap OfUpright(IRasterSource coarse, RasterShape fine, GridGeometry whole, int margin)
    {
        AxisOverlap y = AxisOverlap.Of(whole.Y, coarse.Shape.Rows, fine.Rows, margin), x = AxisOverlap.Of(whole.X, coarse.Shape.Columns, fine.Columns, margin);
        var cut = new RasterWindow(y.CoarseStart, x.CoarseStart, y.CoarseCount, x.CoarseCount);
        return new Overlap(CroppedSource.Of(coarse, cut), cut, new RasterWindow(y.FineStart, x.FineStart, y.FineCount, x.FineCount))
        {
            Geometry = new GridGeometry(y.Geometry, x.Geometry),
        };
    }
}
