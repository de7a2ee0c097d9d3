using System.Diagnostics.CodeAnalysis;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Quality;
using FuVar.Spatial;

namespace FuVar.Assessment;

/// <summary>Wald's reduced-resolution test: both images are degraded and fused again, and the cube itself is the truth.</summary>
/// <param name="Reduction">Cube pixels across a pixel of the degraded cube; zero if the scene is too small to degrade.</param>
/// <param name="Scores">Of bicubic, and then of each method.</param>
/// <param name="FineImageGain">The PSNR in broad bands that the first method loses when the fine image shows the wrong ground.</param>
internal sealed record ScaleDown(int Reduction, QualityScores?[] Scores, double? FineImageGain)
{
    /// <summary>Cube pixels along a sample.</summary>
    public const int Side = 48;

    // A scene is degraded less than by its own ratio rather than left with fewer pixels than this a side to learn from.
    private const int EnoughPixels = 12, FewestPixels = 4;

    // A degraded pixel stands for its ground as long as this share of its PSF lies on measured pixels.
    private const float LeastWeight = 0.8f;

    // No method can predict the truth's noise, which hides a gain. In so few bands most of it averages out.
    private const int BroadBands = 12;

    public static ScaleDown Run(FittedPair pair, SceneGlance glance, TrialFusion trial, IReadOnlyList<FusionMethod> methods)
    {
        RasterWindow extent = pair.Fine.Shape.Extent;
        bool whole = extent.PixelCount <= Math.Pow(SamplePlaces.MostPerAxis * Side * pair.Ratio, 2);
        RasterWindow[] places = whole ? [extent] : SamplePlaces.Choose(glance.Ground, pair.Model, (int)(Side * pair.Ratio));
        CubeSample[] samples = [.. places.Select(place => CubeSample.Take(pair, place, pair.Ratio / 4)).OfType<CubeSample>()];
        int rows = samples.Max(sample => (int?)sample.Window.Rows) ?? 0, columns = samples.Max(sample => (int?)sample.Window.Columns) ?? 0;
        int largest = Math.Min((int)Math.Sqrt(samples.Length * rows * columns) / EnoughPixels, Math.Min(rows, columns) / FewestPixels);
        int reduction = Math.Max(2, Math.Min((int)Math.Round(pair.Ratio), largest));
        if (Math.Min(rows, columns) < FewestPixels * reduction)
        {
            return new ScaleDown(0, new QualityScores?[1 + methods.Count], null);
        }

        (rows, columns) = (rows - (rows % reduction), columns - (columns % reduction));
        Cube truth = Mosaic.Stack([.. samples.Select(sample => sample.Values)], rows, columns);
        Cube fine = Mosaic.Stack([.. samples.Select(sample => pair.See(pair.Fine, extent, sample))], rows, columns);
        int[] fineBands = [.. Enumerable.Range(0, fine.Shape.Bands).Except(pair.Model.DroppedMultispectralBands.ToArray())];
        var grid = new GridGeometry(new(reduction), new(reduction));
        var spread = PointSpread.FromGaussian(pair.Sigma * reduction / pair.Ratio);
        (Cube coarse, Cube enlarged) = Degrade(pair, truth, grid, spread);
        var reduced = new FusionProblem(coarse, fine) { Geometry = grid, PointSpread = spread };
        Cube?[] estimates = [enlarged, .. methods.Select(method => trial.Run(method, reduced))];
        Cube? blind = trial.Run(methods[0], reduced with { Multispectral = TurnedRound(fine) });
        QualityScores?[] broad = Score([Broadened(estimates[1], truth), Broadened(blind, truth)], Broadened(truth, truth));
        return new ScaleDown(reduction, Score(estimates, truth), Gain(broad[0], broad[1]));

        QualityScores?[] Score(Cube?[] images, Cube against) => Mosaic.Score(images, against, reduction, IsScored, pair.Cancellation);

        // A seam between samples is a sharper edge than any on the ground, and would flatter fusion. Masked ground is counted apart.
        bool IsScored(int row, int column) => (samples.Length == 1 || (row % rows >= reduction && row % rows < rows - reduction))
            && fineBands.All(band => !float.IsNaN(fine.Values.Span[(((band * fine.Shape.Rows) + row) * columns) + column]));
    }

    /// <summary>Null unless both scores are known and finite.</summary>
    public static double? Gain(QualityScores? scores, QualityScores? baseline) =>
        scores?.Psnr - baseline?.Psnr is { } gain && double.IsFinite(gain) ? gain : null;

    /// <summary>Sums of neighbouring bands, over the values that the truth has.</summary>
    [return: NotNullIfNotNull(nameof(image))]
    private static Cube? Broadened(Cube? image, Cube truth)
    {
        if (image is null)
        {
            return null;
        }

        (int rows, int columns, int bands) = truth.Shape;
        int pixels = rows * columns, count = Math.Min(BroadBands, bands);
        var sums = new float[count * pixels];
        for (int band = 0; band < bands; band++)
        {
            ReadOnlySpan<float> values = image.Values.Span.Slice(band * pixels, pixels), known = truth.Values.Span.Slice(band * pixels, pixels);
            Span<float> sum = sums.AsSpan(band * count / bands * pixels, pixels);
            for (int i = 0; i < pixels; i++)
            {
                sum[i] += float.IsNaN(known[i]) ? 0 : values[i];
            }
        }

        return new Cube(sums, rows, columns, count);
    }

    private static (Cube Coarse, Cube Enlarged) Degrade(FittedPair pair, Cube truth, GridGeometry grid, PointSpread spread)
    {
        using var scope = pair.Arena.Scope();
        (int rows, int columns, int reduction) = (truth.Shape.Rows, truth.Shape.Columns, (int)grid.Y.Ratio);
        var sensor = new SpatialOperator(pair.Arena, spread.ToBlur(pair.Arena, grid), grid, rows / reduction, columns / reduction, rows, columns);
        Image coarse = AroundGaps.Resample(pair.Arena, truth.ToImage(pair.Arena), LeastWeight, image => sensor.Down(pair.Arena, image));
        return (coarse.ToCube(), Bicubic.Enlarge(pair.Arena, sensor.Cubic, coarse).ToCube());
    }

    private static Cube TurnedRound(Cube image)
    {
        (int rows, int columns, int bands) = image.Shape;
        float[] values = image.Values.ToArray();
        for (int band = 0; band < bands; band++)
        {
            Array.Reverse(values, band * rows * columns, rows * columns);
        }

        return new Cube(values, rows, columns, bands);
    }
}
