using System.Numerics.Tensors;
using FuVar.Calibration.Sites;
using FuVar.Compute;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Regridding;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Calibration.Placement;

/// <summary>
/// Slides one site over the fine image in half coarse pixels. A shift's score is the sum of the squared correlations
/// between the leading components of both images' detail, so it needs no response and is blind to gains and signs.
/// </summary>
internal static class OffsetSearch
{
    // In coarse pixels: the least radius that shows what chance scores.
    private const int LeastRadius = 5;

    // Every pair of components has a lane, and the last lane counts the pixels.
    private const int CubeComponents = 5, FineComponents = 3, CountLane = CubeComponents * FineComponents;

    // In coarse pixels: what counts as detail, and the window in which its contrast is evened out.
    private const double DetailSigma = 1.3, ContrastSigma = 1.5;

    // A weak component is raised to at most this share of the first one's variance, and flat ground to this share of the median contrast.
    private const double ComponentFloor = 0.03, ContrastFloor = 0.5;
    private const float LeastShare = 0.7f;

    // Fewer pixels than the first give no score, and fewer than the second may match by chance or miss a true match.
    private const int FewestPixels = 48, FewestToTest = 120;

    // A peak this near to the best one's height is as good, and then the nearer one wins: field patterns repeat.
    private const double AsGood = 0.85;

    // In half pixels: a peak's own width, and how near to the expected place it is no surprise.
    private const int PeakRadius = 4, Expected = 3;

    // In robust standard deviations of the scores' cube roots, which chance makes about normal. Of thousands of shifts,
    // chance lifts one to about 4, but seldom far above the next best.
    private const double NearStrength = 4, FarStrength = 5.5, SureStrength = 9;
    private const double FarLead = 1.3, SureLead = 2.2;

    // Where the ground is so regular that every shift scores, a correlation this high confirms the expected place.
    private const double Evident = 0.3;

    public static int RadiusFor(double bound) => Math.Max((int)Math.Ceiling(bound) + 1, LeastRadius);

    /// <summary>Four views and twice as many working images; and the scores, their counts and their roots.</summary>
    public static long Bytes(int radius)
    {
        (long side, long shifts) = (SiteLayout.LongestSide + (2L * radius), (4L * radius) + 1);
        return Image.Bytes(12 * side * side, Image.StrideUnit) + (3 * sizeof(float) * shifts * shifts);
    }

    /// <summary>Searches around the place that the placement gives, taking only shifts within <paramref name="bound"/> coarse pixels of it.</summary>
    public static void Run(Worker worker, PixelReader fine, in CubePlacement placement, in Footprint footprint, double bound, ref Site site)
    {
        Arena arena = worker.Arena;
        int radius = RadiusFor(bound), side = (4 * radius) + 1;
        RasterWindow window = site.Window, wide = new(window.Row - radius, window.Column - radius, window.Rows + (2 * radius), window.Columns + (2 * radius));
        if (Masks.Count(site.Cube.Valid) < FewestPixels)
        {
            return;
        }

        Slab<MaskedImage> phases = Views(worker, fine, placement, footprint, wide), cube = arena.Take<MaskedImage>(1);
        cube[0] = site.Cube with { Image = arena.Copy(site.Cube.Image) };
        double norms = ToLanes(worker, cube, isCube: true) * ToLanes(worker, phases, isCube: false);
        Span<float> scores = arena.Take<float>(side * side), counts = arena.Take<float>(side * side), sums = stackalloc float[Image.StrideUnit];
        RasterWindow measured = MeasuredPart(phases[0]);
        for (int i = 0; i < scores.Length; i++)
        {
            (int down, int across) = Math.DivRem(i, side);
            RasterWindow shared = (measured with { Row = measured.Row - (down / 2), Column = measured.Column - (across / 2) })
                .Intersect(window with { Row = 0, Column = 0 });
            if (shared.PixelCount >= FewestPixels)
            {
                WindowSums.Products(cube[0].Image, shared, phases[(2 * (down % 2)) + (across % 2)].Image, down / 2, across / 2, sums);
                (counts[i], scores[i]) =
                    (sums[CountLane], sums[CountLane] < FewestPixels ? 0 : TensorPrimitives.SumOfSquares<float>(sums[..CountLane]) / sums[CountLane]);
            }
        }

        var surface = new Surface(scores, side, reach: (int)Math.Max(2 * bound, Expected));
        int best = surface.NearestGoodPeak();
        (double strength, double lead, Place step) = (surface.Strength(arena, best), surface.Lead(best), surface.StepOf(best));
        site.IsTested |= norms > 0 && counts[scores.Length / 2] >= FewestToTest;
        bool standsOut = strength > (lead > SureLead ? NearStrength : lead > FarLead ? FarStrength : SureStrength);
        bool confirms = step.Longer <= Expected && (strength > NearStrength || scores[best] > Evident * counts[best] * norms);
        site.IsMatched = counts[best] >= FewestToTest && (standsOut || confirms);
        Place centre = Place.CentreOf(window);
        (site.Shift, site.Strength) = (placement.At(centre + (0.5 * step)) - placement.Stated.At(centre), strength);
    }

    /// <summary>The fine image as the cube would see it, from its pixels' places and from half a pixel across, down, and both.</summary>
    private static Slab<MaskedImage> Views(Worker worker, PixelReader fine, in CubePlacement placement, in Footprint footprint, RasterWindow wide)
    {
        Slab<MaskedImage> phases = worker.Arena.Take<MaskedImage>(4);
        foreach (ref MaskedImage phase in phases.Span)
        {
            phase = MaskedImage.Take(worker.Arena, wide, Image.StrideUnit);
        }

        using var scope = worker.Arena.Scope();
        FineBins bins = FineBins.Read(worker, fine, footprint, placement.Around(wide, margin: 1));
        for (int i = 0; i < wide.PixelCount; i++)
        {
            Place pixel = Place.Of(wide, i), place = placement.At(pixel), half = 0.5 * (placement.At(pixel + new Place(1, 0)) - place);
            Place across = 0.5 * (placement.At(pixel + new Place(0, 1)) - place);
            for (int phase = 0; phase < phases.Length; phase++)
            {
                phases[phase].Valid[i] = bins.See(place + (phase / 2 * half) + (phase % 2 * across), phases[phase].Image.Pixel(i)) > LeastShare;
            }
        }

        return phases;
    }

    /// <summary>
    /// Replaces images by the leading components of their detail, of like variance and contrast, repeated over the lanes.
    /// Returns the norm of those components' covariance.
    /// </summary>
    private static double ToLanes(Worker worker, Slab<MaskedImage> images, bool isCube)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        const int Lanes = Image.StrideUnit;
        Matrix covariance = arena.Matrix(Lanes, Lanes), toLanes = arena.Matrix(Lanes, Lanes);
        foreach (MaskedImage image in images.Span)
        {
            using var inner = arena.Scope();
            new GaussianWindow(arena, image.Image, DetailSigma, image.Valid).KeepDetail(arena, image.Image);
        }

        // The leading components of evened detail are the ground's, and not a cloud's.
        Image evened = arena.Copy(images[0].Image);
        EvenOut(arena, evened, images[0].Valid);
        Matrix axes = PrincipalAxes.Of(worker, evened, CubeComponents).Whitening(arena, ComponentFloor);
        for (int lane = 0; lane < CountLane; lane++)
        {
            int component = isCube ? lane / FineComponents : lane % FineComponents;
            for (int channel = 0; channel < Lanes; channel++)
            {
                toLanes[channel, lane] = axes[channel, component];
            }
        }

        var map = new ChannelMap(arena, toLanes);
        foreach (MaskedImage image in images.Span)
        {
            map.Apply(image.Image, evened);
            EvenOut(arena, evened, image.Valid);
            evened.Values.Span.CopyTo(image.Image.Values);
            for (int i = 0; i < image.Valid.Length; i++)
            {
                image.Image.Pixel(i)[CountLane] = image.Valid[i] ? 1 : 0;
            }
        }

        ChannelMap.AddProducts(arena, images[0].Image, images[0].Image, covariance);
        double squares = 0;
        for (int lane = 0; lane < CountLane; lane++)
        {
            squares += TensorPrimitives.SumOfSquares<double>(covariance.Row(lane)[..CountLane]);
        }

        return Math.Sqrt(squares) / (isCube ? FineComponents : CubeComponents) / Math.Max(covariance[CountLane, CountLane], 1);
    }

    private static void EvenOut(Arena arena, Image detail, Slab<bool> valid)
    {
        using var scope = arena.Scope();
        Span<float> contrast = Robust.LocalEnergy(arena, detail, valid, ContrastSigma);
        float median = Robust.MedianOfValid(arena, contrast, valid);
        TensorPrimitives.Add(contrast, (float)(ContrastFloor * median) + 1e-20f, contrast);
        TensorPrimitives.ReciprocalSqrt<float>(contrast, contrast);
        PixelScaling.Multiply(detail.Values, contrast);
    }

    private static RasterWindow MeasuredPart(MaskedImage image)
    {
        (Bounds bounds, RasterWindow all) = (Bounds.Empty, new RasterWindow(0, 0, image.Image.Rows, image.Image.Columns));
        for (int row = 0; row < all.Rows; row++)
        {
            ReadOnlySpan<bool> line = image.Valid.Slice(row * all.Columns, all.Columns);
            bounds = line.Contains(true) ? bounds.With(new Place(row, line.IndexOf(true))).With(new Place(row, line.LastIndexOf(true))) : bounds;
        }

        return bounds.Pixels(1, 1).Intersect(all);
    }

    /// <summary>The scores of a square of shifts, half a pixel apart. Zero is a shift with too few pixels.</summary>
    private readonly ref struct Surface(Span<float> scores, int side, int reach)
    {
        private readonly Span<float> _scores = scores;

        public Place StepOf(int index) => new((index / side) - (side / 2), (index % side) - (side / 2));

        public int NearestGoodPeak()
        {
            float highest = 0;
            for (int i = 0; i < _scores.Length; i++)
            {
                highest = StepOf(i).Longer <= reach ? Math.Max(highest, _scores[i]) : highest;
            }

            (int best, double nearest) = (_scores.Length / 2, double.MaxValue);
            for (int i = 0; i < _scores.Length; i++)
            {
                (best, nearest) = _scores[i] >= AsGood * highest && StepOf(i).Length < nearest && StepOf(i).Longer <= reach
                    ? (i, StepOf(i).Length)
                    : (best, nearest);
            }

            return best;
        }

        public double Strength(Arena arena, int peak)
        {
            Span<float> roots = arena.TakeUncleared<float>(_scores.Length);
            int count = 0;
            foreach (float score in _scores)
            {
                roots[count] = MathF.Cbrt(score);
                count += score > 0 ? 1 : 0;
            }

            // The lower half is chance's alone, however wide the peak.
            float median = Quantiles.OfRank(roots[..count], count / 2), oneBelow = Quantiles.OfRank(roots[..count], (int)(0.16 * count));
            return median > oneBelow ? (MathF.Cbrt(_scores[peak]) - median) / (median - oneBelow) : 0;
        }

        /// <summary>A peak's score over the best one elsewhere.</summary>
        public double Lead(int peak)
        {
            float other = 0;
            for (int i = 0; i < _scores.Length; i++)
            {
                other = (StepOf(i) - StepOf(peak)).Longer > PeakRadius ? Math.Max(other, _scores[i]) : other;
            }

            return other > 0 ? _scores[peak] / other : 0;
        }
    }
}
