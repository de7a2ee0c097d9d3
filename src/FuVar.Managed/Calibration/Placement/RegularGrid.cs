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
    private const double Meets = 0.501, Upright = 0.05;

    // In coarse pixels: the shift that an estimated PSF takes up.
    private const double LeftToEstimate = 2.0 / 3;

    // In fine pixels. A given PSF is moved by whole pixels, which keep it as it is, if that errs by no more.
    private const double WholeShift = 0.15;

    /// <summary>Fills the placement's windows and remedy, and leaves in its shift only what is applied.</summary>
    /// <param name="stated">The images as they were given.</param>
    /// <param name="placement">What co-registration found.</param>
    /// <param name="staysWithin">Under a given PSF, the offset in coarse pixels up to which the cube stays where it is; otherwise null.</param>
    public static SceneFrame Choose(in StatedPlacement stated, in CubePlacement placement, double? staysWithin)
    {
        ref PlacementFacts facts = ref placement.Facts;
        AxisCover y, x;
        if (facts.Remedy != Remedy.Regridded && (stated.Geometry ?? UprightGeometry(placement)) is { } geometry)
        {
            Place shift = facts.Offset - facts.Centroid;
            Place move = default;
            if (facts is { Verdict: Verdict.Match, MaxShift: > 0 } && staysWithin is null)
            {
                move = new(
                    WholeMove(geometry.Y, facts.Cube.Rows, facts.Fine.Rows, shift.Y), WholeMove(geometry.X, facts.Cube.Columns, facts.Fine.Columns, shift.X));
            }
            else if (facts is { Verdict: Verdict.Match, MaxShift: > 0 } && (shift / facts.Ratio).Longer >= staysWithin)
            {
                move = new(Snapped(shift.Y), Snapped(shift.X));
            }

            placement.Shift.Nodes.Span.Fill(move);
            facts.Remedy = move == default ? Remedy.None : Remedy.Moved;
            y = AxisCover.Of(geometry.Y with { Offset = geometry.Y.Offset + move.Y }, facts.Cube.Rows, facts.Fine.Rows, stated.Cut);
            x = AxisCover.Of(geometry.X with { Offset = geometry.X.Offset + move.X }, facts.Cube.Columns, facts.Fine.Columns, stated.Cut);
        }
        else
        {
            facts.Remedy = Remedy.Regridded;
            if (facts is { Verdict: Verdict.Match, MaxShift: 0 })
            {
                // A measured shift would have held a given PSF's centre.
                placement.Shift.Nodes.Span.Fill(facts.Centroid);
            }

            // The grid passes through the middle pixel, so that a cube that is only flipped or slightly bent hardly moves.
            Bounds covered = placement.Around(facts.Cube.Extent, margin: 0.5);
            Place corner = placement.At(new Place(facts.Cube.Rows / 2, facts.Cube.Columns / 2)) - (0.5 * facts.Ratio);
            y = AxisCover.Of(new AxisGeometry(facts.Ratio.Y, Math.Round(corner.Y)), covered.Least.Y, covered.Most.Y, facts.Fine.Rows, stated.Cut);
            x = AxisCover.Of(new AxisGeometry(facts.Ratio.X, Math.Round(corner.X)), covered.Least.X, covered.Most.X, facts.Fine.Columns, stated.Cut);
        }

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

    /// <summary>A frame of so many fine pixels, for planning.</summary>
    public static SceneFrame Covering(in StatedPlacement stated, int rows, int columns) => new(
        new RasterShape((int)Math.Ceiling(rows / stated.Ratio.Y), (int)Math.Ceiling(columns / stated.Ratio.X), stated.Cube.Bands),
        new RasterShape(rows, columns, stated.Fine.Bands),
        new GridGeometry(new AxisGeometry(stated.Ratio.Y), new AxisGeometry(stated.Ratio.X)));

    private static RasterShape SizeOf(RasterWindow window, RasterShape bands) => new(window.Rows, window.Columns, bands.Bands);

    private static double Snapped(double shift) => Math.Abs(shift - Math.Round(shift)) < WholeShift ? Math.Round(shift) : shift;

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
                fits = (placement.Stated.Nodes[node] - AffineMap.Of(geometry).At(placement.Stated.PixelOf(node))).Length <= Upright;
            }

            if (fits)
            {
                return geometry;
            }
        }

        return null;

        static double Whole(double edge) => Math.Abs(edge - Math.Round(edge)) < Upright / 2 ? Math.Round(edge) : edge;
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
            (int from, int to) = ((int)Math.Ceiling(start - Meets), (int)Math.Floor(end + Meets));
            (int shownStart, int shownEnd) = cut ? (Math.Max(from, 0), Math.Min(to, fine)) : (0, fine);
            int fineStart = Math.Abs(start) <= Meets ? 0 : Math.Clamp(Edge(Holding(shownStart) - 1), Math.Min(Math.Min(from, 0), shownStart), shownStart);
            int fineEnd = Math.Abs(end - fine) <= Meets ? fine : Math.Clamp(Edge(Holding(shownEnd - 1) + 2), shownEnd, Math.Max(Math.Max(to, fine), shownEnd));
            (int first, int last) = (Holding(fineStart + 0.002), Holding(fineEnd - 1.002));
            return new AxisCover(axis with { Offset = axis.Offset + (first * axis.Ratio) - fineStart }, first,
                Math.Max(last, first) + 1, fineStart, fineEnd, shownStart, shownEnd);

            int Holding(double pixel) => (int)Math.Floor((pixel + 0.5 - axis.Offset) / axis.Ratio);

            int Edge(int coarse) => (int)Math.Ceiling(axis.Offset + (coarse * axis.Ratio) - 0.5);
        }
    }
}
