using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Statistics;

namespace FuVar.Methods.OtherDate;

/// <summary>Fine pixels that were measured on both dates, spread evenly over a scene's samples. Pixels are rows.</summary>
/// <param name="Factors">Zh in the guided basis; the last factor is one.</param>
/// <param name="Fine">Ym.</param>
/// <param name="Levels">Each fine band's root mean square.</param>
/// <param name="Noise">Each fine band's noise deviation.</param>
internal readonly record struct DateSample(Matrix Factors, Matrix Fine, Slab<double> Levels, Slab<double> Noise)
{
    /// <summary>About ten for each number that is fitted.</summary>
    public const int MostPixels = 2048;

    /// <summary>As a share of a band's level. It keeps a simulated image without noise from making a system singular.</summary>
    public const double LeastNoise = 1e-4;

    private const double MostNoiseOverUsual = 1.1;

    public int Count => Factors.Rows;

    public static DateSample Of(Worker worker, Slab<Patch> patches, Slab<Image> estimates, ReadOnlySpan<float> fineScales, ReadOnlySpan<double> noise)
    {
        Arena arena = worker.Arena;
        (int channels, int bands) = (estimates[0].Channels, patches[0].Fine.Channels);
        Matrix factors = arena.Matrix(MostPixels, channels), fine = arena.Matrix(MostPixels, bands);
        int count = Draw(arena, patches, estimates, factors, fine);
        var sample = new DateSample(factors.SliceRows(0, count), fine.SliceRows(0, count), arena.Take<double>(bands), arena.Take<double>(bands));

        using var scope = arena.Scope();
        Matrix squares = MeanProducts(worker, sample.Fine);

        // In a band that the others do not predict, fine texture passes for noise. So none may have much more than is usual.
        Span<double> inOwnUnits = arena.Take<double>(bands);
        for (int band = 0; band < bands; band++)
        {
            inOwnUnits[band] = noise[band] / fineScales[band];
        }

        double most = MostNoiseOverUsual * Quantiles.Median<double>(arena, inOwnUnits);
        for (int band = 0; band < bands; band++)
        {
            sample.Levels[band] = squares[band, band] > 0 ? Math.Sqrt(squares[band, band]) : 1;
            sample.Noise[band] = Math.Max(Math.Min(noise[band], most * fineScales[band]), LeastNoise * sample.Levels[band]);
        }

        return sample;
    }

    /// <summary>The mean of each product of two columns, over the rows or over so many that are not zero.</summary>
    public static Matrix MeanProducts(Worker worker, Matrix rows, int? count = null)
    {
        Matrix products = worker.Algebra.Product(rows, rows, transposeLeft: true);
        TensorPrimitives.Divide<double>(products.Values, Math.Max(count ?? rows.Rows, 1), products.Values);
        return products;
    }

    public static Matrix Covariance(Worker worker, Matrix rows, out Matrix mean)
    {
        Matrix shares = worker.Arena.Matrix(1, rows.Rows), covariance = MeanProducts(worker, rows);
        shares.Values.Span.Fill(1.0 / Math.Max(rows.Rows, 1));
        mean = worker.Algebra.Product(shares, rows);
        TensorPrimitives.Subtract<double>(covariance.Values, worker.Algebra.Product(mean, mean, transposeLeft: true).Values, covariance.Values);
        return covariance;
    }

    public static Span<double> SquaredLengths(Arena arena, Matrix rows)
    {
        Span<double> squares = arena.Take<double>(rows.Rows);
        for (int i = 0; i < squares.Length; i++)
        {
            squares[i] = TensorPrimitives.SumOfSquares<double>(rows.Row(i));
        }

        return squares;
    }

    /// <summary>Ym less what these spectra, given in the fine bands, make of the factors.</summary>
    public Matrix Residuals(Worker worker, Matrix fineSpectra)
    {
        Matrix residuals = worker.Algebra.Product(Factors, fineSpectra);
        TensorPrimitives.Subtract<double>(Fine.Values, residuals.Values, residuals.Values);
        return residuals;
    }

    /// <summary>The eigenvalues of the residuals' mean products in units of the noise. The rows take a residual to those coordinates.</summary>
    public Matrix InNoiseUnits(Worker worker, Matrix products, Span<double> powers)
    {
        (Matrix axes, Slab<double> variances) = PrincipalAxes.Of(worker, Covariances.Standardised(worker.Arena, products, Noise));
        variances.Span.CopyTo(powers);
        for (int k = 0; k < axes.Rows; k++)
        {
            TensorPrimitives.Divide<double>(axes.Row(k), Noise, axes.Row(k));
        }

        return axes;
    }

    private static int Draw(Arena arena, Slab<Patch> patches, Slab<Image> estimates, Matrix factors, Matrix fine)
    {
        using var scope = arena.Scope();
        Slab<Slab<bool>> used = arena.Take<Slab<bool>>(patches.Length);
        long total = 0;
        for (int window = 0; window < patches.Length; window++)
        {
            used[window] = arena.TakeUncleared<bool>(patches[window].FineValid.Length);
            patches[window].MarkMeasuredInBoth(used[window]);
            total += Masks.Count(used[window]);
        }

        var sample = new EvenSample(total, MostPixels);
        for (int window = 0; window < patches.Length; window++)
        {
            ReadOnlySpan<bool> measured = used[window];
            for (int i = 0; i < measured.Length; i++)
            {
                if (measured[i] && sample.TakesNext())
                {
                    TensorPrimitives.ConvertTruncating<float, double>(estimates[window].Pixel(i)[..factors.Columns], factors.Row(sample.Count - 1));
                    TensorPrimitives.ConvertTruncating<float, double>(patches[window].Fine.Pixel(i)[..fine.Columns], fine.Row(sample.Count - 1));
                }
            }
        }

        return sample.Count;
    }
}
