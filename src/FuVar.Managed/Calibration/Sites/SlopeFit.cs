using FuVar.Inputs.Regridding;
using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Calibration.Sites;

/// <summary>The sums of a least squares fit of a residual R to the slopes Y and X of its prediction: how the misfit changes with a step.</summary>
internal readonly record struct SlopeFit(double YY, double YX, double XX, double YR, double XR, double RR)
{
    private double Determinant => (YY * XX) - (YX * YX);

    /// <summary>The step that leaves the least misfit; zero if the slopes do not fix one.</summary>
    public Place Step => Determinant > 0 ? 1 / Determinant * new Place((XX * YR) - (YX * XR), (YY * XR) - (YX * YR)) : default;

    /// <summary>The step's variance along each axis, for a residual of unit variance.</summary>
    public Place Variance => Determinant > 0 ? 1 / Determinant * new Place(XX, YY) : new Place(double.PositiveInfinity, double.PositiveInfinity);

    public static SlopeFit operator +(SlopeFit a, SlopeFit b) => new(a.YY + b.YY, a.YX + b.YX, a.XX + b.XX, a.YR + b.YR, a.XR + b.XR, a.RR + b.RR);

    public static SlopeFit operator *(double f, SlopeFit a) => new(f * a.YY, f * a.YX, f * a.XX, f * a.YR, f * a.XR, f * a.RR);

    /// <summary>Writes the sums of each lane over a window.</summary>
    public static void OfLanes(Image slopeY, Image slopeX, Image residual, RasterWindow window, Span<SlopeFit> lanes)
    {
        const int Lanes = Image.StrideUnit;
        Span<float> sums = stackalloc float[6 * Lanes];
        ReadOnlySpan<Image> left = [slopeY, slopeY, slopeX, slopeY, slopeX, residual], right = [slopeY, slopeX, slopeX, residual, residual, residual];
        for (int i = 0; i < left.Length; i++)
        {
            WindowSums.Products(left[i], window, right[i], 0, 0, sums.Slice(i * Lanes, Lanes));
        }

        for (int k = 0; k < lanes.Length; k++)
        {
            lanes[k] = new SlopeFit(sums[k], sums[Lanes + k], sums[(2 * Lanes) + k], sums[(3 * Lanes) + k], sums[(4 * Lanes) + k], sums[(5 * Lanes) + k]);
        }
    }

    public double MisfitAfter(Place step) =>
        RR - (2 * ((step.Y * YR) + (step.X * XR))) + (step.Y * step.Y * YY) + (2 * step.Y * step.X * YX) + (step.X * step.X * XX);
}
