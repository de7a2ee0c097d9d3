using System.Numerics.Tensors;
using FuVar.Memory;

namespace FuVar.Quality;

/// <summary>Normalised convolution, which keeps a gap from growing by a whole kernel.</summary>
internal static class AroundGaps
{
    /// <summary>Applies a linear map to the measured values alone, giving NaN where they hold too little of its weight. The values are overwritten.</summary>
    public static Image Resample(Arena arena, Image values, float leastWeight, Func<Image, Image> map)
    {
        if (!TensorPrimitives.IsNaNAny<float>(values.Values))
        {
            return map(values);
        }

        Image measured = arena.Copy(values);
        Span<float> samples = values.Values, flags = measured.Values;
        for (int i = 0; i < samples.Length; i++)
        {
            (samples[i], flags[i]) = float.IsNaN(samples[i]) ? (0, 0) : (samples[i], 1);
        }

        Image result = map(values);
        using var scope = arena.Scope();
        Span<float> sums = result.Values, weights = map(measured).Values;
        for (int i = 0; i < sums.Length; i++)
        {
            sums[i] = weights[i] > leastWeight ? sums[i] / weights[i] : float.NaN;
        }

        return result;
    }
}
