using FuVar.Inputs.Placing;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Calibration.Placement;

/// <summary>Chooses the upright grid on which the methods see the cube, and the part of the fine image that they see with it.</summary>
internal static class RegularGrid
{
    /// <summary>The most coarse pixels by which a frame passes what is shown, on each side.</summary>
    public const int MostMargin = 2;

    // In fine pixels: edges this near to each other meet, and a grid this near to an upright one is upright.
    private const double Meets = 0.501, Aligned = 0.05;

    // In coarse pixels: the shift that an estimated PSF takes up.
    private const double LeftToEstimate = 2.0 / 3;

    /// <summary>The grid of a cube whose pixels can be used as they are, if it is upright and its shift is a plain offset.</summary>
    public static GridGeometry? Upright(in StatedPlacement stated, in CubePlacement placement) =>
        placement.Facts.Correction == Correction.Regridded ? null : stated.Geometry ?? UprightGeometry(placement);

    /// <summary>The frame of an upright cube that is moved by so many fine pixels. It also fills the placement's windows.</summary>
    public static SceneFrame Moved(in StatedPlacement stated, ref PlacementFacts facts, GridGeometry geometry, Place move) => FrameOf(
        ref facts,
        AxisCover.Of(geometry.Y with { Offset = geometry.Y.Offset + move.Y }, facts.Cube.Rows, facts.Fine.Rows, stated.Cut),
        AxisCover.Of(geometry.X with { Offset = geometry.X.Offset + move.X }, facts.Cube.Columns, facts.Fine.Columns, stated.Cut));

    /// <summary>The same for a new grid. It passes through the middle pixel, so that a cube that is only flipped or slightly bent hardly moves.</summary>
    public static SceneFrame Regridded(in StatedPlacement stated, in CubePlacement placement)
    {
        ref PlacementFacts facts = ref placement.Facts;
        Bounds covered = placement.Around(facts.Cube.Extent, margin: 0.5);
        Place corner = (placement.At(new Place(facts.Cube.Rows / 2, facts.Cube.Columns / 2)) - (0.5 * facts.Ratio)).Rounded();
        return FrameOf(
            ref facts,
            AxisCover.Of(new AxisGeometry(facts.Ratio.Y, corner.Y), covered.Least.Y, covered.Most.Y, facts.Fine.Rows, stated.Cut),
            AxisCover.Of(new AxisGeometry(facts.Ratio.X, corner.X), covered.Least.X, covered.Most.X, facts.Fine.Columns, stated.Cut));
    }

    /// <summary>The part of an offset by which the grid is moved: whole fine pixels. An estimated PSF takes up the rest.</summary>
    public static Place WholeMove(in PlacementFacts facts, GridGeometry geometry) => new(
        WholeMove(geometry.Y, facts.Cube.Rows, facts.Fine.Rows, facts.Offset.Y), WholeMove(geometry.X, facts.Cube.Columns, facts.Fine.Columns, facts.Offset.X));

    /// <summary>A frame of so many fine pixels, for planning.</summary>
    public static SceneFrame Covering(in StatedPlacement stated, int rows, int columns) => new(
        new RasterShape((int)Math.Ceiling(rows / stated.Ratio.Y), (int)Math.Ceiling(columns / stated.Ratio.X), stated.Cube.Bands),
        new RasterShape(rows, columns, stated.Fine.Bands),
        new GridGeometry(new AxisGeometry(stated.Ratio.Y), new AxisGeometry(stated.Ratio.X)));

    private static SceneFrame FrameOf(ref PlacementFacts facts, AxisCover y, AxisCover x)
    {
        if (y.ShownEnd <= y.ShownStart || x.ShownEnd <= x.ShownStart)
        {
            throw new FusionInputException("The two images do not overlap, and no shift within the search's reach makes them match.");
        }

        facts.CoarseWindow = new RasterWindow(y.First, x.First, y.End - y.First, x.End - x.First);
        facts.FineWindow = new RasterWindow(y.FineStart, x.FineStart, y.FineEnd - y.FineStart, x.FineEnd - x.FineStart);
        return new SceneFrame(SizeOf(facts.CoarseWindow, facts.Cube), SizeOf(facts.FineWindow, facts.Fine), new GridGeometry(y.Geometry, x.Geometry))
        {
            Margins = new Margins(y.ShownStart - y.FineStart, x.ShownStart - x.FineStart, y.FineEnd - y.ShownEnd, x.FineEnd - x.ShownEnd),
        };
    }

    private static RasterShape SizeOf(RasterWindow window, RasterShape bands) => new(window.Rows, window.Columns, bands.Bands);

    /// <summary>A shift in whole fine pixels. A small one is left to the PSF, unless moving lets the cube cover the fine image.</summary>
    private static double WholeMove(AxisGeometry axis, int coarse, int fine, double shift)
    {
        double move = Math.Round(shift);
        return Math.Abs(shift) > LeftToEstimate * axis.Ratio || (Missed(move) <= Meets && Missed(0) > Meets) ? move : 0;

        double Missed(double by) => Math.Max(axis.Offset + by, fine - (axis.Offset + by + (coarse * axis.Ratio)));
    }

    /// <summary>The geometry of positions that turn out to be an upright grid.</summary>
    private static GridGeometry? UprightGeometry(in CubePlacement placement)
    {
        ref readonly PlacementFacts facts = ref placement.Facts;
        foreach (Place ratio in (ReadOnlySpan<Place>)[facts.Ratio, new Place(facts.Map.PerRow.Y, facts.Map.PerColumn.X)])
        {
            Place middle = Place.CentreOf(facts.Cube.Extent), corner = facts.Map.At(middle) - (ratio * (middle + new Place(0.5, 0.5)));
            var geometry = new GridGeometry(new AxisGeometry(ratio.Y, Whole(corner.Y)), new AxisGeometry(ratio.X, Whole(corner.X)));
            bool fits = facts.Roughness == 0 && ratio is { Y: >= 1, X: >= 1 };
            for (int node = 0; node < placement.Stated.Nodes.Length && fits; node++)
            {
                fits = (placement.Stated.Nodes[node] - AffineMap.Of(geometry).At(placement.Stated.PixelOf(node))).Length <= Aligned;
            }

            if (fits)
            {
                return geometry;
            }
        }

        return null;

        static double Whole(double edge) => Math.Abs(edge - Math.Round(edge)) < Aligned / 2 ? Math.Round(edge) : edge;
    }

    /// <summary>
    /// One axis of a frame. Where either image goes on past what is shown, the frame takes in one more coarse pixel, so
    /// that a pixel at the edge is compared with real ground or with a gap, and never with mirrored ground.
    /// </summary>
    private readonly record struct AxisCover(AxisGeometry Geometry, int First, int End, int FineStart, int FineEnd, int ShownStart, int ShownEnd)
    {
        public static AxisCover Of(AxisGeometry axis, int coarse, int fine, bool cut) => Of(axis, axis.Offset, axis.Offset + (coarse * axis.Ratio), fine, cut);

        /// <summary>For a cube that covers the fine positions from a start to an end.</summary>
        public static AxisCover Of(AxisGeometry axis, double start, double end, int fine, bool cut)
        {
            int coveredStart = (int)Math.Ceiling(start - Meets), coveredEnd = (int)Math.Floor(end + Meets);
            int shownStart = cut ? Math.Max(coveredStart, 0) : 0, shownEnd = cut ? Math.Min(coveredEnd, fine) : fine;

            // One coarse pixel more, as far as either image goes. Where both end together there is none.
            int earliest = Math.Min(Math.Min(coveredStart, 0), shownStart), latest = Math.Max(Math.Max(coveredEnd, fine), shownEnd);
            int fineStart = Math.Abs(start) <= Meets ? 0 : Math.Clamp(Edge(Holding(shownStart) - 1), earliest, shownStart);
            int fineEnd = Math.Abs(end - fine) <= Meets ? fine : Math.Clamp(Edge(Holding(shownEnd - 1) + 2), shownEnd, latest);
            int first = Holding(fineStart + 0.002), last = Math.Max(Holding(fineEnd - 1.002), first);
            return new AxisCover(axis with { Offset = axis.Offset + (first * axis.Ratio) - fineStart }, first, last + 1, fineStart, fineEnd, shownStart,
                shownEnd);

            int Holding(double pixel) => (int)Math.Floor((pixel + 0.5 - axis.Offset) / axis.Ratio);

            int Edge(int coarse) => (int)Math.Ceiling(axis.Offset + (coarse * axis.Ratio) - 0.5);
        }
    }
}
