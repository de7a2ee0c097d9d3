using FuVar.Inputs.Regridding;
using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Calibration.Sites;

/// <summary>
/// How much wider the PSF must be for the prediction to be as rough as the cube. The width that predicts best would also blur away
/// whatever the images do not share, and so errs wide. But both show ground, which is as rough on either date.
/// </summary>
/// <param name="Sum">Of the changes in the PSF's variance along each axis, in coarse pixels, each times its weight.</param>
/// <param name="Weight">By how much the misfit's logarithm, summed over the pixels, grows with the square of an error in that variance.</param>
internal readonly record struct WidthFit(Place Sum, Place Weight)
{
    // A wave's squared frequency over its second difference, in aliased detail.
    private const double Aliasing = 1.4;

    public Place Change => Weight is { Y: > 0, X: > 0 } ? Sum / Weight : default;

    public static WidthFit operator +(WidthFit a, WidthFit b) => new(a.Sum + b.Sum, a.Weight + b.Weight);

    public static WidthFit operator *(double factor, WidthFit a) => new(factor * a.Sum, factor * a.Weight);

    /// <summary>Writes the fit of each lane of two images of detail, per pixel and for a residual as large as the prediction.</summary>
    /// <param name="prediction">Of the cube's detail.</param>
    /// <param name="residual">What it leaves.</param>
    /// <param name="roughest">See <see cref="Roughest"/>. A rougher residual is the cube's own error, and says nothing of the PSF.</param>
    /// <param name="lanes">Gets the fits.</param>
    public static void OfLanes(Image prediction, Image residual, Place roughest, Span<WidthFit> lanes)
    {
        const int Lanes = Image.StrideUnit;
        Span<float> own = stackalloc float[5 * Lanes], left = stackalloc float[3 * Lanes];
        Span<float> forth = stackalloc float[3 * Lanes], back = stackalloc float[3 * Lanes];
        lanes.Clear();
        if (Math.Min(prediction.Rows, prediction.Columns) < 3)
        {
            return;
        }

        LaggedProducts(prediction, prediction, own);
        LaggedProducts(residual, residual, left);
        LaggedProducts(prediction, residual, forth);
        LaggedProducts(residual, prediction, back);
        for (int k = 0; k < lanes.Length; k++)
        {
            Place next = 1 / own[k] * Lagged(own, 1, k), ofResidual = 1 / (left[k] + 1e-30) * Lagged(left, 1, k);
            Place shared = Lagged(forth, 1, k) + Lagged(back, 1, k) - (2 * forth[k] * next);
            Place unshared = new Place(Math.Max(ofResidual.Y, roughest.Y), Math.Max(ofResidual.X, roughest.X)) - next;
            Place lacking = 1 / (own[k] + left[k]) * (shared + (left[k] * unshared));

            // The variance over the spectrum of cos ω: blurring raises the correlation of neighbours in step with it.
            Place spread = (0.5 * (new Place(1, 1) + (1 / own[k] * Lagged(own, 3, k)))) - (next * next);
            lanes[k] = spread is { Y: > 0, X: > 0 } && lacking.IsFinite ? new WidthFit(Aliasing / 2 * lacking, Aliasing * Aliasing * spread) : default;
        }

        static Place Lagged(ReadOnlySpan<float> sums, int first, int lane) => new(sums[(first * Lanes) + lane], sums[((first + 1) * Lanes) + lane]);
    }

    /// <summary>The correlation of neighbours, down and across, in the detail of white ground seen through a PSF of so many coarse pixels.</summary>
    public static Place Roughest(Place sigma, double detailSigma)
    {
        const int Steps = 8;
        (Place sum, double total) = (default, 0);
        for (int i = 0; i < Steps * Steps; i++)
        {
            Place frequency = 0.5 / Steps * new Place((i / Steps) + 0.5, (i % Steps) + 0.5);
            double kept = 1 - Math.Sqrt(Passed(detailSigma, frequency.Y) * Passed(detailSigma, frequency.X));
            double power = kept * kept * Aliased(sigma.Y, frequency.Y) * Aliased(sigma.X, frequency.X);
            sum += power * new Place(double.CosPi(2 * frequency.Y), double.CosPi(2 * frequency.X));
            total += power;
        }

        return 1 / total * sum;

        static double Passed(double deviation, double frequency) => Math.Exp(-Math.Pow(Math.Tau * deviation * frequency, 2));

        static double Aliased(double deviation, double frequency) => Passed(deviation, frequency) + Passed(deviation, 1 - frequency);
    }

    /// <summary>For each lane the products of two images in place, then one pixel apart down and across, and two if there is room.</summary>
    private static void LaggedProducts(Image image, Image other, Span<float> sums)
    {
        for (int i = 0; i < sums.Length / Image.StrideUnit; i++)
        {
            (int down, int across) = i % 2 == 1 ? ((i + 1) / 2, 0) : (0, i / 2);
            var window = new RasterWindow(0, 0, image.Rows - down, image.Columns - across);
            WindowSums.Products(image, window, other, down, across, sums.Slice(i * Image.StrideUnit, Image.StrideUnit));
        }
    }
}
