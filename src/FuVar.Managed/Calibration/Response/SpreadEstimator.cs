using FuVar.Compute;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Calibration.Response;

/// <summary>
/// Finds the Gaussian spread and shift under which the multispectral image's detail best matches the hyperspectral
/// image's. What the pair does not show clearly stays at a typical blur and no shift, and doubt counts against width.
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

    /// <summary>Null if the images do not match. The samples' operators are provisional, with the right geometry.</summary>
    public static GaussianSpread? Estimate(Worker worker, Slab<Patch> samples)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        GridGeometry grid = samples[0].Operator.Geometry;
        var match = new DetailMatch(arena, samples);
        if (!match.IsDetermined || SearchWholePixels(worker, match, grid) is not { } start)
        {
            return null;
        }

        ReadOnlySpan<Candidate> found = Climb(worker, match, grid, start);
        return SpreadDoubt.Temper(found, grid, match.Unexplained(arena, found[0].ToGaussian(arena, grid))).ToGaussian(arena, grid);
    }

    /// <summary>What stands in for an estimate.</summary>
    public static GaussianSpread Fallback(Arena arena, GridGeometry grid) =>
        new Candidate(AxisSpread.Cautious(grid.Y), AxisSpread.Cautious(grid.X)).ToGaussian(arena, grid);

    /// <summary>
    /// The spread to use instead of the given one, with which the samples were read, if they clearly show a narrower one.
    /// It has the given one's centre, so the result lies where it did.
    /// </summary>
    public static GaussianSpread? Narrower(Worker worker, Slab<Patch> samples, in Blur blur, bool isGaussian)
    {
        // The first look, which most pairs do not get past: its step in coarse pixels, and the share of the variance that may remain.
        const double GlanceStep = 0.08, Suspicious = 0.98;
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        GridGeometry grid = samples[0].Operator.Geometry;
        var match = new DetailMatch(arena, samples);
        var given = new Candidate(AxisSpread.Like(blur.Y, grid.Y), AxisSpread.Like(blur.X, grid.X));
        if (!match.IsDetermined)
        {
            return null;
        }

        // Out of register, a wider blur matches better, so a first look that moves tells nothing of the width.
        Span<Candidate> glance = arena.Take<Candidate>(1);
        match.Reweigh(arena, null);
        Refine(worker, match, null, grid, given, GlanceStep, glance);
        double moved = Math.Max(Math.Abs(glance[0].Y.Shift - given.Y.Shift) / grid.Y.Ratio, Math.Abs(glance[0].X.Shift - given.X.Shift) / grid.X.Ratio);
        if ((glance[0].Variance >= Suspicious * given.Variance && moved < GlanceStep) || SearchWholePixels(worker, match, grid) is not { } start)
        {
            return null;
        }

        ReadOnlySpan<Candidate> found = Climb(worker, match, grid, start);
        if (!SpreadDoubt.IsNarrower(found, given))
        {
            return null;
        }

        Candidate shown = SpreadDoubt.Temper(found, grid, match.Unexplained(arena, found[0].ToGaussian(arena, grid)));
        GaussianSpread narrower = new Candidate(
            given.Y with { Variance = Math.Min(given.Y.Variance, shown.Y.Variance) },
            given.X with { Variance = Math.Min(given.X.Variance, shown.X.Variance) }).ToGaussian(arena, grid);

        // A table's second moment also counts a faint wide skirt, which no Gaussian fit sees. A true table wins this comparison.
        Span<double> matches = arena.Take<double>(2);
        match.Measure(arena, null, null, matches[..1]);
        match.Measure(arena, narrower, null, matches[1..]);
        return isGaussian || matches[1] > matches[0] ? narrower : null;
    }

    // The best spread on all pixels, and then without each strip.
    private static ReadOnlySpan<Candidate> Climb(Worker worker, DetailMatch match, GridGeometry grid, Candidate start)
    {
        Span<Candidate> found = worker.Arena.Take<Candidate>(1 + DetailMatch.Strips);
        var noise = new NoiseBias(worker, match.Patches);
        found[0] = start;
        for (int round = 0; round < Steps.Length; round++)
        {
            match.Reweigh(worker.Arena, found[0].ToGaussian(worker.Arena, grid));
            Refine(worker, match, round >= RoughRounds ? noise : null, grid, found[0], Steps[round], round == Steps.Length - 1 ? found : found[..1]);
        }

        return found;
    }

    // Null if no shift stands out from the others and from chance.
    private static Candidate? SearchWholePixels(Worker worker, DetailMatch match, GridGeometry grid)
    {
        const int Side = (2 * Reach) + 1;

        // The best shift must beat chance, most other shifts and far shifts by these factors, which unrelated images seldom reach.
        // Matches scatter more in a small scene and between few bands, so there the last factor grows.
        const double OverChance = 2, OverMedian = 1.3, OverFar = 2.5, FewPixels = 400, FewPairs = 30;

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
        double overFar = OverFar + (FewPixels / match.Pixels) + (FewPairs / match.BandPairs);
        return standsOut && matches[best] > overFar * FarMatch(worker, match, grid) ? candidates[best] : null;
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

    private static Matrix Measure(Worker worker, DetailMatch match, NoiseBias? noise, GridGeometry grid, Slab<Candidate> candidates, int columns)
    {
        Matrix matches = worker.Arena.Matrix(candidates.Length, columns);
        worker.For(candidates.Length, new MeasureJob(match, noise, grid, candidates, matches));
        return matches;
    }

    private readonly struct MeasureJob(DetailMatch match, NoiseBias? noise, GridGeometry grid, Slab<Candidate> candidates, Matrix matches) : IJob
    {
        public void Run(int item, Worker worker) => match.Measure(worker.Arena, candidates[item].ToGaussian(worker.Arena, grid), noise, matches.Row(item));
    }
}
