using System.Numerics.Tensors;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Methods.Guided;

/// <summary>
/// Compares an estimate with a tile's coarse image by their finest coarse detail: the scale nearest to the one that
/// is missing, and one that haze and uneven light do not reach.
/// </summary>
internal readonly struct DetailComparison
{
    /// <summary>The share of white noise's variance that is left in its detail.</summary>
    public const float NoiseShare = 0.25f;

    /// <summary>In coarse pixels. So narrow a window leaves little but the top octave.</summary>
    public const double DetailSigma = 0.54;

    // Short of whitening, which would be −0.5: components with a large misfit also carry most of the detail.
    private const double BalanceExponent = -0.4;

    private const float MostCaution = 600;

    private readonly Image _observed;
    private readonly GaussianWindow _window;
    private readonly Slab<float> _balance;

    public DetailComparison(Arena arena, in Patch tile, ReadOnlySpan<double> misfit, Slab<float> errorShares)
    {
        ErrorShares = errorShares;
        (Operator, _observed, _window) = (tile.Operator, tile.Coarse, WindowOf(arena, tile));
        _balance = arena.Take<float>(tile.Coarse.Stride);
        (float ofCube, float balancedOfCube) = (0, 0);
        for (int k = 0; k < misfit.Length; k++)
        {
            _balance[k] = (float)Balance(misfit[k]);
            float balanced = (float)misfit[k] * _balance[k] * _balance[k];
            UsualError += (float)misfit[k];
            UsualBalancedError += balanced;
            ofCube += (float)misfit[k] * errorShares[k];
            balancedOfCube += balanced * errorShares[k];
        }

        Caution = 1 + (MostCaution * MathF.Pow(ofCube / UsualError, 2));
        BalancedCaution = 1 + (MostCaution * MathF.Pow(balancedOfCube / UsualBalancedError, 2));
    }

    public SpatialOperator Operator { get; }

    /// <summary>Per component, the share of the error that is the cube's own, which no correction of the estimate should follow.</summary>
    public Slab<float> ErrorShares { get; }

    /// <summary>The factor on a local fit's ridge. The cube's own error follows the edges as a correction would, and does not average out.</summary>
    public float Caution { get; }

    /// <summary>The same after <see cref="Balanced"/>.</summary>
    public float BalancedCaution { get; }

    /// <summary>The squared length of a pixel's error on unchanged ground.</summary>
    public float UsualError { get; }

    /// <summary>The same after <see cref="Balanced"/>.</summary>
    public float UsualBalancedError { get; }

    /// <summary>The factor on a component with this misfit, in a fit that all components share.</summary>
    public static double Balance(double misfit) => Math.Pow(misfit, BalanceExponent);

    public static GaussianWindow WindowOf(Arena arena, in Patch patch) => new(arena, patch.Coarse, DetailSigma, patch.Comparable);

    /// <summary>The detail of a coarse image, in a new image.</summary>
    public Image Detail(Arena arena, Image coarse)
    {
        Image detail = arena.Copy(coarse);
        _window.KeepDetail(arena, detail);
        return detail;
    }

    /// <summary>The detail that an estimate misses, from the estimate on the coarse grid.</summary>
    public Image Error(Arena arena, Image coarseEstimate)
    {
        Image error = arena.Copy(_observed);
        TensorPrimitives.Subtract<float>(error.Values, coarseEstimate.Values, error.Values);
        _window.KeepDetail(arena, error);
        return error;
    }

    /// <summary>Scales the components in place, for a fit that they all share.</summary>
    public Image Balanced(Image detail)
    {
        PixelProducts.Scale(detail, _balance);
        return detail;
    }
}
