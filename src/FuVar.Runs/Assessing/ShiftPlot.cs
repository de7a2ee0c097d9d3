using FuVar.Runs.Pictures;
using FuVar.Spatial;
using static System.FormattableString;

namespace FuVar.Runs.Assessing;

/// <summary>Arrows over the fine image, from where the cube claims to lie to where it was found.</summary>
internal sealed class ShiftPlot
{
    private const int ArrowsPerSide = 10;

    // Shorter shifts, in fine pixels, are not stretched to fill the picture: they are as good as none.
    private const double LeastFullLength = 0.5;

    private readonly FusionAssessment _found;
    private readonly (Place At, Place Shift)[] _arrows;
    private readonly double _spacing;

    /// <param name="found">The assessment.</param>
    /// <param name="aroundMean">Whether to take the mean shift out, which would otherwise hide how the field varies.</param>
    public ShiftPlot(FusionAssessment found, bool aroundMean)
    {
        RasterWindow extent = found.Model.ShapeOf(FusionProduct.Fused).Extent;
        (_found, _spacing) = (found, (double)Math.Max(extent.Rows, extent.Columns) / ArrowsPerSide);
        Place origin = aroundMean && found.Glance.Shifts.Length > 0 ? Mean(found.Glance.Shifts.Select(point => point.Shift)) : default;
        _arrows = [.. found.Glance.Shifts.GroupBy(point => ((int)(point.At.Y / _spacing), (int)(point.At.X / _spacing)))
            .Select(cell => (Mean(cell.Select(point => point.At)), Mean(cell.Select(point => point.Shift)) - origin))];
        Longest = _arrows.Select(arrow => arrow.Shift.Length).DefaultIfEmpty().Max();
    }

    /// <summary>In fine pixels.</summary>
    public double Longest { get; }

    public string Figure(string name, Picture ground)
    {
        RasterShape shape = _found.Model.ShapeOf(FusionProduct.Fused);
        double scale = 0.8 * _spacing / Math.Max(Longest, LeastFullLength);
        string arrows = string.Concat(_arrows.Select(arrow => Arrow(arrow.At, scale * arrow.Shift.Y, scale * arrow.Shift.X)));
        return Invariant($"\n<figure><svg viewBox=\"0 0 {shape.Columns} {shape.Rows}\" role=\"img\">")
            + Invariant($"<image width=\"{shape.Columns}\" height=\"{shape.Rows}\" preserveAspectRatio=\"none\" opacity=\"0.35\" ")
            + $"href=\"{Html.Source(ground)}\"/>"
            + Invariant($"<path fill=\"none\" stroke=\"#0f172a\" stroke-linecap=\"round\" stroke-width=\"{_spacing / 18:G4}\" d=\"{arrows}\"/></svg>")
            + Invariant($"<figcaption>{Html.Text(name)} <span>at most {Longest:0.00} fine pixels</span></figcaption></figure>");
    }

    private static Place Mean(IEnumerable<Place> points) => new(points.Average(point => point.Y), points.Average(point => point.X));

    // The shaft, centred on its place, and two barbs that shrink with it, so that no shift is a dot.
    private static string Arrow(Place at, double y, double x) =>
        Invariant($"M{at.X - (x / 2):F2} {at.Y - (y / 2):F2}l{x:F2} {y:F2}m{(y / 6) - (x / 3):F2} {(-x / 6) - (y / 3):F2}")
        + Invariant($"L{at.X + (x / 2):F2} {at.Y + (y / 2):F2}l{(-y / 6) - (x / 3):F2} {(x / 6) - (y / 3):F2}");
}
