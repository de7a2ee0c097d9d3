using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Inputs.Placing;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Calibration.Placement;

/// <summary>Where one part of the cube lies: its shift, and the inverse variance of that along each axis.</summary>
internal readonly record struct TiePoint(Place Pixel, Place Shift, Place Weight);

/// <summary>What a field can do.</summary>
/// <param name="Order">Of its polynomial: up to 2.</param>
/// <param name="Spans">Of the cubic spline on top of that, along the region's longer side.</param>
/// <param name="Amplitude">What is expected of the spline, in coarse pixels.</param>
internal readonly record struct FieldShape(int Order, int Spans = 0, double Amplitude = 0);

/// <summary>A smooth shift through tie points, some of them wrong.</summary>
internal readonly struct ShiftField
{
    public const int MostSpans = 16;

    private const int PolynomialTerms = 6, SplineTerms = 16, Rounds = 3;

    // The priors that hold the field where there are no points, in coarse pixels at the region's edge.
    private const double SlopePrior = 20, BendPrior = 4;

    // A point counts half where its square is this many times the median.
    private const double Outlying = 3.5;

    private readonly RasterWindow _region;
    private readonly int _spansDown, _spansAcross;
    private readonly Matrix _coefficients;

    /// <summary>Fits the field by reweighted least squares, from the weights that a stiffer one ended with if there is one.</summary>
    public ShiftField(Worker worker, ReadOnlySpan<TiePoint> ties, RasterWindow region, Place ratio, FieldShape shape, ShiftField? stiffer = null)
    {
        Arena arena = worker.Arena;
        double length = Math.Max(region.Rows, region.Columns);
        (_region, Shape) = (region, shape);
        _spansDown = (int)Math.Ceiling(shape.Spans * region.Rows / length);
        _spansAcross = (int)Math.Ceiling(shape.Spans * region.Columns / length);
        _coefficients = arena.Matrix(2, Polynomials + (shape.Spans > 0 ? (_spansDown + 3) * (_spansAcross + 3) : 0));
        Unseen = arena.Take<Place>(ties.Length);
        Trust = arena.Take<double>(ties.Length);
        Trust.Span.Fill(1);
        stiffer?.Trust.Span.CopyTo(Trust);

        using var scope = arena.Scope();
        Span<double> squares = arena.Take<double>(ties.Length);
        Span<Place> leverages = arena.Take<Place>(ties.Length);
        for (int round = stiffer is null ? 0 : 1; round < Rounds; round++)
        {
            SolveAxis(worker, ties, 0, ratio.Y, round == Rounds - 1 ? leverages : default);
            SolveAxis(worker, ties, 1, ratio.X, round == Rounds - 1 ? leverages : default);
            for (int i = 0; i < ties.Length; i++)
            {
                Place miss = ties[i].Shift - At(ties[i].Pixel);
                squares[i] = (miss * miss).Dot(ties[i].Weight) / 2;
                Unseen[i] = ties[i].Shift - (miss / (new Place(1, 1) - leverages[i]));
            }

            double scale = Math.Max(Quantiles.Median<double>(arena, squares), 0.5);
            for (int i = 0; i < ties.Length; i++)
            {
                Trust[i] = Robust.Weight(squares[i], Outlying * scale) / scale;
            }
        }
    }

    public FieldShape Shape { get; }

    /// <summary>For each tie point, the shift that the field through all the others has there.</summary>
    public Slab<Place> Unseen { get; }

    /// <summary>The factors on the points' weights.</summary>
    public Slab<double> Trust { get; }

    private int Polynomials => (Shape.Order + 1) * (Shape.Order + 2) / 2;

    /// <summary>For all the fields that are tried.</summary>
    public static long Bytes(long ties, int side)
    {
        long spans = Math.Min(MostSpans, side / 4), terms = PolynomialTerms + ((spans + 3) * (spans + 3));
        return (4 * sizeof(double) * terms * terms) + (512 * ties) + (1 << 18);
    }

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

    public void Store(NodeGrid grid)
    {
        for (int node = 0; node < grid.Nodes.Length; node++)
        {
            grid.Nodes[node] = At(grid.PixelOf(node));
        }
    }

    private static void CubicSpline(double share, Span<double> values)
    {
        double rest = 1 - share;
        (values[0], values[3]) = (rest * rest * rest / 6, share * share * share / 6);
        (values[1], values[2]) = ((2.0 / 3) - (share * share * (1 - (share / 2))), (2.0 / 3) - (rest * rest * (1 - (rest / 2))));
    }

    /// <summary>Also writes how far each point pulls the field to itself, unless there is no room for that.</summary>
    [MethodImpl(Simd.Hot)]
    private void SolveAxis(Worker worker, ReadOnlySpan<TiePoint> ties, int axis, double ratio, Span<Place> leverages)
    {
        const double MostLeverage = 0.99;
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
                double weighted = Trust[tie] * ties[tie].Weight[axis] * values[i];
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
            double prior = ratio * (term >= Polynomials ? Shape.Amplitude : term >= 3 ? BendPrior : SlopePrior);
            normal[term, term] += 1 / (prior * prior);
        }

        DenseSystems.Solve(worker, normal, solution);
        Matrix inverse = leverages.IsEmpty ? default : DenseSystems.Inverse(worker, normal);
        for (int tie = 0; tie < leverages.Length; tie++)
        {
            int count = Basis(ties[tie].Pixel, terms, values);
            double variance = 0;
            for (int i = 0; i < count; i++)
            {
                ReadOnlySpan<double> row = inverse.Row(terms[i]);
                for (int j = 0; j < count; j++)
                {
                    variance += values[i] * values[j] * row[terms[j]];
                }
            }

            double leverage = Math.Min(Trust[tie] * ties[tie].Weight[axis] * variance, MostLeverage);
            leverages[tie] = axis == 0 ? leverages[tie] with { Y = leverage } : leverages[tie] with { X = leverage };
        }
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
