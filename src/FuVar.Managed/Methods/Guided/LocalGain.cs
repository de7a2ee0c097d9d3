using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Methods.Guided;

/// <summary>
/// Finds one factor on the prediction's fine detail per window: toward zero where the ground changed or a cloud hides
/// it, and up in a shadow. All components share the factor, so a very small window fixes it.
/// </summary>
internal static class LocalGain
{
    // In coarse pixels: about a dozen of them, each with all its components.
    private const double WindowSigma = 0.95;

    // The ridge, from the window's own error and from the scene's usual one.
    private const float ErrorPull = 0.1f, UsualPull = 0.6f;

    // The channels of the sums, where D is the estimate's detail and E is the error.
    private const int DD = 0, DE = 1, EE = 2;

    /// <summary>
    /// Writes the factor less one, and takes what it explains out of <paramref name="error"/>. Measuring the error
    /// afresh would not do: only the fine detail is scaled, and little of it reaches the coarse grid.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static void Find(Arena arena, in DetailComparison comparison, Image present, Image error, Image factors)
    {
        using var scope = arena.Scope();
        Image detail = comparison.Balanced(arena.Copy(present)), balanced = comparison.Balanced(arena.Copy(error));
        Image sums = arena.Image(error.Rows, error.Columns, EE + 1);
        PixelProducts.Dot(detail, detail, sums, DD);
        PixelProducts.Dot(detail, balanced, sums, DE);
        PixelProducts.Dot(balanced, balanced, sums, EE);
        sums = GaussianWindow.Map(arena, sums, WindowSigma).Apply(arena, sums);
        for (int i = 0; i < sums.PixelCount; i++)
        {
            Span<float> s = sums.Pixel(i);
            float ridge = comparison.BalancedCaution * ((ErrorPull * s[EE]) + (UsualPull * comparison.UsualBalancedError));
            factors.Pixel(i)[LocalCorrections.Gain] = Math.Clamp(s[DE] / (s[DD] + ridge), -1, 1);
        }

        TensorPrimitives.Negate<float>(present.Values, detail.Values);
        PixelProducts.AddCombination(factors, LocalCorrections.Gain, detail, error);
    }
}
