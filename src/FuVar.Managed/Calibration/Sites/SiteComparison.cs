using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Regridding;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Calibration.Sites;

/// <summary>
/// A site's detail, regressed on the fine image's as its pixels see that from their present places and through the present PSF.
/// Everything that calibration knows comes from what this leaves, and from how that would change.
/// </summary>
internal readonly ref struct SiteComparison
{
    /// <summary>In coarse pixels. It leaves the top octave, which haze and uneven light do not reach and where a shift or a blur shows most.</summary>
    public const double DetailSigma = 0.8;

    /// <summary>Of a whitening, as a share of the largest variance. The strong components hold what the regression misses, which fakes shifts.</summary>
    public const double WhiteningFloor = 1e-4;

    private const int Lanes = Image.StrideUnit;

    // A footprint that is cut short has another centre than the cube's pixel.
    private const float LeastShare = 0.85f;

    // Pixels count half where the misfit within so many of them is this many times the median: clouds and changed fields.
    private const double MisfitSigma = 1, Outlying = 4;

    // The distances are held back in a site of about this many pixels or fewer.
    private const double Ridge = 1e-4, FewPixels = 150;

    private readonly Worker _worker;
    private readonly Slab<bool> _valid;
    private readonly Span<float> _weights;
    private readonly Place _roughest;
    private readonly Image _targets, _seen, _slopeY, _slopeX;

    private SiteComparison(Worker worker, in SiteSet set, in Footprint footprint, in Site site)
    {
        Arena arena = worker.Arena;
        _worker = worker;
        _roughest = WidthFit.Roughest(set.Placement.Facts.Sigma / set.Placement.Facts.Ratio, DetailSigma);
        _valid = arena.Copy<bool>(site.Cube.Valid);
        _weights = arena.Take<float>(_valid.Length);
        _targets = arena.Copy(site.Cube.Image);
        _seen = arena.Image(site.Window.Rows, site.Window.Columns, CubePlacement.Features);
        _slopeY = arena.Copy(_seen);
        _slopeX = arena.Copy(_seen);

        using var scope = arena.Scope();
        Slab<Place> places = PositionReader.Places(arena, set.Images.Positions, set.Placement, site.Window);
        FineBins fine = set.FineUnder(worker, site, footprint, margin: site.Jitter.IsEmpty ? 0 : 1);
        for (int i = 0; i < _valid.Length; i++)
        {
            Place place = site.Jitter.IsEmpty ? places[i] : places[i] + site.Jitter[i];
            float share = _valid[i] ? fine.See(place, _seen.Pixel(i), _slopeY.Pixel(i), _slopeX.Pixel(i)) : 0;
            _valid[i] = share > LeastShare;
            _weights[i] = _valid[i] ? float.Pow(share, 8) : 0;
        }

        var window = new GaussianWindow(arena, _seen, DetailSigma, _valid);
        foreach (Image image in (ReadOnlySpan<Image>)[_targets, _seen, _slopeY, _slopeX])
        {
            window.KeepDetail(arena, image);
        }
    }

    private Arena Arena => _worker.Arena;

    public static int CellsAlong(int pixels, int side) => Math.Max(((2 * pixels) + side) / (2 * side), 1);

    /// <summary>Features × lanes.</summary>
    public static Matrix Regression(Worker worker, in NormalEquations sums, double pixels)
    {
        NormalEquations held = sums with { Gram = worker.Arena.Copy(sums.Gram) };
        for (int i = Lanes; i < held.Gram.Rows; i++)
        {
            held.Gram[i, i] *= 1 + (10 * Ridge * Math.Pow(FewPixels / (pixels + 1), 8));
        }

        return held.Solve(worker, Ridge).Transposed(worker.Arena);
    }

    public static void Run(Worker worker, in SiteSet set, in Footprint footprint, ref Site site) =>
        new SiteComparison(worker, set, footprint, site).Measure(set, ref site);

    private void Measure(in SiteSet set, ref Site site)
    {
        Span<float> misfit = Robust.LocalEnergy(Arena, Residual(Fit(ref site)), _valid, MisfitSigma);
        double scale = Math.Pow(Outlying * Robust.MedianOfValid(Arena, misfit, _valid), 2) + 1e-60;
        for (int i = 0; i < misfit.Length; i++)
        {
            _weights[i] *= (float)Robust.Weight((double)misfit[i] * misfit[i], scale);
        }

        Matrix regression = Fit(ref site);
        var map = new ChannelMap(Arena, regression);
        var terms = new CellTerms(map.Apply(Arena, _seen), Unabsorbed(map, _slopeY, site), Unabsorbed(map, _slopeX, site), Residual(regression));
        Span<float> roots = Arena.Copy<float>(_weights);
        TensorPrimitives.Sqrt<float>(roots, roots);

        // With the residual white, the surest components count most.
        CellTerms weighted = terms.Weighted(Arena, roots);
        var whitening = new ChannelMap(Arena, PrincipalAxes.Of(_worker, weighted.Residual).Whitening(Arena, WhiteningFloor));
        CellEvidence.Gather(set, site, _valid, terms, terms.Mapped(Arena, whitening));

        double chance = Math.Min(Terms(set, site.Pixels) / (site.Pixels + 1), 0.9);
        site.Unexplained =
            Math.Min(Energy(weighted.Residual) / (Energy(NormalEquations.Weighted(Arena, _targets, roots)) + 1e-30) / Math.Pow(1 - chance, 2), 1);
        site.Width = site.Pixels * WidthOf(whitening.Apply(Arena, weighted.Prediction), whitening.Apply(Arena, weighted.Residual), chance);
        if (set.FindsBands)
        {
            MeasureBands(set, site, terms, roots);
        }
    }

    /// <summary>About how many numbers the regression fits for each lane. Neighbouring pixels' detail is alike, which counts as more.</summary>
    private static double Terms(in SiteSet set, double pixels) =>
        1.3 * (set.Placement.FineBands.Count + (Lanes * Math.Min(Math.Pow(pixels / FewPixels, 2), 1)));

    private static double Energy(Image image) => TensorPrimitives.SumOfSquares<float>(image.Values);

    private Matrix Fit(ref Site site)
    {
        site.Sums.Clear();
        site.Sums.Add(Arena, _seen, _targets, _weights);
        site.Pixels = TensorPrimitives.Sum<float>(_weights);
        return Regression(_worker, site.Sums, site.Pixels);
    }

    /// <summary>A slope of the prediction, less what the regression would make up for. Steps by the whole slope fall short tenfold.</summary>
    private Image Unabsorbed(ChannelMap regression, Image ofFeatures, in Site site)
    {
        Image slope = regression.Apply(Arena, ofFeatures);
        using var scope = Arena.Scope();
        NormalEquations sums = site.Sums with { Cross = Arena.Matrix(site.Sums.Cross.Rows, site.Sums.Cross.Columns) };
        ChannelMap.AddProducts(Arena, NormalEquations.Weighted(Arena, slope, _weights), _seen, sums.Cross);
        new ChannelMap(Arena, Regression(_worker, sums, site.Pixels), -1).Apply(_seen, slope, accumulate: true);
        return slope;
    }

    private Image Residual(Matrix regression)
    {
        Image residual = Arena.Copy(_targets);
        new ChannelMap(Arena, regression, -1).Apply(_seen, residual, accumulate: true);
        return residual;
    }

    /// <summary>The principal components of a prediction whose residual is white are the mixtures in which the images agree best.</summary>
    private WidthFit WidthOf(Image prediction, Image residual, double chance)
    {
        var principal = PrincipalAxes.Of(_worker, prediction);
        var turn = new ChannelMap(Arena, principal.Axes.Transposed(Arena));
        Span<WidthFit> lanes = stackalloc WidthFit[Lanes];
        WidthFit.OfLanes(turn.Apply(Arena, prediction), turn.Apply(Arena, residual), _roughest, lanes);

        WidthFit total = default;
        double first = principal.Variances[0] + 1e-30;
        for (int k = 0; k < Lanes; k++)
        {
            // In a weak mixture the cube's own noise passes for roughness.
            double signal = Math.Max((principal.Variances[k] * (1 - chance)) - (3 * chance), 0);
            total += signal * signal / first * lanes[k];
        }

        return total;
    }

    private void MeasureBands(in SiteSet set, in Site site, in CellTerms terms, Span<float> roots)
    {
        if (set.IsOnTrial)
        {
            CellEvidence.ClearHeldOut(set, site, roots);
        }

        CellTerms weighted = terms.Weighted(Arena, roots);
        Span<WidthFit> widths = stackalloc WidthFit[Lanes];
        WidthFit.OfLanes(weighted.Prediction, weighted.Residual, _roughest, widths);
        Store(weighted, widths, TensorPrimitives.SumOfSquares<float>(roots), site.CubeLanes);

        // The other way round: the cube predicts each fine band, whose own slopes then show how far it lies off.
        Matrix backward = site.Sums.Cross.Transposed(Arena).SliceRows(0, Lanes);
        DenseSystems.Solve(_worker, site.Sums.Targets, backward, Ridge * Ridge);
        var bands = new ChannelMap(Arena, Arena.Identity(Lanes));
        Image predicted = new ChannelMap(Arena, backward.Transposed(Arena)).Apply(Arena, _targets), residual = bands.Apply(Arena, _seen);
        TensorPrimitives.Subtract<float>(predicted.Values, residual.Values, residual.Values);
        widths.Clear();
        Store(
            new CellTerms(predicted, bands.Apply(Arena, _slopeY), bands.Apply(Arena, _slopeX), residual).Weighted(Arena, roots), widths,
            TensorPrimitives.SumOfSquares<float>(roots), site.FineBands);
    }

    private static void Store(in CellTerms terms, scoped ReadOnlySpan<WidthFit> widths, double pixels, Span<BandFinding> findings)
    {
        Span<SlopeFit> slopes = stackalloc SlopeFit[Lanes];
        Span<float> predicted = stackalloc float[Lanes];
        var all = new RasterWindow(0, 0, terms.Residual.Rows, terms.Residual.Columns);
        SlopeFit.OfLanes(terms.SlopeY, terms.SlopeX, terms.Residual, all, slopes);
        WindowSums.Products(terms.Prediction, all, terms.Prediction, 0, 0, predicted);
        for (int k = 0; k < findings.Length; k++)
        {
            double scale = slopes[k].RR > 0 ? pixels / slopes[k].RR : 0;
            findings[k] = new BandFinding(scale * slopes[k], scale * predicted[k] * widths[k]);
        }
    }
}

/// <summary>A site's predicted detail, its slopes, and what it leaves: each one vector a pixel.</summary>
internal readonly record struct CellTerms(Image Prediction, Image SlopeY, Image SlopeX, Image Residual)
{
    public CellTerms Mapped(Arena arena, ChannelMap map) =>
        new(map.Apply(arena, Prediction), map.Apply(arena, SlopeY), map.Apply(arena, SlopeX), map.Apply(arena, Residual));

    public CellTerms Weighted(Arena arena, scoped ReadOnlySpan<float> factors) => new(
        NormalEquations.Weighted(arena, Prediction, factors), NormalEquations.Weighted(arena, SlopeY, factors),
        NormalEquations.Weighted(arena, SlopeX, factors), NormalEquations.Weighted(arena, Residual, factors));
}
