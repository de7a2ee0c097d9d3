using System.Numerics.Tensors;
using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Methods.Guided;

/// <summary>A coarse image on the fine grid, one row at a time, so that the enlargement stays in cache.</summary>
internal readonly struct EnlargedRows(Arena arena, SeparableMap enlargement, Image coarse)
{
    private readonly Slab<float> _scratch = arena.TakeUncleared<float>(coarse.RowLength);
    private readonly Image _line = arena.ImageUncleared(1, enlargement.X.Outputs, coarse.Channels);

    /// <summary>Valid until the next call.</summary>
    public Image Row(int row)
    {
        enlargement.ApplyRow(coarse, row, _scratch, _line.Values);
        return _line;
    }

    /// <summary>What a row of a fine image has beyond the enlargement.</summary>
    public Image Beyond(Image fine, int row)
    {
        TensorPrimitives.Subtract<float>(fine.Row(row), Row(row).Values, _line.Values);
        return _line;
    }
}
