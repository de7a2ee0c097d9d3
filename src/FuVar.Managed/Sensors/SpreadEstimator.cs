using FuVar.Compute;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Sensors;

/// <summary>
/// Finds the Gaussian spread and shift under which the multispectral image's detail best matches the hyperspectral
/// image's. What the pair does not show clearly stays at a typical blur and no shift.
/// </summary>
internal static class SpreadEstimator
{
    // Whole coarse pixels that are tried each way before refining.
    private const int Reach = 2;

    // The probes: the centre, and then a step down and a step up in each number.
    private const int Centre = 0, VarianceY = 1, VarianceX = 3, ShiftY = 5, ShiftX = 7, Probes = 9;

    // Rounds whose probes lie too far apart for the correction of the noise's bias.
    private const int RoughRounds = 2;

    // The distance between probes in each round, in coarse pixels.
    private static ReadOnlySpan<double> Steps => [0.25, 0.15, 0.08, 0.05, 0.04];

    /// <summary>The samples' operators are provisional, with the right geometry.</summary>
    public static GaussianSpread Estimate(Worker worker, Slab<Patch> samples)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        GridGeometry grid = samples[0].Operator.Geometry;
        var match = new DetailMatch(arena, samples);
        if (!match.IsDetermined || SearchWholePixels(worker, match, grid) is not { } spread)
        {
            return Candidate.Typical(grid).ToGaussian(arena, grid);
        }

        // The best spread on all pixels, then without each strip.
        Slab<Candidate> found = arena.Take<Candidate>(1 + DetailMatch.Strips);
        var noise = new NoiseBias(worker, match.Patches);
        for (int round = 0; round < Steps.Length; round++)
        {
            match.Reweigh(arena, spread.ToGaussian(arena, grid));
            Span<Candidate> wanted = found.Span[..(round == Steps.Length - 1 ? found.Length : 1)];
            Refine(worker, match, round >= RoughRounds ? noise : null, grid, spread, Steps[round], wanted);
            spread = found[0];
        }

        return Temper(found, grid).ToGaussian(arena, grid);
    }

    // Null if no shift stands out from the others and from chance.
    private static Candidate? SearchWholePixels(Worker worker, DetailMatch match, GridGeometry grid)
    {
        const int Side = (2 * Reach) + 1;

        // The best shift must beat chance, most other shifts and far shifts by these factors, which unrelated images seldom reach.
        // Far shifts scatter more in a small scene, so there the last factor grows.
        const double OverChance = 2, OverMedian = 1.3, OverFar = 2.5, FewPixels = 400;

        // Along stripes every shift matches alike, and none must win by rounding.
        const double OverUnshifted = 1.05;
        Candidate typical = Candidate.Typical(grid);
        Slab<Candidate> candidates = worker.Arena.Take<Candidate>(Side * Side);
        for (int i = 0; i < candidates.Length; i++)
        {
            candidates[i] = new(typical.Y with { Shift = ((i / Side) - Reach) * grid.Y.Ratio }, typical.X with { Shift = ((i % Side) - Reach) * grid.X.Ratio });
        }

        Span<double> matches = Measure(worker, match, null, grid, candidates, 1).Values;
        int best = candidates.Length / 2;
        double unshifted = matches[best];
        for (int i = 0; i < matches.Length; i++)
        {
            best = matches[i] > Math.Max(matches[best], OverUnshifted * unshifted) ? i : best;
        }

        int beaten = 0;
        foreach (double other in matches)
        {
            beaten += matches[best] > OverMedian * other ? 1 : 0;
        }

        bool standsOut = matches[best] > OverChance * match.Chance && 2 * beaten > matches.Length;
        return standsOut && matches[best] > (OverFar + (FewPixels / match.Pixels)) * FarMatch(worker, match, grid) ? candidates[best] : null;
    }

    // The median match at shifts too large to be true. Neighbouring pixels are alike, so smooth images that have
    // nothing to do with each other match far better than independent pixels would.
    private static double FarMatch(Worker worker, DetailMatch match, GridGeometry grid)
    {
        Image coarse = match.Patches[0].Coarse;
        double down = Math.Max(coarse.Rows / 3, Reach + 1) * grid.Y.Ratio, across = Math.Max(coarse.Columns / 3, Reach + 1) * grid.X.Ratio;
        Candidate typical = Candidate.Typical(grid);

        // Around an ellipse through the corners of that rectangle, and off the axes, along which fields repeat.
        const double ToCorner = 1.4;
        Slab<Candidate> far = worker.Arena.Take<Candidate>(8);
        for (int i = 0; i < far.Length; i++)
        {
            (double sin, double cos) = double.SinCosPi((i + 0.5) / 4);
            far[i] = new(typical.Y with { Shift = Math.Round(ToCorner * sin * down) }, typical.X with { Shift = Math.Round(ToCorner * cos * across) });
        }

        Span<double> matches = Measure(worker, match, null, grid, far, 1).Values;
        matches.Sort();
        return matches[matches.Length / 2];
    }

    // Moves each number to the top of a parabola through three probes.
    private static void Refine(Worker worker, DetailMatch match, NoiseBias? noise, GridGeometry grid, Candidate start, double step, Span<Candidate> found)
    {
        AxisSpread stepY = StepAt(start.Y, step * grid.Y.Ratio), stepX = StepAt(start.X, step * grid.X.Ratio);
        AxisSpread y = start.Y.Bounded(grid.Y, stepY.Variance), x = start.X.Bounded(grid.X, stepX.Variance);
        Slab<Candidate> probes = worker.Arena.Take<Candidate>(Probes);
        probes[Centre] = new(y, x);
        for (int side = 0, sign = -1; side < 2; side++, sign += 2)
        {
            probes[VarianceY + side] = new(y with { Variance = y.Variance + (sign * stepY.Variance) }, x);
            probes[VarianceX + side] = new(y, x with { Variance = x.Variance + (sign * stepX.Variance) });
            probes[ShiftY + side] = new(y with { Shift = y.Shift + (sign * stepY.Shift) }, x);
            probes[ShiftX + side] = new(y, x with { Shift = x.Shift + (sign * stepX.Shift) });
        }

        if (noise is { } bias)
        {
            match.Anchor(worker.Arena, probes[Centre].ToGaussian(worker.Arena, grid), bias);
        }

        Matrix matches = Measure(worker, match, noise, grid, probes, found.Length);
        for (int i = 0; i < found.Length; i++)
        {
            AxisSpread down = new(y.Variance + (stepY.Variance * Peak(matches, VarianceY, i)), y.Shift + (stepY.Shift * Peak(matches, ShiftY, i)));
            AxisSpread across = new(x.Variance + (stepX.Variance * Peak(matches, VarianceX, i)), x.Shift + (stepX.Shift * Peak(matches, ShiftX, i)));
            found[i] = new(down.Bounded(grid.Y), across.Bounded(grid.X));
        }

        static AxisSpread StepAt(AxisSpread at, double length) => new(length * Math.Max(Math.Sqrt(at.Variance), length), length);
    }

    // In steps from the centre.
    private static double Peak(Matrix matches, int lowerProbe, int column)
    {
        // A parabola holds only near its probes, and a flat or hollow one has no top.
        const double Longest = 2, Flat = 1e-4;
        double below = matches[lowerProbe, column], above = matches[lowerProbe + 1, column];
        double curvature = Math.Max((2 * matches[Centre, column]) - below - above, Flat);
        return double.IsNaN(curvature) ? 0 : Math.Clamp((above - below) / (2 * curvature), -Longest, Longest);
    }

    // Keeps of each finding what stands out from its jackknife error.
    private static Candidate Temper(ReadOnlySpan<Candidate> found, GridGeometry grid)
    {
        // A sensor's own bands disagree by about this share of a pixel, however many pixels there are.
        const double BandMisregistration = 0.01;
        Candidate typical = Candidate.Typical(grid);
        Span<double> level = stackalloc double[found.Length], skew = stackalloc double[found.Length];
        Span<double> shiftY = stackalloc double[found.Length], shiftX = stackalloc double[found.Length];
        for (int i = 0; i < found.Length; i++)
        {
            double y = found[i].Y.Variance / typical.Y.Variance, x = found[i].X.Variance / typical.X.Variance;
            (level[i], skew[i]) = (((y + x) / 2) - 1, (y - x) / 2);
            (shiftY[i], shiftX[i]) = (found[i].Y.Shift / grid.Y.Ratio, found[i].X.Shift / grid.X.Ratio);
        }

        // Too wide a spread over-sharpens the result, which costs more than too narrow a one: doubt counts against it.
        const double Caution = 0.5, MostCaution = 0.15;
        double doubt = ErrorVariance(level), difference = Significant(skew, 0);
        double mean = 1 + (level[0] / (1 + doubt)) - Math.Min(Caution * Math.Sqrt(doubt), MostCaution);
        return new(
            new AxisSpread(typical.Y.Variance * (mean + difference), grid.Y.Ratio * Significant(shiftY, BandMisregistration)).Bounded(grid.Y),
            new AxisSpread(typical.X.Variance * (mean - difference), grid.X.Ratio * Significant(shiftX, BandMisregistration)).Bounded(grid.X));
    }

    // Zero within two standard errors, and soon the whole estimate beyond them.
    private static double Significant(ReadOnlySpan<double> estimates, double leastError)
    {
        double threshold = 4 * (ErrorVariance(estimates) + (leastError * leastError)), square = estimates[0] * estimates[0];
        return square > threshold ? estimates[0] * (1 - Math.Pow(threshold / square, 2)) : 0;
    }

    private static double ErrorVariance(ReadOnlySpan<double> estimates)
    {
        double sum = 0;
        foreach (double partial in estimates[1..])
        {
            sum += (partial - estimates[0]) * (partial - estimates[0]);
        }

        return sum * (DetailMatch.Strips - 1) / DetailMatch.Strips;
    }

    private static Matrix Measure(Worker worker, DetailMatch match, NoiseBias? noise, GridGeometry grid, Slab<Candidate> candidates, int columns)
    {
        Matrix matches = worker.Arena.Matrix(candidates.Length, columns);
        worker.For(candidates.Length, new MeasureJob(match, noise, grid, candidates, matches));
        return matches;
    }

    private readonly record struct Candidate(AxisSpread Y, AxisSpread X)
    {
        public static Candidate Typical(GridGeometry grid) => new(AxisSpread.Typical(grid.Y), AxisSpread.Typical(grid.X));

        public GaussianSpread ToGaussian(Arena arena, GridGeometry grid) => new(Y.Sigma(arena, grid.Y), X.Sigma(arena, grid.X), Y.Shift, X.Shift);
    }

    private readonly struct MeasureJob(DetailMatch match, NoiseBias? noise, GridGeometry grid, Slab<Candidate> candidates, Matrix matches) : IJob
    {
        public void Run(int item, Worker worker) => match.Measure(worker.Arena, candidates[item].ToGaussian(worker.Arena, grid), noise, matches.Row(item));
    }
}
