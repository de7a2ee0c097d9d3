namespace FuVar.Inputs.Reading;

/// <summary>Arithmetic on windows, which may reach past an image.</summary>
internal static class Windows
{
    public static RasterWindow Grown(this RasterWindow window, int margin) =>
        new(window.Row - margin, window.Column - margin, window.Rows + (2 * margin), window.Columns + (2 * margin));

    /// <summary>For memory bounds: a window's size, cut to an image's.</summary>
    public static RasterWindow Sized(this RasterWindow window, RasterShape shape) =>
        new(0, 0, Math.Min(window.Rows, shape.Rows), Math.Min(window.Columns, shape.Columns));
}
