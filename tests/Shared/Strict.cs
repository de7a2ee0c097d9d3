namespace FuVar.Testing;

/// <summary>
/// Comparisons that fail on a missing or infinite value. <see cref="ImageQuality"/> leaves gaps out and xunit takes NaN to
/// equal NaN, so either alone passes an image that holds nothing.
/// </summary>
internal static class Strict
{
    /// <summary>The values, all of which must be finite.</summary>
    public static float[] Finite(float[] values)
    {
        int first = Array.FindIndex(values, value => !float.IsFinite(value));
        Assert.True(values.Length > 0, "There are no values.");
        Assert.True(
            first < 0, $"{values.Count(value => !float.IsFinite(value))} of {values.Length} values are missing or infinite, the first at index {first}.");
        return values;
    }

    /// <summary>An image's values in band-sequential order, all of which must be finite.</summary>
    public static float[] Finite(IRasterSource image) => Finite(Cube.Load(image).Values.ToArray());

    /// <summary>The values, of which exactly <paramref name="gaps"/> are NaN and the others finite.</summary>
    public static float[] WithGaps(float[] values, int gaps)
    {
        Assert.Equal(gaps, values.Count(float.IsNaN));
        Finite([.. values.Where(value => !float.IsNaN(value))]);
        return values;
    }

    /// <summary>The root mean square difference over all bands of the chosen pixels, which both images must have.</summary>
    public static double Error(IRasterSource a, IRasterSource b, Func<int, int, bool>? where = null)
    {
        Assert.Equal(a.Shape, b.Shape);
        return Math.Sqrt(Finite(Chosen(a, where)).Zip(Finite(Chosen(b, where)), (x, y) => Math.Pow((double)x - y, 2)).Average());
    }

    /// <summary>The PSNR over the chosen pixels, which both images must have in every band.</summary>
    public static double Psnr(IRasterSource fused, IRasterSource reference, Func<int, int, bool>? where = null)
    {
        Assert.Equal(reference.Shape, fused.Shape);
        double psnr = ImageQuality.Measure(Line(fused), Line(reference), ratio: 1).Psnr;
        Assert.False(double.IsNaN(psnr), "The PSNR is undefined.");
        return psnr;

        Cube Line(IRasterSource image)
        {
            float[] values = Finite(Chosen(image, where));
            return new Cube(values, 1, values.Length / image.Shape.Bands, image.Shape.Bands);
        }
    }

    private static float[] Chosen(IRasterSource image, Func<int, int, bool>? where)
    {
        (int rows, int columns, _) = image.Shape;
        float[] values = Cube.Load(image).Values.ToArray();
        return where is null ? values : [.. values.Where((_, i) => where(i / columns % rows, i % columns))];
    }
}
