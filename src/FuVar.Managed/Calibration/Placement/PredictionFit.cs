using FuVar.Compute;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Regridding;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Calibration.Placement;

/// <summary>Fits what regridding predicts the cube with: the typical pixels, the footprint's width, and the regression of the cube's detail.</summary>
internal static class PredictionFit
{
    // Enough sites for a regression of 32 terms and a width, and enough points for 16 typical pixels.
    private const int MostSites = 12, Rows = 24, PointsPerRow = 96;

    // The probes of σ lie this share of it apart.
    private const double Step = 0.12;
    private const double Ridge = 5e-4;

    public static long Bytes => 4 * Image.Bytes(Rows * PointsPerRow, Image.StrideUnit);

    public static void Run(Worker worker, in SiteSet all, Matrix groups, Matrix covariance)
    {
        using var scope = worker.Arena.Scope();
        SiteSet sites = all with { Sites = SomeMatched(worker.Arena, all), IsRich = true };
        CubePlacement placement = sites.Placement;
        placement.Typical.Fit(worker, Points(worker, sites));
        placement.Facts.Sigma = BestSigma(worker, sites);
        CoRegistration.Polish(worker, all with { IsRich = true });
        (_, Matrix gram, Matrix cross) = sites.Compare(worker, placement.Facts.Sigma);
        DenseSystems.Solve(worker, gram, cross, Ridge);
        BandGroups.ToBands(worker, groups, covariance, cross.SliceRows(0, groups.Rows).Transposed(worker.Arena), placement.Weights);
    }

    private static Slab<Site> SomeMatched(Arena arena, in SiteSet all)
    {
        Slab<Site> some = arena.Take<Site>(Math.Min(all.Matched, MostSites));
        (int seen, int matched) = (0, all.Matched);
        foreach (Site site in all.Sites.Span)
        {
            if (site.IsMatched)
            {
                some[seen++ * some.Length / matched] = site;
            }
        }

        return some;
    }

    /// <summary>Fine pixels along rows through the sites.</summary>
    private static Image Points(Worker worker, in SiteSet sites)
    {
        Arena arena = worker.Arena;
        Image points = arena.Image(1, Rows * PointsPerRow, sites.Fine.Channels);
        int count = 0;
        for (int i = 0; i < Rows && !sites.Sites.IsEmpty; i++)
        {
            using var scope = arena.Scope();
            (int site, int part) = Math.DivRem(i * sites.Sites.Length, Rows);
            RasterWindow ground = sites.Placement.Around(sites.Sites[site].Window, margin: 0).Pixels(0, 0).Intersect(sites.Fine.Source.Shape.Extent);
            if (ground.IsEmpty)
            {
                continue;
            }

            RasterWindow row = ground with { Row = ground.Row + (ground.Rows * ((2 * part) + 1) / (2 * Rows)), Rows = 1 };
            MaskedImage line = MaskedImage.Take(arena, row, points.Channels);
            sites.Fine.Read(worker, row, line);
            Image measured = Masks.Compact(line.Image, line.Valid);
            for (int column = 0; column < measured.PixelCount; column += (measured.PixelCount + PointsPerRow - 1) / PointsPerRow)
            {
                measured.Pixel(column).CopyTo(points.Pixel(count++));
            }
        }

        return points.SlicePixels(0, count);
    }

    /// <summary>Moves σ along each axis to the bottom of a parabola through three comparisons. A tenth off doubles regridding's error.</summary>
    private static Place BestSigma(Worker worker, SiteSet sites)
    {
        const int MostRounds = 4;
        Place sigma = sites.Placement.Facts.Sigma, steps = new(1, 1);
        for (int round = 0; round < MostRounds && steps.Longer > 0.5; round++)
        {
            using var scope = worker.Arena.Scope();
            double middle = sites.Compare(worker, sigma).Deviance;
            steps = new Place(Vertex(Step * new Place(sigma.Y, 0), middle), Vertex(Step * new Place(0, sigma.X), middle));
            sigma = Footprint.Bounded(sigma + (Step * (steps * sigma)), sites.Placement.Facts.Ratio);
        }

        return sigma;

        double Vertex(Place step, double middle)
        {
            (double less, double more) = (sites.Compare(worker, sigma - step).Deviance, sites.Compare(worker, sigma + step).Deviance);
            return Math.Clamp((less - more) / (2 * Math.Max(less + more - (2 * middle), 1e-9)), -2, 2);
        }
    }
}
