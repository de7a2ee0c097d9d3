using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Methods.Guided;

/// <summary>Enlarges smooth fields of factors: half the taps of the cubic enlargement, and no overshoot past a factor's bounds.</summary>
internal static class LinearEnlargement
{
    public static SeparableMap Of(Arena arena, in SpatialOperator spatial) => new(Like(arena, spatial.Cubic.Y), Like(arena, spatial.Cubic.X));

    private static AxisMap Like(Arena arena, in AxisMap cubic)
    {
        var map = new AxisMap(arena, cubic.Outputs, cubic.Inputs, 2);
        for (int output = 0; output < map.Outputs; output++)
        {
            // Cubic interpolation is exact on a ramp, so its weights' centre of mass is the place where it samples.
            double place = cubic.Start(output);
            ReadOnlySpan<float> weights = cubic.Weights(output);
            for (int t = 1; t < weights.Length; t++)
            {
                place += t * (double)weights[t];
            }

            place = Math.Clamp(place, 0, cubic.Inputs - 1);
            int first = (int)place;
            map.SetRow(output, first, [1 - (place - first), place - first]);
        }

        return map;
    }
}
