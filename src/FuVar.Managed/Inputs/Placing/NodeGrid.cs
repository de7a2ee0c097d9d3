using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Inputs.Placing;

/// <summary>A smooth function from the cube's pixels to the fine grid: bilinear between nodes, and continued linearly past them.</summary>
internal readonly record struct NodeGrid(Slab<Place> Nodes, RasterShape Cube)
{
    // Four to each span of the finest shift field.
    private const int MostNodes = 65;

    private readonly Place _perPixel = new((Count(Cube.Rows) - 1) / Math.Max(Cube.Rows - 1.0, 1), (Count(Cube.Columns) - 1) / Math.Max(Cube.Columns - 1.0, 1));

    public int Rows { get; } = Count(Cube.Rows);

    public int Columns { get; } = Count(Cube.Columns);

    public static int Length(RasterShape cube) => Count(cube.Rows) * Count(cube.Columns);

    /// <summary>Where a node lies on the cube.</summary>
    public Place PixelOf(int node) => new Place(node / Columns, node % Columns) / _perPixel;

    public Place At(Place pixel)
    {
        (Place at, int columns) = (pixel * _perPixel, Columns);
        (int row, int column) = ((int)Math.Clamp(at.Y, 0, Rows - 2), (int)Math.Clamp(at.X, 0, columns - 2));
        ReadOnlySpan<Place> nodes = Nodes.Span[((row * columns) + column)..];
        return Bilinear(nodes[0], nodes[1], nodes[columns], nodes[columns + 1], at - new Place(row, column));
    }

    public static Place Bilinear(Place topLeft, Place topRight, Place bottomLeft, Place bottomRight, Place share)
    {
        Place top = topLeft + (share.X * (topRight - topLeft)), bottom = bottomLeft + (share.X * (bottomRight - bottomLeft));
        return top + (share.Y * (bottom - top));
    }

    private static int Count(int pixels) => Math.Clamp((pixels + 1) / 2, 2, MostNodes);
}
