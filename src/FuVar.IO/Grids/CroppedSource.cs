namespace FuVar.IO.Grids;

/// <summary>A window of an image, as an image.</summary>
internal sealed class CroppedSource(IRasterSource source, RasterWindow crop) : IRasterSource, IDecodesAhead
{
    public RasterShape Shape { get; } = new(crop.Rows, crop.Columns, source.Shape.Bands);

    public static IRasterSource Of(IRasterSource source, RasterWindow crop) => crop == source.Shape.Extent ? source : new CroppedSource(source, crop);

    public void Announce(RasterWindow window, Reads reads) => source.Announce(InSource(window), reads);

    public void Read(RasterWindow window, Span<float> destination)
    {
        window.RequireInside(Shape, destination.Length);
        source.Read(InSource(window), destination);
    }

    private RasterWindow InSource(RasterWindow window) => window with { Row = crop.Row + window.Row, Column = crop.Column + window.Column };
}
