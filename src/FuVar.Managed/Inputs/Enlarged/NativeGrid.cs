using System.Runtime.InteropServices;
using FuVar.Memory;

namespace FuVar.Inputs.Enlarged;

/// <summary>The true pixels of an enlarged cube along one axis, in its stored pixels.</summary>
/// <param name="Pitch">A true pixel's size.</param>
/// <param name="Edge">Where the first begins: zero or less.</param>
/// <param name="Count">The true pixels.</param>
/// <param name="Stored">The stored ones.</param>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct NativeAxis(double Pitch, double Edge, int Count, int Stored)
{
    /// <summary>A true pixel's centre, with the first stored pixel's at zero.</summary>
    public double CentreOf(int pixel) => Math.Clamp(Edge + ((pixel + 0.5) * Pitch) - 0.5, 0, Stored - 1);

    public int Holding(int stored) => Math.Clamp((int)((stored + 0.5 - Edge) / Pitch), 0, Count - 1);

    public AxisGeometry On(AxisGeometry stored) => new(stored.Ratio * Pitch, stored.Offset + (stored.Ratio * Edge));
}

/// <summary>The grid from which a cube was enlarged.</summary>
/// <param name="Y">From row to row.</param>
/// <param name="X">From column to column.</param>
/// <param name="Taps">The stored pixels along an axis that give a true one: 1 where pixels were repeated, and more where they were interpolated.</param>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct NativeGrid(NativeAxis Y, NativeAxis X, long Taps)
{
    public RasterShape ShapeOf(RasterShape stored) => new(Y.Count, X.Count, stored.Bands);
}

/// <summary>What was found of a cube's enlargement. Both tables are empty if there is none.</summary>
internal sealed class EnlargementModel
{
    public Table<NativeGrid> Grid { get; } = new();

    /// <summary>For each band, whether it was enlarged. Empty if all were.</summary>
    public Table<bool> Bands { get; } = new();

    /// <summary>The grid, if it is that of all the bands.</summary>
    public NativeGrid? Whole => Grid.Rows > 0 && Bands.Rows == 0 ? Grid.Values[0] : null;

    /// <summary>The grid, if it is that of only some.</summary>
    public NativeGrid? Partial => Bands.Rows > 0 ? Grid.Values[0] : null;

    public void Reset(int bands)
    {
        Grid.Reserve(1);
        Bands.Reserve(bands);
    }

    public void VisitTables(ITableVisitor visitor)
    {
        visitor.Visit(Grid);
        visitor.Visit(Bands);
    }
}
