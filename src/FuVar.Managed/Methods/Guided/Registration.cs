using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Methods.Guided;

/// <summary>
/// Moves a multispectral image that lies too far from where the point spread puts the hyperspectral one for slopes
/// to undo it. Small shifts are left to the slopes, which can differ by band and do not blur.
/// </summary>
/// <param name="Shift">Down and across, in fine pixels: a pixel takes the value found so much further on.</param>
internal readonly record struct Registration(Slab<double> Shift)
{
    // In fine pixels: as far as the slopes' first-order step does better than resampling.
    private const double SmallestShift = 2.0 / 3;
    private const int FarthestCoarsePixels = 2;
    private const int Lobes = 3;

    // Past this misfit the images may be a coarse pixel or more apart, where walking downhill does not find the way.
    private const double PoorMatch = 0.5;

    // A shift is believed if it removes this share of the misfit and about so many pixels' worth more, which chance can do
    // at the best of many shifts. A scene of fewer than the fewest pixels is not searched.
    private const double LeastGain = 0.1, ChancePixels = 25;
    private const int FewestPixels = 64;

    // Two numbers need no more, and each step of the walk goes over them all.
    private const int MostSamples = 4;

    /// <summary>Walks downhill in whole pixels on the misfit of a linear regression, and ends with a parabola per axis.</summary>
    public void Fit(Worker worker, Slab<Patch> samples, in Projection projection, in Guide guide)
    {
        using var scope = worker.Arena.Scope();
        Slab<Pair> pairs = worker.Arena.Take<Pair>(Math.Min(samples.Length, MostSamples));
        int pixels = 0;
        for (int i = 0; i < pairs.Length; i++)
        {
            Patch sample = FineGaps.Intact(worker.Arena, samples[((2 * i) + 1) * samples.Length / (2 * pairs.Length)]);
            pairs[i] = Pair.Of(worker.Arena, sample, projection, guide);
            pixels += Masks.Count(sample.Comparable);
        }

        if (pixels < FewestPixels)
        {
            return;
        }

        GridGeometry grid = samples[0].Operator.Geometry;
        Span<double> around = stackalloc double[4];
        double unshifted = Misfit(worker, pairs, 0, 0);
        (double y, double x, double misfit) = unshifted > PoorMatch ? BestCoarseStep(worker, pairs, grid, unshifted) : (0, 0, unshifted);
        while (true)
        {
            (around[0], around[1]) = (Misfit(worker, pairs, y - 1, x), Misfit(worker, pairs, y + 1, x));
            (around[2], around[3]) = (Misfit(worker, pairs, y, x - 1), Misfit(worker, pairs, y, x + 1));
            int best = TensorPrimitives.IndexOfMin<double>(around), step = (2 * (best % 2)) - 1;
            if (!(around[best] < misfit))
            {
                break;
            }

            (y, x, misfit) = best < 2 ? (y + step, x, around[best]) : (y, x + step, around[best]);
            if (Math.Abs(y) > (FarthestCoarsePixels + 0.5) * grid.Y.Ratio || Math.Abs(x) > (FarthestCoarsePixels + 0.5) * grid.X.Ratio)
            {
                return;
            }
        }

        (y, x) = (y + Vertex(around[0], misfit, around[1]), x + Vertex(around[2], misfit, around[3]));
        if (Math.Max(Math.Abs(y), Math.Abs(x)) > SmallestShift && Misfit(worker, pairs, y, x) < (1 - LeastGain - (ChancePixels / pixels)) * unshifted)
        {
            (Shift[0], Shift[1]) = (y, x);
        }
    }

    /// <summary>The patch with its fine image and that image's gaps moved.</summary>
    public Patch Apply(Arena arena, in Patch patch)
    {
        if (Shift[0] == 0 && Shift[1] == 0)
        {
            return patch;
        }

        (int rows, int columns, int down, int across) = (patch.Fine.Rows, patch.Fine.Columns, (int)Math.Round(Shift[0]), (int)Math.Round(Shift[1]));
        Slab<bool> valid = patch.FineValid;
        if (FineGaps.AreIn(patch))
        {
            valid = arena.Take<bool>(valid.Length);
            for (int i = 0; i < valid.Length; i++)
            {
                valid[i] = patch.FineValid[(AxisMap.Mirror((i / columns) + down, rows) * columns) + AxisMap.Mirror((i % columns) + across, columns)];
            }
        }

        var move = new SeparableMap(Lanczos(arena, rows, Shift[0]), Lanczos(arena, columns, Shift[1]));
        return patch with { Fine = move.Apply(arena, patch.Fine), FineValid = valid };
    }

    private static (double Y, double X, double Misfit) BestCoarseStep(Worker worker, Slab<Pair> pairs, GridGeometry grid, double unshifted)
    {
        (double Y, double X, double Misfit) best = (0, 0, unshifted);
        for (int down = -FarthestCoarsePixels; down <= FarthestCoarsePixels; down++)
        {
            for (int across = -FarthestCoarsePixels; across <= FarthestCoarsePixels; across++)
            {
                (double y, double x) = (Math.Round(down * grid.Y.Ratio), Math.Round(across * grid.X.Ratio));
                double misfit = Misfit(worker, pairs, y, x);
                best = misfit < Math.Min(best.Misfit, (1 - LeastGain) * unshifted) ? (y, x, misfit) : best;
            }
        }

        return best;
    }

    private static double Vertex(double before, double at, double after) => (before - after) / (2 * (before + after - (2 * at) + Covariances.Negligible));

    private static AxisMap Lanczos(Arena arena, int size, double shift)
    {
        bool whole = double.IsInteger(shift);
        int first = whole ? (int)shift : (int)Math.Floor(shift) - Lobes + 1;
        Span<double> taps = stackalloc double[whole ? 1 : 2 * Lobes];
        for (int t = 0; t < taps.Length; t++)
        {
            double distance = first + t - shift;
            taps[t] = whole ? 1 : double.SinPi(distance) * double.SinPi(distance / Lobes) / (distance * distance);
        }

        TensorPrimitives.Divide(taps, TensorPrimitives.Sum<double>(taps), taps);
        var map = new AxisMap(arena, size, size, taps.Length);
        for (int i = 0; i < size; i++)
        {
            map.SetRow(i, i + first, taps);
        }

        return map;
    }

    /// <summary>The share of the coarse detail that the shifted guide does not explain.</summary>
    private static double Misfit(Worker worker, Slab<Pair> pairs, double y, double x)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        Matrix gram = arena.Matrix(Guide.Channels, Guide.Channels), cross = arena.Matrix(pairs[0].Targets.Channels, Guide.Channels);
        double energy = Covariances.Negligible;
        foreach (Pair pair in pairs.Span)
        {
            var down = new SeparableMap(
                AxisProduct.Of(arena, pair.Down.Y, Lanczos(arena, pair.Guide.Rows, y)),
                AxisProduct.Of(arena, pair.Down.X, Lanczos(arena, pair.Guide.Columns, x)));
            Image inputs = down.Apply(arena, pair.Guide);
            pair.Window.KeepDetail(arena, inputs);
            ChannelMap.AddProducts(arena, inputs, inputs, gram);
            ChannelMap.AddProducts(arena, pair.Targets, inputs, cross);
            energy += TensorPrimitives.SumOfSquares<float>(pair.Targets.Values);
        }

        Matrix weights = arena.Copy(cross);
        DenseSystems.Solve(worker, gram, weights, ridge: 1e-6);
        return 1 - (TensorPrimitives.Dot<double>(weights.Values, cross.Values) / energy);
    }

    /// <summary>One sample's fine guide and coarse detail.</summary>
    private readonly record struct Pair(Image Guide, SeparableMap Down, GaussianWindow Window, Image Targets)
    {
        public static Pair Of(Arena arena, in Patch sample, in Projection projection, in Guide guide)
        {
            GaussianWindow window = DetailComparison.WindowOf(arena, sample);
            Image targets = arena.ImageUncleared(sample.Coarse.Rows, sample.Coarse.Columns, projection.Channels);
            projection.Apply(sample.Coarse, targets);
            window.KeepDetail(arena, targets);
            return new Pair(guide.Whitened(arena, sample.Fine), sample.Operator.Marginal, window, targets);
        }
    }
}
