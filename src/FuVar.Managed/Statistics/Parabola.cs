using System.Numerics.Tensors;

namespace FuVar.Statistics;

internal static class Parabola
{
    /// <summary>Where evenly spaced values are least, between their places: the vertex through the least one and its neighbours.</summary>
    public static double PlaceOfMinimum(ReadOnlySpan<double> values)
    {
        int least = TensorPrimitives.IndexOfMin(values);
        double curvature = least == 0 || least == values.Length - 1 ? 0 : values[least - 1] + values[least + 1] - (2 * values[least]);
        return curvature > 0 ? least + (0.5 * (values[least - 1] - values[least + 1]) / curvature) : least;
    }
}
