using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Memory;
using FuVar.Statistics;

namespace FuVar.Methods.OtherDate;

/// <summary>
/// The change of the whole scene: Zm = Zh + g∘Zh + Σ a_p g_p∘m_p + haze, with smooth gains g that have a Gaussian prior.
/// That is the paper's Ψ. With abundances a that are linear in Zh rather than non-negative it is a linear map of Zh's
/// factors, found by one weighted ridge regression, and no pixel needs unmixing.
/// </summary>
internal static class SceneChange
{
    // More of either would only lengthen the regression: gains are smooth, and VCA finds the distinct materials first.
    private const int MostCurves = 16, MostMaterials = 32;

    // The prior's deviation of the common gain and of each material's own.
    private const double GainDeviation = 0.14;

    // Nearly collinear endmembers would otherwise have huge abundances of opposite signs, and gains to match.
    private const double AbundanceRidge = 1e-3;

    // What the model misses is much the same in many pixels, and the more so the larger it is. So it counts as
    // 1.5 / misfit independent pixels, 30 for a misfit of 5%, and only the noise averages out over all of them.
    private const double PixelsAtUnitMisfit = 1.5;

    // No direction among the fine bands is trusted more than this share of the mean misfit allows.
    private const double LeastMisfitShare = 0.02;

    // Each round leaves out changed ground: pixels whose squared distance passes this many times the median.
    private const int Rounds = 3;
    private const double OutlierFactor = 6;

    /// <summary>A bound on the arena memory of <see cref="Fit"/>, beyond the sample's own size.</summary>
    public static long Bytes(int factors, int bands, int fineBands)
    {
        long unknowns = ((MostMaterials + 1) * Math.Min(MostCurves, fineBands)) + 2;
        return sizeof(double) * unknowns * ((4 * factors * fineBands) + (4 * unknowns) + (2 * bands) + fineBands);
    }

    /// <summary>Replaces the spectra of Zh's factors by theirs on the other date.</summary>
    public static void Fit(Worker worker, in DateSample sample, in DateSpectrum spectrum, Matrix endmembers, Matrix basis)
    {
        using var scope = worker.Arena.Scope();
        var terms = new Terms(worker, spectrum, basis, endmembers.SliceRows(0, Math.Min(endmembers.Rows, MostMaterials)));
        Matrix unchanged = spectrum.InFineBands(worker, basis), design = terms.InFineBands(worker, spectrum), weights = worker.Arena.Matrix(1, design.Rows);
        Matrix misses = sample.Residuals(worker, unchanged);
        for (int round = 0; round < Rounds; round++)
        {
            using var inner = worker.Arena.Scope();
            var changed = new Matrix(worker.Algebra.Product(weights, design).Values, unchanged.Rows, unchanged.Columns);
            TensorPrimitives.Add<double>(changed.Values, unchanged.Values, changed.Values);
            Matrix residuals = sample.Residuals(worker, changed), factors = worker.Arena.Copy(sample.Factors);
            int kept = round == 0 ? sample.Count : Robust.ClearOutliers(worker.Arena, Distances(worker, residuals), OutlierFactor, residuals, factors);
            Regress(worker, design, factors, misses, Precision(worker, sample, DateSample.MeanProducts(worker, residuals, kept), Math.Max(kept, 1)), weights);
        }

        terms.AddTo(worker, weights.Values, basis);
    }

    /// <summary>Each row's squared Mahalanobis distance from zero.</summary>
    private static Span<double> Distances(Worker worker, Matrix rows)
    {
        Span<double> distances = worker.Arena.Take<double>(rows.Rows);
        using var scope = worker.Arena.Scope();
        Matrix solved = worker.Algebra.Product(rows, DenseSystems.Inverse(worker, DateSample.MeanProducts(worker, rows), ridge: 1e-9));
        for (int i = 0; i < rows.Rows; i++)
        {
            distances[i] = TensorPrimitives.Dot<double>(rows.Row(i), solved.Row(i));
        }

        return distances;
    }

    /// <summary>The weight of one pixel's residual among so many.</summary>
    private static Matrix Precision(Worker worker, in DateSample sample, Matrix products, int pixels)
    {
        int bands = products.Rows;
        Span<double> powers = worker.Arena.Take<double>(bands);
        Matrix axes = sample.InNoiseUnits(worker, products, powers);
        double misfit = 0, excess = 0;
        for (int band = 0; band < bands; band++)
        {
            misfit += (products[band, band] - Math.Pow(sample.Noise[band], 2)) / Math.Pow(sample.Levels[band], 2) / bands;
            excess += Math.Max(powers[band] - 1, 0) / bands;
        }

        double alike = Math.Max(pixels * Math.Sqrt(Math.Max(misfit, 0)) / PixelsAtUnitMisfit, 1);
        for (int k = 0; k < bands; k++)
        {
            TensorPrimitives.Divide(axes.Row(k), Math.Sqrt(1 + (alike * (Math.Max(powers[k] - 1, 0) + (LeastMisfitShare * excess)))), axes.Row(k));
        }

        return worker.Algebra.Product(axes, axes, transposeLeft: true);
    }

    /// <summary>Minimises ‖w‖² + Σ rᵀ precision r over the pixels x, with r = miss − Σ w_j x·design_j.</summary>
    private static void Regress(Worker worker, Matrix design, Matrix factors, Matrix misses, Matrix precision, Matrix weights)
    {
        BackendSession algebra = worker.Algebra;
        (int count, int bands) = (factors.Columns, precision.Rows);
        Matrix gram = algebra.Product(factors, factors, transposeLeft: true), weighted = worker.Arena.Matrix(design.Rows, design.Columns);
        Matrix stacked = algebra.Product(new Matrix(design.Values, design.Rows * count, bands), precision);
        for (int j = 0; j < design.Rows; j++)
        {
            algebra.Multiply(gram, false, stacked.SliceRows(j * count, count), false, new Matrix(weighted.SliceRows(j, 1).Values, count, bands));
        }

        Matrix system = algebra.Product(design, weighted, transposeRight: true);
        Matrix target = algebra.Product(algebra.Product(factors, misses, transposeLeft: true), precision);
        system.AddToDiagonal(1);
        algebra.Multiply(new Matrix(target.Values, 1, design.Columns), false, design, true, weights);
        DenseSystems.Solve(worker, system, weights);
    }

    /// <summary>
    /// The ways in which the factors' spectra may change, each with a prior weight of one: a curve on all of them, a curve
    /// on one material, or haze.
    /// </summary>
    private readonly struct Terms
    {
        private readonly Matrix _basis, _materials, _abundances, _curves, _haze;

        public Terms(Worker worker, in DateSpectrum spectrum, Matrix basis, Matrix materials)
        {
            (_basis, _materials, _haze, _curves) = (basis, materials, spectrum.Haze, Curves(worker, spectrum, basis.Row(basis.Rows - 1)));
            _abundances = worker.Algebra.Product(basis, materials, transposeRight: true);
            DenseSystems.Solve(worker, worker.Algebra.Product(materials, materials, transposeRight: true), _abundances, AbundanceRidge);
        }

        private int GainCount => (_materials.Rows + 1) * _curves.Rows;

        /// <summary>A row for each term: what it adds to every factor's spectrum, in the fine bands.</summary>
        public Matrix InFineBands(Worker worker, in DateSpectrum spectrum)
        {
            int bands = spectrum.Response.Rows;
            Matrix design = worker.Arena.Matrix(GainCount + _haze.Rows, _basis.Rows * bands);
            for (int q = 0; q < _curves.Rows; q++)
            {
                using var scope = worker.Arena.Scope();
                Matrix materials = spectrum.InFineBands(worker, Times(worker.Arena, _materials, _curves.Row(q)));
                spectrum.InFineBands(worker, Times(worker.Arena, _basis, _curves.Row(q))).Values.Span.CopyTo(design.Row(q));
                for (int p = 0; p < _materials.Rows; p++)
                {
                    for (int k = 0; k < _basis.Rows; k++)
                    {
                        TensorPrimitives.Multiply(materials.Row(p), _abundances[k, p], design.Row(((p + 1) * _curves.Rows) + q).Slice(k * bands, bands));
                    }
                }
            }

            Matrix haze = spectrum.InFineBands(worker, _haze);
            for (int h = 0; h < haze.Rows; h++)
            {
                haze.Row(h).CopyTo(design.Row(GainCount + h)[^bands..]);
            }

            return design;
        }

        public void AddTo(Worker worker, Slab<double> weights, Matrix spectra)
        {
            BackendSession algebra = worker.Algebra;
            Matrix gains = algebra.Product(new Matrix(weights.Slice(0, GainCount), _materials.Rows + 1, _curves.Rows), _curves);
            Matrix own = gains.SliceRows(1, _materials.Rows), common = Times(worker.Arena, _basis, gains.Row(0));
            TensorPrimitives.Multiply<double>(own.Values, _materials.Values, own.Values);
            TensorPrimitives.Add<double>(spectra.Values, common.Values, spectra.Values);
            TensorPrimitives.Add<double>(spectra.Values, algebra.Product(_abundances, own).Values, spectra.Values);
            Span<double> mean = spectra.Row(spectra.Rows - 1);
            TensorPrimitives.Add<double>(mean, algebra.Product(new Matrix(weights.Slice(GainCount, _haze.Rows), 1, _haze.Rows), _haze).Values, mean);
        }

        /// <summary>The part of the gains' prior that the fine bands can see, as independent curves.</summary>
        private static Matrix Curves(Worker worker, in DateSpectrum spectrum, ReadOnlySpan<double> mean)
        {
            // A band that repeats another leaves a direction with no variance.
            const double LeastShare = 1e-9;
            Matrix seen = Times(worker.Arena, spectrum.Response, mean);
            TensorPrimitives.Abs<double>(seen.Values, seen.Values);
            for (int band = 0; band < seen.Rows; band++)
            {
                TensorPrimitives.Divide(seen.Row(band), TensorPrimitives.Sum<double>(seen.Row(band)) + double.Epsilon, seen.Row(band));
            }

            Span<double> powers = worker.Arena.Take<double>(Math.Min(seen.Rows, MostCurves));
            Matrix spread = worker.Algebra.Product(seen, spectrum.Kernel), axes = worker.Arena.Matrix(powers.Length, seen.Rows);
            worker.Algebra.SymmetricEigen(worker.Algebra.Product(spread, seen, transposeRight: true), powers, axes);
            for (int q = 0; q < powers.Length; q++)
            {
                TensorPrimitives.Multiply(axes.Row(q), powers[q] > LeastShare * powers[0] ? GainDeviation / Math.Sqrt(powers[q]) : 0, axes.Row(q));
            }

            return worker.Algebra.Product(axes, spread);
        }

        private static Matrix Times(Arena arena, Matrix spectra, ReadOnlySpan<double> curve)
        {
            Matrix product = arena.Copy(spectra);
            product.ScaleColumns(curve);
            return product;
        }
    }
}
