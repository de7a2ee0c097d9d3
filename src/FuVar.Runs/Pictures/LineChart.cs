using System.Text.RegularExpressions;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace FuVar.Runs.Pictures;

/// <summary>A line whose points without a finite value are gaps. Lines without a name stay out of the legend.</summary>
internal sealed record ChartLine(
    string? Name, OxyColor Colour, IEnumerable<DataPoint> Points, double Thickness = 1.5, bool Dashed = false, bool Marked = false);

/// <summary>Lines on two axes, drawn as SVG.</summary>
internal sealed partial record LineChart(string Title, string XTitle, string YTitle, IReadOnlyList<ChartLine> Lines)
{
    // So few points are marked, because one that stands alone between gaps would not show.
    private const int FewPoints = 24;

    private static readonly OxyColor Ink = OxyColor.Parse("#475569"), Rule = OxyColor.Parse("#e2e8f0");

    /// <summary>Okabe and Ito's colours, which readers with any common colour blindness can tell apart.</summary>
    public static IReadOnlyList<OxyColor> Palette { get; } = [.. "#0072b2 #56b4e9 #009e73 #d55e00 #cc79a7 #e69f00".Split(' ').Select(OxyColor.Parse)];

    public static OxyColor Grey { get; } = OxyColor.Parse("#94a3b8");

    public static OxyColor Black { get; } = OxyColor.Parse("#0f172a");

    public bool LogX { get; init; }

    public bool LogY { get; init; }

    /// <summary>Whether x counts something, so that only whole ticks make sense.</summary>
    public bool WholeX { get; init; }

    /// <summary>An svg element that scales with its box. The id keeps its clip paths apart from other charts' in a page.</summary>
    public string ToSvg(string id, int width, int height)
    {
        var model = new PlotModel { TextColor = Ink, PlotAreaBorderThickness = new(0), DefaultFont = "sans-serif", PlotMargins = new(68, 8, 10, 42) };
        model.Axes.Add(Axis(AxisPosition.Bottom, XTitle, LogX));
        model.Axes.Add(Axis(AxisPosition.Left, YTitle, LogY));
        model.Axes[0].MinimumMajorStep = WholeX ? 1 : 0;
        foreach (ChartLine line in Lines)
        {
            var series = new LineSeries
            {
                Color = line.Colour,
                StrokeThickness = line.Thickness,
                LineStyle = line.Dashed ? LineStyle.Dash : LineStyle.Solid,
                MarkerType = line.Marked || (!line.Dashed && line.Points.Count() <= FewPoints) ? MarkerType.Circle : MarkerType.None,
                MarkerFill = line.Colour,
                MarkerSize = 2.5,
            };
            series.Points.AddRange(line.Points.Select(point => double.IsFinite(point.Y) && (!LogY || point.Y > 0) ? point : DataPoint.Undefined));
            model.Series.Add(series);
        }

        string svg = SvgExporter.ExportToString(model, width, height, isDocument: false);
        return ClipPathName().Replace(Opening().Replace(svg, $"<svg viewBox=\"0 0 {width} {height}\" role=\"img\">"), $"{id}-$1");
    }

    private static Axis Axis(AxisPosition position, string title, bool logarithmic)
    {
        Axis axis = logarithmic ? new LogarithmicAxis { StringFormat = "g4" } : new LinearAxis { IntervalLength = position == AxisPosition.Left ? 36 : 64 };
        (axis.Position, axis.Title, axis.TickStyle, axis.AxisTitleDistance) = (position, title, TickStyle.None, position == AxisPosition.Left ? 18 : 6);
        (axis.MajorGridlineStyle, axis.MajorGridlineColor, axis.MinimumPadding, axis.MaximumPadding) = (LineStyle.Solid, Rule, 0.03, 0.03);
        return axis;
    }

    [GeneratedRegex(@"\A[\s\S]*?<svg[^>]*>")]
    private static partial Regex Opening();

    [GeneratedRegex(@"clipPath(\d+)")]
    private static partial Regex ClipPathName();
}
