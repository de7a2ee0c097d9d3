using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Memory;
using FuVar.Statistics;

namespace FuVar.Methods.OtherDate;

/// <summary>Fits the default method's Zm: the <see cref="SceneChange"/>, and then the priors of the <see cref="LocalChange"/>.</summary>
internal static class OtherDateFit
{
    // The variance of a pixel's own smooth gain, against a change as large as the scene's whole variety.
    private const double LocalGainVariance = 0.03;

    // A change far larger than the scene's variety is none of its materials, and would magnify whatever their weakest
    // correlations happen to be. Up to this share of the covariance is then added with only neighbouring bands tied.
    private const double MostLoosening = 0.25;

    // The noise is taken out beforehand, so the update need only be kept from dividing by nothing.
    private const double NoiseShareLeft = 0.01;

    // A band's noise shows in what the other bands' residuals leave unexplained, but for the little that Zh took up.
    private const double MostNoiseOverUnexplained = 1.25;

    // In squared residuals over their median: past the first, a pixel tells nothing of the noise; at the second, it is
    // as likely another material as the same one.
    private const double OutlierFactor = 10, ChangeFactor = 20;

    // Materials' shares overlap. This keeps neighbours from cancelling each other.
    private const double MaterialRidge = 0.3;

    /// <summary>A bound on the arena memory of <see cref="Run"/> and its arguments, given the fine pixels of all samples.</summary>
    public static long Bytes(int factors, int bands, int fineBands, long finePixels) =>
        SceneChange.Bytes(factors, bands, fineBands) + (sizeof(double) * ((6L * bands * bands) + (16L * fineBands * (fineBands + bands))))
        + (12L * sizeof(double) * DateSample.MostPixels * Image.StrideOf(factors + fineBands)) + (2 * Image.Bytes(finePixels, fineBands));

    public static void Run(Worker worker, in DateSample sample, in DateSpectrum spectrum, Matrix basis, Matrix endmembers, in OtherDateModel model)
    {
        using var scope = worker.Arena.Scope();
        (int factors, int fineBands) = (basis.Rows, sample.Fine.Columns);
        Matrix scene = model.Spectra.SliceRows(0, factors), update = model.Spectra.SliceRows(factors, fineBands);
        basis.Values.Span.CopyTo(scene.Values);
        SceneChange.Fit(worker, sample, spectrum, endmembers, scene);
        worker.Algebra.Multiply(scene, false, spectrum.Response, true, model.Predicted);
        double misfit = FitNoise(worker, sample, model);

        Matrix covariance = DateSample.Covariance(worker, sample.Factors, out Matrix mean);
        Matrix relative = worker.Algebra.Product(model.Predicted, model.ToLevels);
        double variety = TensorPrimitives.Dot<double>(relative.Values, worker.Algebra.Product(covariance, relative).Values);
        double loosening = misfit > 0 ? MostLoosening / (1 + Math.Pow(variety / misfit, 2)) : 0;
        FitUpdate(worker, sample, spectrum, Prior(worker, spectrum, scene, covariance, worker.Algebra.Product(mean, scene), loosening), update);
        MatchMeans(worker, sample, model, update, scene);
        worker.Algebra.Multiply(scene, false, spectrum.Response, true, model.Predicted);

        // What each factor's spectrum has beyond the update's guess from its fine bands, about the scene's mean.
        Matrix unseen = worker.Algebra.Product(model.Predicted, update), hidden = model.Spectra.SliceRows(factors + fineBands, OtherDateModel.Hidden);
        TensorPrimitives.Subtract<double>(scene.Values, unseen.Values, unseen.Values);
        TensorPrimitives.Subtract<double>(unseen.Row(factors - 1), worker.Algebra.Product(mean, unseen).Values, unseen.Row(factors - 1));
        FindPrincipalSpectra(worker, covariance, unseen, hidden);
        worker.Algebra.Multiply(unseen, false, hidden, true, model.HiddenOfFactors);
        FitMaterials(worker, sample, model);
        model.Spectra.ScaleColumns(spectrum.Gain);
    }

    /// <summary>
    /// A Wiener filter for the residuals of unchanged ground. Lowers the sample's noise to what those leave room for, and
    /// returns their median square, relative to the bands' levels.
    /// </summary>
    private static double FitNoise(Worker worker, in DateSample sample, in OtherDateModel model)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        int bands = sample.Fine.Columns;
        for (int band = 0; band < bands; band++)
        {
            model.ToLevels[band, band] = 1 / sample.Levels[band];
        }

        Matrix residuals = sample.Residuals(worker, model.Predicted), relative = worker.Algebra.Product(residuals, model.ToLevels);
        Span<double> sizes = DateSample.SquaredLengths(arena, relative), powers = arena.Take<double>(bands);
        double median = Quantiles.Median<double>(arena, sizes);
        model.ChangeScale = ChangeFactor * (median + (bands * DateSample.LeastNoise * DateSample.LeastNoise));
        Matrix products = DateSample.MeanProducts(worker, residuals, Robust.ClearOutliers(arena, sizes, OutlierFactor, residuals));
        Matrix precision = DenseSystems.Inverse(worker, products, ridge: 1e-9);
        for (int band = 0; band < bands; band++)
        {
            double most = MostNoiseOverUnexplained / Math.Sqrt(precision[band, band]);
            sample.Noise[band] = Math.Max(Math.Min(sample.Noise[band], most), DateSample.LeastNoise * sample.Levels[band]);
        }

        // Noise alone gives a sample eigenvalues up to this much above one (Marchenko and Pastur).
        double chance = Math.Pow(1 + Math.Sqrt(bands / (sample.Count + 1.0)), 2) - 1;
        Matrix axes = sample.InNoiseUnits(worker, products, powers);
        for (int k = 0; k < bands; k++)
        {
            for (int band = 0; band < bands; band++)
            {
                model.ToNoise[band, k] = axes[k, band] / Math.Max(powers[k] - chance, 1);
                model.FromNoise[k, band] = axes[k, band] * sample.Noise[band] * sample.Noise[band];
            }
        }

        return median;
    }

    /// <summary>P, the covariance of a local change: that of the scene's spectra, plus a smooth gain on them.</summary>
    private static Matrix Prior(Worker worker, in DateSpectrum spectrum, Matrix scene, Matrix covariance, Matrix mean, double loosening)
    {
        Matrix prior = worker.Algebra.Product(scene, worker.Algebra.Product(covariance, scene), transposeLeft: true);
        using var scope = worker.Arena.Scope();
        Matrix gain = worker.Algebra.Product(mean, mean, transposeLeft: true);
        TensorPrimitives.AddMultiply<double>(gain.Values, prior.Values, spectrum.Kernel.Values, gain.Values);
        Matrix loose = worker.Arena.Copy(prior);
        TensorPrimitives.Multiply<double>(prior.Values, spectrum.Neighbours.Values, loose.Values);
        TensorPrimitives.MultiplyAdd<double>(gain.Values, LocalGainVariance, prior.Values, prior.Values);
        TensorPrimitives.MultiplyAdd<double>(loose.Values, loosening, prior.Values, prior.Values);
        return prior;
    }

    /// <summary>(R P Rᵀ)⁻¹ R P, the likeliest change of spectrum behind a unit residual in each fine band.</summary>
    private static void FitUpdate(Worker worker, in DateSample sample, in DateSpectrum spectrum, Matrix prior, Matrix update)
    {
        using var scope = worker.Arena.Scope();
        Matrix seen = spectrum.InFineBands(worker, prior), system = worker.Algebra.Product(spectrum.Response, seen);
        for (int band = 0; band < system.Rows; band++)
        {
            system[band, band] += NoiseShareLeft * sample.Noise[band] * sample.Noise[band];
        }

        DenseSystems.Solve(worker, system, seen);
        seen.Transposed(worker.Arena).Values.Span.CopyTo(update.Values);
    }

    /// <summary>Moves the mean local change of unchanged ground into the scene's, so that gaps get it too.</summary>
    private static void MatchMeans(Worker worker, in DateSample sample, in OtherDateModel model, Matrix update, Matrix scene)
    {
        using var scope = worker.Arena.Scope();
        Matrix residuals = sample.Residuals(worker, model.Predicted), shares = worker.Arena.Matrix(1, sample.Count);
        Span<double> sizes = DateSample.SquaredLengths(worker.Arena, worker.Algebra.Product(residuals, model.ToLevels)), mean = scene.Row(scene.Rows - 1);
        shares.Values.Span.Fill(1.0 / Math.Max(Robust.ClearOutliers(worker.Arena, sizes, OutlierFactor, residuals), 1));
        TensorPrimitives.Add<double>(mean, worker.Algebra.Product(worker.Algebra.Product(shares, residuals), update).Values, mean);
    }

    /// <summary>Orthonormal rows along which sums of these spectra vary most, given their weights' covariance; zero where none is left.</summary>
    private static void FindPrincipalSpectra(Worker worker, Matrix covariance, Matrix spectra, Matrix principal)
    {
        // Below this share of the largest variance there is only rounding.
        const double LeastShare = 1e-10;
        using var scope = worker.Arena.Scope();
        Span<double> powers = worker.Arena.Take<double>(spectra.Rows);
        Matrix axes = worker.Arena.Matrix(spectra.Rows, spectra.Rows);
        worker.Algebra.SymmetricEigen(covariance, powers, axes);
        for (int k = 0; k < axes.Rows; k++)
        {
            TensorPrimitives.Multiply(axes.Row(k), Math.Sqrt(Math.Max(powers[k], 0)), axes.Row(k));
        }

        Matrix typical = worker.Algebra.Product(axes, spectra);
        worker.Algebra.SymmetricEigen(worker.Algebra.Product(typical, typical, transposeRight: true), powers, axes);
        Matrix rotated = worker.Algebra.Product(axes, typical);
        for (int k = 0; k < Math.Min(principal.Rows, rotated.Rows) && powers[k] > LeastShare * powers[0]; k++)
        {
            TensorPrimitives.Divide(rotated.Row(k), Math.Sqrt(powers[k]), principal.Row(k));
        }
    }

    /// <summary>Regresses the hidden part of the scene's own spectra on their materials' shares.</summary>
    private static void FitMaterials(Worker worker, in DateSample sample, in OtherDateModel model)
    {
        if (sample.Count == 0)
        {
            return;
        }

        Arena arena = worker.Arena;
        Matrix predicted = worker.Algebra.Product(sample.Factors, model.Predicted);
        Image image = MaterialShares.Fit(worker, predicted, model.Embedding, model.Centres).Of(arena, arena.ImageOf(predicted));
        Matrix shares = arena.Matrix(sample.Count, MaterialShares.Count);
        TensorPrimitives.ConvertTruncating<float, double>(image.Values, shares.Values);
        Matrix system = worker.Algebra.Product(shares, shares, transposeLeft: true);
        for (int material = 0; material < system.Rows; material++)
        {
            system[material, material] += MaterialRidge * TensorPrimitives.Sum<double>(system.Row(material));
        }

        Matrix sums = worker.Algebra.Product(worker.Algebra.Product(sample.Factors, model.HiddenOfFactors), shares, transposeLeft: true);
        DenseSystems.Solve(worker, system, sums, ridge: 1e-9);
        sums.Transposed(arena).Values.Span.CopyTo(model.HiddenOfMaterials.Values);
    }
}
