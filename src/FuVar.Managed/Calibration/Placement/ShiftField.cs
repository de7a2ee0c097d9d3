using FuVar.Compute;
using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Calibration.Placement;

/// <summary>
/// A smooth shift through tie points, some of them wrong: a polynomial of up to second order, and on top of it a cubic
/// spline with as many spans as the points support.
/// </summary>
internal readonly ref struct ShiftField
{
    private const int PolynomialTerms = 6, SplineTerms = 16, MostSpans = 16;

    // In coarse pixels. A span needs two cells, and stays far enough apart from the next for the sites to show it.
    private const int ShortestSpan = 12;

    // The priors that hold the field where there are no points, in coarse pixels at the region's edge.
    private const double SlopePrior = 20, BendPrior = 4, SplinePrior = 0.5;

    // Cauchy's weights, for a scale that is the median residual.
    private const double OutlierScale = 3.5;
    private const int Rounds = 4;

    // A richer model must lower the residuals' typical square by this share, beyond what its further terms would by chance.
    private const double LeastGain = 0.15;

    // Fewer points bend to any field.
    private const int PointsPerTerm = 2;

    private readonly RasterWindow _region;
    private readonly int _order, _spansDown, _spansAcross;
    private readonly Matrix _coefficients;

    private ShiftField(Arena arena, RasterWindow region, int order, int spans)
    {
        double length = Math.Max(region.Rows, region.Columns);
        (_region, _order) = (region, order);
        (_spansDown, _spansAcross) = ((int)Math.Ceiling(spans * region.Rows / length), (int)Math.Ceiling(spans * region.Columns / length));
        _coefficients = arena.Matrix(2, Polynomials + (spans > 0 ? (_spansDown + 3) * (_spansAcross + 3) : 0));
    }

    public static long Bytes(long ties)
    {
        long terms = PolynomialTerms + ((MostSpans + 3) * (MostSpans + 3));
        return (3 * sizeof(double) * terms * terms) + (64 * ties) + (1 << 18);
    }

    private int Polynomials => (_order + 1) * (_order + 2) / 2;

    /// <summary>The richest model, up to an order, that the points support. Order 3 stands for the splines.</summary>
    public static ShiftField Fit(Worker worker, scoped ReadOnlySpan<TiePoint> ties, RasterWindow region, Place ratio, int mostOrder, int siteSpacing)
    {
        var best = new ShiftField(worker.Arena, region, 0, 0);
        double cost = best.Solve(worker, ties, ratio);
        int mostSpans = mostOrder < 3 ? 0 : Math.Min(Math.Max(region.Rows, region.Columns) / Math.Max(ShortestSpan, siteSpacing), MostSpans);
        for (int order = 1, spans = 0; order <= mostOrder && spans <= mostSpans; (order, spans) = order < 2 ? (2, 0) : (2, spans + Math.Max(spans / 2, 2)))
        {
            var field = new ShiftField(worker.Arena, region, order, spans);
            double other = PointsPerTerm * field._coefficients.Columns <= ties.Length ? field.Solve(worker, ties, ratio) : double.MaxValue;
            if (other < (1 - LeastGain) * cost)
            {
                best = field;
                cost = other;
            }
        }

        return best;
    }

    /// <summary>The share of so many points' scatter that the fit leaves. A term takes more than one point's, because neighbours err alike.</summary>
    public double Freedom(int points) => 1 - Math.Min(1.5 * _coefficients.Columns / points, 0.9);

    public Place At(Place pixel)
    {
        Span<int> terms = stackalloc int[PolynomialTerms + SplineTerms];
        Span<double> values = stackalloc double[terms.Length];
        Place sum = default;
        for (int i = Basis(pixel, terms, values) - 1; i >= 0; i--)
        {
            sum += values[i] * new Place(_coefficients[0, terms[i]], _coefficients[1, terms[i]]);
        }

        return sum;
    }

    private static void CubicSpline(double share, Span<double> values)
    {
        double rest = 1 - share;
        (values[0], values[3]) = (rest * rest * rest / 6, share * share * share / 6);
        (values[1], values[2]) = ((2.0 / 3) - (share * share * (1 - (share / 2))), (2.0 / 3) - (rest * rest * (1 - (rest / 2))));
    }

    /// <summary>Reweighted least squares. Returns the geometric mean of the squared standard residuals, raised for the terms that it spent.</summary>
    private double Solve(Worker worker, scoped ReadOnlySpan<TiePoint> ties, Place ratio)
    {
        using var scope = worker.Arena.Scope();
        Span<double> trust = worker.Arena.Take<double>(ties.Length), squares = worker.Arena.Take<double>(ties.Length),
            sorted = worker.Arena.Take<double>(ties.Length);
        trust.Fill(1);
        for (int round = 0; round < Rounds; round++)
        {
            SolveAxis(worker, ties, trust, 0, ratio.Y);
            SolveAxis(worker, ties, trust, 1, ratio.X);
            for (int i = 0; i < ties.Length; i++)
            {
                Place miss = ties[i].Shift - At(ties[i].Pixel), standard = miss * miss * ties[i].Weight;
                sorted[i] = squares[i] = (standard.Y + standard.X) / 2;
            }

            sorted.Sort();
            double scale = Math.Max(sorted[ties.Length / 2], 0.5);
            for (int i = 0; i < ties.Length; i++)
            {
                trust[i] = 1 / (1 + (squares[i] / (OutlierScale * scale))) / scale;
            }
        }

        double logarithms = 0, kept = Freedom(ties.Length);
        foreach (double square in squares)
        {
            logarithms += Math.Log(0.5 + (square / kept));
        }

        return Math.Exp(logarithms / ties.Length);
    }

    private void SolveAxis(Worker worker, scoped ReadOnlySpan<TiePoint> ties, ReadOnlySpan<double> trust, int axis, double ratio)
    {
        using var scope = worker.Arena.Scope();
        Matrix normal = worker.Arena.Matrix(_coefficients.Columns, _coefficients.Columns), solution = _coefficients.SliceRows(axis, 1);
        Span<int> terms = stackalloc int[PolynomialTerms + SplineTerms];
        Span<double> values = stackalloc double[terms.Length];
        solution.Values.Span.Clear();
        for (int tie = 0; tie < ties.Length; tie++)
        {
            int count = Basis(ties[tie].Pixel, terms, values);
            for (int i = 0; i < count; i++)
            {
                double weighted = trust[tie] * ties[tie].Weight[axis] * values[i];
                solution[0, terms[i]] += weighted * ties[tie].Shift[axis];
                Span<double> row = normal.Row(terms[i]);
                for (int j = 0; j < count; j++)
                {
                    row[terms[j]] += weighted * values[j];
                }
            }
        }

        for (int term = 1; term < normal.Rows; term++)
        {
            double prior = ratio * (term >= Polynomials ? SplinePrior : term >= 3 ? BendPrior : SlopePrior);
            normal[term, term] += 1 / (prior * prior);
        }

        DenseSystems.Solve(worker, normal, solution);
    }

    /// <summary>The terms that are not zero at a pixel, and their values there.</summary>
    private int Basis(Place pixel, Span<int> terms, Span<double> values)
    {
        (double y, double x) = 2 * ((pixel - Place.CentreOf(_region)) / new Place(_region.Rows, _region.Columns));

        // Past the region only the slopes go on.
        (double v, double u) = (Math.Clamp(y, -1, 1), Math.Clamp(x, -1, 1));
        ReadOnlySpan<double> polynomial = [1, y, x, v * v, v * u, u * u];
        int count = 0;
        for (; count < Polynomials; count++)
        {
            (terms[count], values[count]) = (count, polynomial[count]);
        }

        if (_spansDown > 0)
        {
            Span<double> down = stackalloc double[4], across = stackalloc double[4];
            (v, u) = ((v + 1) / 2 * _spansDown, (u + 1) / 2 * _spansAcross);
            (int row, int column) = (Math.Min((int)v, _spansDown - 1), Math.Min((int)u, _spansAcross - 1));
            CubicSpline(v - row, down);
            CubicSpline(u - column, across);
            for (int i = 0; i < SplineTerms; i++, count++)
            {
                (terms[count], values[count]) = (Polynomials + ((row + (i / 4)) * (_spansAcross + 3)) + column + (i % 4), down[i / 4] * across[i % 4]);
            }
        }

        return count;
    }
}
