using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Methods.Guided;

/// <summary>Joins two maps of one axis into one.</summary>
internal static class AxisProduct
{
    /// <summary>The banded matrix left · right.</summary>
    [MethodImpl(Simd.Hot)]
    public static AxisMap Of(Arena arena, in AxisMap left, in AxisMap right)
    {
        int taps = 1;
        for (int output = 0; output < left.Outputs; output++)
        {
            taps = Math.Max(taps, Reach(left, right, output).Count);
        }

        var product = new AxisMap(arena, left.Outputs, right.Inputs, taps);
        Span<double> row = arena.Take<double>(taps);
        for (int output = 0; output < left.Outputs; output++)
        {
            (int first, int count) = Reach(left, right, output);
            ReadOnlySpan<float> outer = left.Weights(output);
            row.Clear();
            for (int t = 0, middle = left.Start(output); t < outer.Length; t++, middle++)
            {
                ReadOnlySpan<float> inner = right.Weights(middle);
                for (int u = 0, at = right.Start(middle) - first; u < inner.Length; u++)
                {
                    row[at + u] += outer[t] * inner[u];
                }
            }

            product.SetRow(output, first, row[..count]);
        }

        return product;
    }

    private static (int First, int Count) Reach(in AxisMap left, in AxisMap right, int output)
    {
        (int first, int last) = (int.MaxValue, 0);
        for (int middle = left.Start(output); middle < left.Start(output) + left.Taps; middle++)
        {
            (first, last) = (Math.Min(first, right.Start(middle)), Math.Max(last, right.Start(middle)));
        }

        return (first, last + right.Taps - first);
    }
}
