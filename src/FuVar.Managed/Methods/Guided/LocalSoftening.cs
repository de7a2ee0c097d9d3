using System.Numerics.Tensors;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Methods.Guided;

/// <summary>
/// Finds how much of each component's finest detail to give up. Two images agree less from octave to octave, as noise,
/// aliasing and small displacements grow, so where the coarse detail is already partly wrong the finest mostly is.
/// </summary>
internal static class LocalSoftening
{
    // In coarse pixels, as for the local regression.
    private const double WindowSigma = 1.16;

    // How much the error's energy above the noise grows against the detail's from the coarse grid's top octave to the fine grid's.
    private const float ErrorGrowth = 3;

    // The multiple of the five-point Laplacian that removes nine tenths of a checkerboard and turns no frequency over.
    private const float FullStep = 0.11f;

    // Keeps the padding, and ground without any detail, from dividing zero by zero.
    private const float LeastEnergy = 1e-9f;

    /// <summary>Per coarse pixel and component, the multiple of the fine Laplacian to add.</summary>
    public static Image Find(Arena arena, Image present, Image error, ReadOnlySpan<float> errorShares)
    {
        Image steps = arena.ImageUncleared(error.Rows, error.Columns, error.Channels);
        using var scope = arena.Scope();
        SeparableMap window = GaussianWindow.Map(arena, error, WindowSigma);
        Image squares = arena.ImageUncleared(error.Rows, error.Columns, error.Channels);
        TensorPrimitives.Multiply<float>(error.Values, error.Values, squares.Values);
        window.Apply(arena, squares, steps);
        TensorPrimitives.Subtract<float>(steps.Values, DetailComparison.NoiseShare, steps.Values);
        TensorPrimitives.Max<float>(steps.Values, 0, steps.Values);

        // The cube's own error says nothing against the detail.
        Span<float> ofEstimate = arena.Copy(errorShares);
        TensorPrimitives.Subtract<float>(1, ofEstimate, ofEstimate);
        PixelProducts.Scale(steps, ofEstimate);

        TensorPrimitives.Multiply<float>(present.Values, present.Values, squares.Values);
        Span<float> total = window.Apply(arena, squares).Values;
        TensorPrimitives.MultiplyAdd<float>(steps.Values, ErrorGrowth, total, total);
        TensorPrimitives.Add<float>(total, LeastEnergy, total);
        TensorPrimitives.Divide<float>(steps.Values, total, steps.Values);
        TensorPrimitives.Multiply<float>(steps.Values, FullStep * ErrorGrowth, steps.Values);
        return steps;
    }
}
