using System.Numerics.Tensors;
using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Simulation;

/// <summary>What one coarse pixel records, wherever on the fine grid it lies.</summary>
internal readonly record struct Footprint(Blur Blur, double RatioY, double RatioX)
{
    /// <summary>Fills <paramref name="pixel"/> from the ground around the centre (y, x), which is mirrored past its edges.</summary>
    public void See(Arena arena, Image ground, double y, double x, Span<float> pixel)
    {
        pixel.Clear();
        foreach ((AxisBlur blurY, AxisBlur blurX) in Blur.Terms.Span)
        {
            using var scope = arena.Scope();
            AxisMap down = blurY.Down(arena, new(RatioY, y - (RatioY / 2)), 1, ground.Rows);
            AxisMap along = blurX.Down(arena, new(RatioX, x - (RatioX / 2)), 1, ground.Columns);
            Image lines = arena.ImageUncleared(down.Taps, 1, ground.Channels);
            for (int tap = 0; tap < down.Taps; tap++)
            {
                along.AlongRow(ground.Row(down.Start(0) + tap), lines.Row(tap), ground.Stride);
                TensorPrimitives.MultiplyAdd(lines.Row(tap), down.Weights(0)[tap], pixel, pixel);
            }
        }
    }
}
