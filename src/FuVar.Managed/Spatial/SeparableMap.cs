using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Spatial;

/// <summary>One banded matrix per axis, applied to every channel of an image.</summary>
internal readonly record struct SeparableMap(AxisMap Y, AxisMap X)
{
    /// <summary>The destination must not be the source.</summary>
    public void Apply(Arena arena, Image source, Image destination, bool accumulate = false)
    {
        using var scope = arena.Scope();
        Span<float> scratch = arena.TakeUncleared<float>(source.RowLength);
        for (int row = 0; row < Y.Outputs; row++)
        {
            ApplyRow(source, row, scratch, destination.Row(row), accumulate);
        }
    }

    public Image Apply(Arena arena, Image source)
    {
        Image destination = arena.ImageUncleared(Y.Outputs, X.Outputs, source.Channels);
        Apply(arena, source, destination);
        return destination;
    }

    /// <summary>The same for a plane of one channel, which has no padding. The destination must not be the source.</summary>
    [MethodImpl(Simd.Hot)]
    public void Apply(Arena arena, ReadOnlySpan<float> plane, Span<float> destination)
    {
        using var scope = arena.Scope();
        Span<float> line = arena.TakeUncleared<float>(X.Inputs);
        for (int row = 0; row < Y.Outputs; row++)
        {
            Y.AcrossRows(plane, row, line);
            X.AlongLine(line, destination.Slice(row * X.Outputs, X.Outputs));
        }
    }

    /// <summary>One row of the result. The scratch holds one row of the source.</summary>
    public void ApplyRow(Image source, int row, Span<float> scratch, Span<float> destination, bool accumulate = false)
    {
        Y.AcrossRows(source, row, scratch);
        X.AlongRow(scratch, destination, source.Stride, accumulate);
    }

    public SeparableMap Transposed(Arena arena) => new(Y.Transposed(arena), X.Transposed(arena));
}
