namespace FuVar;

/// <summary>The size of an image.</summary>
public readonly record struct RasterShape(int Rows, int Columns, int Bands)
{
    /// <summary>The window that holds every pixel.</summary>
    public RasterWindow Extent => new(0, 0, Rows, Columns);

    /// <summary>Rows × columns × bands.</summary>
    public long ValueCount => (long)Rows * Columns * Bands;

    /// <inheritdoc/>
    public override string ToString() => $"{Rows} × {Columns} × {Bands}";
}
