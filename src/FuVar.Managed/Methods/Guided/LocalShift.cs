using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Methods.Guided;

/// <summary>
/// Finds the sub-pixel shift of the prediction that fits the coarse image in each window (Lucas and Kanade), for
/// misregistration that varies over the scene.
/// </summary>
internal static class LocalShift
{
    // In coarse pixels. A shift varies slowly, while changed ground must be told from its surroundings.
    private const double WindowSigma = 2, ErrorSigma = 1;

    // Slopes span two pixels, so this is a shift of one: as far as a first-order step holds.
    private const float LargestStep = 0.5f;

    // The channels of the sums, where Y and X are the slopes and E is the error.
    private const int YY = 0, YX = 1, XX = 2, YE = 3, XE = 4, EE = 5;

    /// <summary>Writes the multiples of the two slopes, and moves <paramref name="coarse"/>, which is S of the prediction.</summary>
    public static void Find(Arena arena, in DetailComparison comparison, Image prediction, Image coarse, Image factors)
    {
        using var scope = arena.Scope();
        SeparableMap blur = comparison.Operator.Marginal;
        Image down = (blur with { Y = OfSlope(arena, blur.Y) }).Apply(arena, prediction);
        Image across = (blur with { X = OfSlope(arena, blur.X) }).Apply(arena, prediction);
        Image y = comparison.Balanced(comparison.Detail(arena, down)), x = comparison.Balanced(comparison.Detail(arena, across));
        Image error = comparison.Balanced(comparison.Error(arena, coarse));
        Image sums = arena.Image(error.Rows, error.Columns, EE + 1);
        PixelProducts.Dot(y, y, sums, YY);
        PixelProducts.Dot(y, x, sums, YX);
        PixelProducts.Dot(x, x, sums, XX);
        PixelProducts.Dot(y, error, sums, YE);
        PixelProducts.Dot(x, error, sums, XE);
        PixelProducts.Dot(error, error, sums, EE);

        Solve(arena, sums, comparison.UsualBalancedError, comparison.BalancedCaution, factors);
        PixelProducts.AddCombination(factors, LocalCorrections.StepDown, down, coarse);
        PixelProducts.AddCombination(factors, LocalCorrections.StepAcross, across, coarse);
    }

    /// <summary>The blur of a central difference, so that the slopes themselves are never stored.</summary>
    private static AxisMap OfSlope(Arena arena, in AxisMap blur) => AxisProduct.Of(arena, blur, AxisMap.Filter(arena, blur.Inputs, [-1, 0, 1]));

    /// <summary>Changed ground counts less, and is moved less.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Solve(Arena arena, Image sums, float usualError, float caution, Image factors)
    {
        Image nearby = GaussianWindow.Map(arena, sums, ErrorSigma).Apply(arena, sums);
        Span<float> weights = arena.TakeUncleared<float>(sums.PixelCount);
        for (int i = 0; i < weights.Length; i++)
        {
            weights[i] = usualError / (usualError + nearby.Pixel(i)[EE]);
        }

        PixelScaling.Multiply(sums.Values, weights);
        Image steps = GaussianWindow.Map(arena, sums, WindowSigma).Apply(arena, sums);
        for (int i = 0; i < steps.PixelCount; i++)
        {
            Span<float> s = steps.Pixel(i), to = factors.Pixel(i);
            double ridge = caution * (s[EE] + usualError), yy = s[YY] + ridge, xx = s[XX] + ridge, yx = s[YX];
            double inverse = 1 / Math.Max((yy * xx) - (yx * yx), ridge * ridge);
            to[LocalCorrections.StepDown] = Math.Clamp((float)(inverse * ((xx * s[YE]) - (yx * s[XE]))), -LargestStep, LargestStep);
            to[LocalCorrections.StepAcross] = Math.Clamp((float)(inverse * ((yy * s[XE]) - (yx * s[YE]))), -LargestStep, LargestStep);
        }
    }
}
