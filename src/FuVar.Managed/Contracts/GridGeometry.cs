namespace FuVar;

/// <summary>How the coarse grid lies on the fine grid along one axis.</summary>
/// <param name="Ratio">Fine pixels per coarse pixel; at least 1, and not necessarily whole.</param>
/// <param name="Offset">Fine pixels from the fine grid's leading edge to the coarse grid's; 0 where the edges meet.</param>
public readonly record struct AxisGeometry(double Ratio, double Offset = 0);

/// <summary>How the coarse grid lies on the fine grid. It must cover the centre of every fine pixel.</summary>
/// <param name="Y">From row to row.</param>
/// <param name="X">From column to column.</param>
public readonly record struct GridGeometry(AxisGeometry Y, AxisGeometry X);
