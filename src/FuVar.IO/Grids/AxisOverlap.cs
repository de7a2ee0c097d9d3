namespace FuVar.IO.Grids;

/// <summary>Along one axis: the fine pixels whose centres the coarse image covers, the coarse pixels over them, and how the two cuts lie.</summary>
internal readonly record struct AxisOverlap(int FineStart, int FineCount, int CoarseStart, int CoarseCount, AxisGeometry Geometry)
{
    private const double Slack = PixelMap.Slack;

    /// <summary>With a margin, each image also keeps what lies within so many coarse pixels of the other.</summary>
    public static AxisOverlap Of(AxisGeometry axis, int coarseLength, int fineLength, int margin)
    {
        double ratio = Snap(axis.Ratio, Slack / coarseLength), offset = Snap(axis.Offset, Slack);
        int start = (int)Math.Clamp(Math.Ceiling(offset - (margin * ratio) - 0.5 + Slack), 0, fineLength);
        int end = (int)Math.Clamp(Math.Floor(offset + ((coarseLength + margin) * ratio) + 0.5 - Slack), start, fineLength);
        int first = (int)Math.Clamp(Math.Floor((start + 0.5 - Slack - offset) / ratio) - margin, 0, coarseLength);
        int last = (int)Math.Clamp(Math.Ceiling((end - 0.5 + Slack - offset) / ratio) + margin, first, coarseLength);
        return new AxisOverlap(start, end - start, first, last - first, new AxisGeometry(ratio, offset + (first * ratio) - start));
    }

    private static double Snap(double value, double tolerance) =>
        Math.Abs(value - (Math.Round(4 * value) / 4)) <= tolerance ? Math.Round(4 * value) / 4 : value;
}
