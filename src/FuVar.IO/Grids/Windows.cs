namespace FuVar.IO.Grids;

/// <summary>Windows from boxes.</summary>
internal static class Windows
{
    /// <summary>The pixels of an image that a box touches once it is grown on every side; none if the box is NaN.</summary>
    public static RasterWindow Around((double Left, double Top, double Right, double Bottom) box, double margin, RasterShape shape)
    {
        const double Slack = PixelMap.Slack;
        static int Cut(double position, int length) => double.IsNaN(position) ? 0 : (int)Math.Clamp(position, 0, length);
        (int left, int right) = (Cut(Math.Floor(box.Left - margin + Slack), shape.Columns), Cut(Math.Ceiling(box.Right + margin - Slack), shape.Columns));
        (int top, int bottom) = (Cut(Math.Floor(box.Top - margin + Slack), shape.Rows), Cut(Math.Ceiling(box.Bottom + margin - Slack), shape.Rows));
        return new RasterWindow(top, left, Math.Max(0, bottom - top), Math.Max(0, right - left));
    }
}
