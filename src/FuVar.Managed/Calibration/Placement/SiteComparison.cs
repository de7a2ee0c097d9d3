using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Regridding;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Calibration.Placement;

/// <summary>Where one part of the cube lies: its shift, and the inverse variance of that along each axis. Zero weights mean none.</summary>
internal record struct TiePoint(Place Pixel, Place Shift, Place Weight);

/// <summary>
/// A site's detail, regressed on the fine image's as its pixels see that from their present places. How the prediction
/// changes when they move gives a tie point for each cell of the site.
/// </summary>
internal readonly ref struct SiteComparison
{
    public const int MostTiePoints = (SiteLayout.LongestSide / CellSide) * (SiteLayout.LongestSide / CellSide);

    private const int CellSide = 6, FewestInCell = 12, Lanes = Image.StrideUnit;

    // In coarse pixels. Detail this wide still pulls the right way from a pixel off; near the goal, the finest tells most.
    private const double DetailSigma = 1.3, FineDetailSigma = 0.7, MisfitSigma = 1;

    // A footprint that is cut short has another centre than the cube's pixel.
    private const float LeastShare = 0.85f;

    // Pixels count half where the misfit around them is this many times the median: clouds and changed fields.
    private const float Misfit = 4;
    private const double Ridge = 1e-4;

    // Detail that the cube confirms by less than this share is not the same ground.
    private const double LeastGain = 0.3;

    // Neighbouring pixels and bands err alike, so a cell knows its shift less well than their number suggests.
    private const double Redundancy = 4;

    // In coarse pixels: slopes hold no further than the first, and no tie point is surer than the second.
    private const double LongestStep = 0.75, BestAccuracy = 0.015;

    private readonly Worker _worker;
    private readonly RasterWindow _window;
    private readonly Slab<bool> _valid;
    private readonly Image _targets, _seen, _slopeY, _slopeX;
    private readonly Span<float> _roots;

    /// <summary>Only a comparison with slopes can find tie points.</summary>
    public SiteComparison(Worker worker, in SiteSet set, in Footprint footprint, in Site site, bool slopes)
    {
        Arena arena = worker.Arena;
        (_worker, _window, _valid, _targets) = (worker, site.Window, arena.Copy<bool>(site.Cube.Valid), arena.Copy(site.Cube.Image));
        (CubePlacement placement, int inputs) = (set.Placement, set.IsRich ? Ground.RichChannels : Lanes);
        _seen = arena.Image(_window.Rows, _window.Columns, inputs);
        (_slopeY, _slopeX) = !slopes ? default : (arena.Copy(_seen), arena.Copy(_seen));
        _roots = arena.Take<float>(_valid.Length);
        Gram = arena.Matrix(inputs, inputs);
        Cross = arena.Matrix(Lanes, inputs);
        using var scope = arena.Scope();
        Slab<Place> places = PositionReader.Places(arena, set.Positions, placement, _window);
        var ground = new Ground(worker, set.Fine, footprint, placement.Around(_window, placement.Facts.Roughness + 0.5), set.IsRich ? placement.Typical : null);
        for (int i = 0; i < _valid.Length; i++)
        {
            float share = _valid[i] ? ground.See(places[i], _seen.Pixel(i)) : 0;
            _valid[i] = share > LeastShare;
            _roots[i] = _valid[i] ? share * share * share * share : 0;
            if (_valid[i] && slopes)
            {
                ground.Slopes(places[i], _seen.Pixel(i), share, _slopeY.Pixel(i), _slopeX.Pixel(i));
            }
        }

        var window = new GaussianWindow(arena, _seen, set.IsRich ? FineDetailSigma : DetailSigma, _valid);
        foreach (Image image in !slopes ? [_targets, _seen] : (ReadOnlySpan<Image>)[_targets, _seen, _slopeY, _slopeX])
        {
            window.KeepDetail(arena, image);
        }

        SumProducts();
        Span<float> misfit = LocalEnergy.Of(arena, Residual(Regression()), _valid, MisfitSigma, out float median);
        for (int i = 0; i < misfit.Length; i++)
        {
            _roots[i] /= MathF.Sqrt(1 + float.Pow(misfit[i] / ((Misfit * median) + 1e-30f), 2));
        }

        SumProducts();
    }

    /// <summary>The weighted products of the fine detail with itself, and of the cube's detail (rows) with it.</summary>
    public Matrix Gram { get; }

    public Matrix Cross { get; }

    /// <summary>The logarithm of the residual's mean square: what a better PSF lowers.</summary>
    public double Deviance()
    {
        using var scope = _worker.Arena.Scope();
        Span<float> squares = _worker.Arena.TakeUncleared<float>(_valid.Length);
        PixelSums.Squares(Weighted(Residual(Regression())), squares);
        return Math.Log((TensorPrimitives.Sum<float>(squares) + 1e-30) / (TensorPrimitives.SumOfSquares<float>(_roots) + 1e-30));
    }

    public void FindTiePoints(in CubePlacement placement, Span<TiePoint> ties)
    {
        Arena arena = _worker.Arena;
        using var scope = arena.Scope();
        Matrix regression = Regression();
        Image residual = Residual(regression);
        Matrix whitening = Whitening(residual);
        var predict = new ChannelMap(arena, _worker.Algebra.Product(regression, whitening));
        Image rest = new ChannelMap(arena, whitening).Apply(arena, residual);
        ReadOnlySpan<Image> terms = [predict.Apply(arena, _seen), predict.Apply(arena, _slopeY), predict.Apply(arena, _slopeX), rest];
        (int down, int across) = (Math.Max(_window.Rows / CellSide, 1), Math.Max(_window.Columns / CellSide, 1));
        for (int cell = 0; cell < down * across; cell++)
        {
            (int row, int column) = (cell / across * _window.Rows / down, cell % across * _window.Columns / across);
            var part = new RasterWindow(
                row, column, (((cell / across) + 1) * _window.Rows / down) - row, (((cell % across) + 1) * _window.Columns / across) - column);
            ties[cell] = TiePointOf(placement, terms, part);
        }
    }

    /// <summary>Least squares for residual = g · prediction + δy · slope down + δx · slope across, with g eliminated first.</summary>
    private TiePoint TiePointOf(in CubePlacement placement, scoped ReadOnlySpan<Image> terms, RasterWindow part)
    {
        const int Prediction = 0, Y = 1, X = 2, Rest = 3, Terms = 4;
        Span<double> sums = stackalloc double[Terms * Terms];
        Span<float> lanes = stackalloc float[Lanes];
        for (int i = 0; i < sums.Length; i++)
        {
            if (i % Terms >= i / Terms)
            {
                WindowSums.Products(terms[i / Terms], part, terms[i % Terms], 0, 0, lanes);
                sums[i] = TensorPrimitives.Sum<float>(lanes);
            }
        }

        (int count, Place middle) = (0, default);
        for (int i = 0; i < part.PixelCount; i++)
        {
            Place pixel = Place.Of(part, i);
            (count, middle) = _valid[((int)pixel.Y * _window.Columns) + (int)pixel.X] ? (count + 1, middle + pixel) : (count, middle);
        }

        double yy = Reduced(sums, Y, Y), yx = Reduced(sums, Y, X), xx = Reduced(sums, X, X), yr = Reduced(sums, Y, Rest), xr = Reduced(sums, X, Rest);
        double determinant = (yy * xx) - (yx * yx);
        Place step = 1 / determinant * new Place((xx * yr) - (yx * xr), (yy * xr) - (yx * yr));
        double gain = 1 + ((sums[Rest] - (sums[Y] * step.Y) - (sums[X] * step.X)) / sums[Prediction]);
        double noise =
            Redundancy * Math.Max(Reduced(sums, Rest, Rest) - (step.Y * yr) - (step.X * xr), 0) / (count * Math.Min(placement.Facts.BandCount, Lanes));
        if (count < FewestInCell || !(determinant > 0) || !(gain > LeastGain) || !step.IsFinite)
        {
            return default;
        }

        Place ratio = placement.Facts.Ratio, at = new Place(_window.Row, _window.Column) + (1.0 / count * middle);
        Place variance = (noise / (determinant * gain * gain) * new Place(xx, yy)) + (BestAccuracy * BestAccuracy * (ratio * ratio));
        step = 1 / Math.Max(gain, (step / ratio).Longer / LongestStep) * step;
        return new TiePoint(at, placement.Shift.At(at) + step, new Place(1, 1) / variance);

        static double Reduced(ReadOnlySpan<double> sums, int a, int b) => sums[(a * Terms) + b] - (sums[a] * sums[b] / sums[Prediction]);
    }

    private void SumProducts()
    {
        Arena arena = _worker.Arena;
        using var scope = arena.Scope();
        Image seen = Weighted(_seen);
        Gram.Values.Span.Clear();
        Cross.Values.Span.Clear();
        ChannelMap.AddProducts(arena, seen, seen, Gram);
        ChannelMap.AddProducts(arena, Weighted(_targets), seen, Cross);
    }

    /// <summary>A row for each fine band.</summary>
    private Matrix Regression()
    {
        Matrix weights = _worker.Arena.Copy(Cross);
        DenseSystems.Solve(_worker, Gram, weights, Ridge);
        return weights.Transposed(_worker.Arena);
    }

    private Image Residual(Matrix regression)
    {
        Image residual = _worker.Arena.Copy(_targets);
        new ChannelMap(_worker.Arena, regression, -1).Apply(_seen, residual, accumulate: true);
        return residual;
    }

    private Image Weighted(Image image)
    {
        Image weighted = _worker.Arena.Copy(image);
        PixelScaling.Multiply(weighted.Values, _roots);
        return weighted;
    }

    /// <summary>Columns that give the residual's components about the same variance, so that the surest ones count most.</summary>
    private Matrix Whitening(Image residual)
    {
        // As a share of the largest variance. The strong components hold what a linear relation misses, which fakes shifts of 0.1 fine pixels.
        const double Floor = 1e-5;
        Arena arena = _worker.Arena;
        Matrix covariance = arena.Matrix(Lanes, Lanes), axes = arena.Matrix(Lanes, Lanes);
        Image weighted = Weighted(residual);
        ChannelMap.AddProducts(arena, weighted, weighted, covariance);
        Span<double> variances = arena.Take<double>(Lanes);
        _worker.Algebra.SymmetricEigen(covariance, variances, axes);
        double floor = (Floor * variances[0]) + 1e-20;
        for (int k = 0; k < Lanes; k++)
        {
            TensorPrimitives.Divide(axes.Row(k), Math.Sqrt(Math.Max(variances[k], 0) + floor), axes.Row(k));
        }

        return axes.Transposed(arena);
    }
}
