using System.Numerics.Tensors;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Methods.Guided;

/// <summary>Keeps the guesses that fill the fine image's gaps from harming the pixels around them.</summary>
internal static class FineGaps
{
    // Shares of a coarse pixel's footprint that may be missing: for its residual to be taken as it is, and for the
    // pixel to enter regressions, which discount what fits badly.
    private const float Harmless = 0.1f, Tolerable = 0.4f;

    // A whole footprint, but for rounding and the tails of the point spread.
    private const float Gapless = 0.99f;

    // Among stripes or speckle hardly any footprint is whole, and a damaged one is better than none.
    private const float FewWhole = 0.25f;

    // In fine pixels: the window reaches one pixel into a gap.
    private const double EdgeSigma = 0.45;

    // In coarse pixels: the window of the kriging's own variances.
    private const double NeighbourhoodSigma = 2;

    // The limit on a squared residual grows as the square of the neighbours' variance, in units of the noise: on
    // changed ground a gap's error is nothing special, and withholding the residual would cost more than sharing it.
    private const float PlausibleSquare = 2;

    // Only the gap keeps its part of a kriging, so one round leaves some of the residual.
    private const int Rounds = 2;

    public static bool AreIn(in Patch patch) => Masks.Count(patch.FineValid) < patch.FineValid.Length;

    /// <summary>Continues the measured pixels one step into each gap, so that differences and small filters at its edge see no jump.</summary>
    public static void ExtendEdges(Arena arena, Image image, Slab<bool> valid)
    {
        if (Masks.Count(valid) == valid.Length)
        {
            return;
        }

        using var scope = arena.Scope();
        var window = new GaussianWindow(arena, image, EdgeSigma, valid);
        Image extended = window.Average(arena, arena.Copy(image));
        for (int i = 0; i < valid.Length; i++)
        {
            if (!valid[i] && window.Reaches(i))
            {
                extended.Pixel(i).CopyTo(image.Pixel(i));
            }
        }
    }

    /// <summary>The patch whose valid coarse pixels are those that a gap leaves intact, and whose comparable ones see mostly measured pixels.</summary>
    public static Patch Intact(Arena arena, in Patch patch)
    {
        if (!AreIn(patch))
        {
            return patch;
        }

        int count = patch.CoarseValid.Length;
        Patch intact = patch with { CoarseValid = arena.Take<bool>(count), Comparable = arena.Take<bool>(count) };
        using var scope = arena.Scope();
        Span<float> coverage = arena.Take<float>(count), wholeNearby = arena.Take<float>(count);
        Span<bool> whole = arena.Take<bool>(count);
        Masks.Coverage(arena, patch.Operator.Marginal, patch.FineValid, coverage);
        for (int i = 0; i < count; i++)
        {
            whole[i] = coverage[i] >= 1 - Harmless;
        }

        Masks.Coverage(arena, GaussianWindow.Map(arena, patch.Coarse, NeighbourhoodSigma), whole, wholeNearby);
        for (int i = 0; i < count; i++)
        {
            bool usable = patch.CoarseValid[i] && coverage[i] >= 1 - Tolerable;
            intact.CoarseValid[i] = usable && (whole[i] || wholeNearby[i] < FewWhole);

            // A pixel that is not comparable though it sees no gap looks past the edge of the fine image.
            intact.Comparable[i] = usable && (patch.Comparable[i] || coverage[i] < Gapless);
        }

        return intact;
    }

    /// <summary>
    /// Kriging for a tile with gaps. The error in a gap may be far larger than around it, so all pixels share only the
    /// residual that the surroundings make plausible, and the gap takes the rest.
    /// </summary>
    public static void Krige(Arena arena, in Patch tile, Slab<bool> intact, Image estimate, Slab<float> errorShares, int iterations)
    {
        using var scope = arena.Scope();
        ResidualKriging.Correct(arena, tile with { Coarse = Plausible(arena, tile, intact, estimate) }, estimate, errorShares, iterations);
        Image corrected = arena.Copy(estimate);
        for (int round = 0; round < Rounds; round++)
        {
            ResidualKriging.Correct(arena, tile, corrected, errorShares, iterations);
            for (int first = 0, count; first < estimate.PixelCount; first += count)
            {
                count = Masks.RunLength(tile.FineValid.Span[first..]);
                (Image from, Image to) = tile.FineValid[first] ? (estimate, corrected) : (corrected, estimate);
                from.SlicePixels(first, count).Values.Span.CopyTo(to.SlicePixels(first, count).Values);
            }
        }
    }

    /// <summary>The coarse image, less the part of each damaged pixel's residual that is out of line with its intact neighbours'.</summary>
    private static Image Plausible(Arena arena, in Patch tile, Slab<bool> intact, Image estimate)
    {
        Image coarse = arena.Copy(tile.Coarse);
        using var scope = arena.Scope();
        var window = new GaussianWindow(arena, coarse, NeighbourhoodSigma, intact);
        Image surprise = ResidualKriging.Residual(arena, tile, estimate);
        TensorPrimitives.Subtract<float>(surprise.Values, window.Average(arena, arena.Copy(surprise)).Values, surprise.Values);
        Image squares = arena.Copy(surprise);
        TensorPrimitives.Multiply<float>(squares.Values, squares.Values, squares.Values);
        Image variances = window.Average(arena, squares);
        for (int i = 0; i < intact.Length; i++)
        {
            if (intact[i] || !window.Reaches(i))
            {
                continue;
            }

            for (int k = 0; k < coarse.Channels; k++)
            {
                float excess = surprise.Pixel(i)[k], variance = Math.Max(variances.Pixel(i)[k], 1), limit = PlausibleSquare * variance * variance;
                coarse.Pixel(i)[k] -= excess * (1 - (limit / Math.Max(excess * excess, limit)));
            }
        }

        return coarse;
    }
}
