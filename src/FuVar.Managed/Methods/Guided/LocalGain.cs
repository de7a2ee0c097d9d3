using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Methods.Guided;

/// <summary>
/// Scales the estimate's fine detail by one factor per window: toward zero where the ground changed or a cloud hides
/// it, and up in a shadow. All components share the factor, so a very small window fixes it.
/// </summary>
internal static class LocalGain
{
    private const double WindowSigma = 1.1;

    // The ridge, from the window's own error and from the scene's usual one.
    private const float ErrorPull = 0.1f, UsualPull = 1;

    // The channels of the sums, where D is the estimate's detail and E is the error.
    private const int DD = 0, DE = 1, EE = 2;

    /// <summary>
    /// Writes the coarse detail that the corrected estimate still misses to <paramref name="remaining"/>. Measuring
    /// that afresh would not do: only the fine detail is scaled, and little of it reaches the coarse grid.
    /// </summary>
    public static void Correct(Arena arena, in DetailComparison comparison, Image estimate, Image remaining)
    {
        using var scope = arena.Scope();
        Image coarse = comparison.Operator.Down(arena, estimate);
        Image present = comparison.Detail(arena, coarse), error = comparison.Error(arena, coarse);
        error.Values.Span.CopyTo(remaining.Values);
        Image detail = comparison.Balanced(arena.Copy(present));
        comparison.Balanced(error);
        Image sums = arena.Image(coarse.Rows, coarse.Columns, EE + 1);
        PixelProducts.Dot(detail, detail, sums, DD);
        PixelProducts.Dot(detail, error, sums, DE);
        PixelProducts.Dot(error, error, sums, EE);

        Image change = Solve(arena, sums, comparison.UsualBalancedError);
        TensorPrimitives.Negate<float>(present.Values, present.Values);
        PixelProducts.AddCombination(change, 0, present, remaining);

        var changes = new EnlargedRows(arena, comparison.Operator.Cubic, change);
        var smooth = new EnlargedRows(arena, comparison.Operator.Cubic, coarse);
        for (int row = 0; row < estimate.Rows; row++)
        {
            PixelProducts.AddCombination(changes.Row(row), 0, smooth.Beyond(estimate, row), estimate.SliceRows(row, 1));
        }
    }

    /// <summary>The factor less one, in channel 0.</summary>
    [MethodImpl(Simd.Hot)]
    private static Image Solve(Arena arena, Image sums, float usualError)
    {
        Image changes = GaussianWindow.Map(arena, sums, WindowSigma).Apply(arena, sums);
        for (int i = 0; i < changes.PixelCount; i++)
        {
            Span<float> s = changes.Pixel(i);
            s[0] = Math.Clamp(s[DE] / (s[DD] + (ErrorPull * s[EE]) + (UsualPull * usualError)), -1, 1);
        }

        return changes;
    }
}
