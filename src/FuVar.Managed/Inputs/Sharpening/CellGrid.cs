using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Inputs.Sharpening;

/// <summary>
/// A window of a group's cells, and the filters between them and the fine grid. The window may reach past the image,
/// where nothing is measured, so the filters are the same everywhere and no result depends on the window.
/// </summary>
internal readonly record struct CellGrid(BandGroup Group, RasterWindow Cells)
{
    /// <summary>The cells to either side from which a residual is kriged. More gain nothing.</summary>
    public const int KrigingReach = 2;

    /// <summary>The widest blur, in cells. Bilinear enlargement of an MTF of 0.2 gives 0.7.</summary>
    public const double WidestSigma = 0.85;

    private const double ReachInSigmas = 2.75;

    // The residual's exponential correlation length in cells, and its noise as a share of its variance.
    private const double CorrelationLength = 1.5, Nugget = 0.003;

    public static int LargestHalo => Halo(Enlargement.LargestFactor, WidestSigma * Enlargement.LargestFactor) + 1;

    /// <summary>The fine pixels that the cells see.</summary>
    public RasterWindow Seen => new(
        Group.Cells.PhaseY + (Cells.Row * Factor) - Overhang,
        Group.Cells.PhaseX + (Cells.Column * Factor) - Overhang,
        (Cells.Rows * Factor) + (2 * Overhang),
        (Cells.Columns * Factor) + (2 * Overhang));

    private int Factor => Group.Cells.Factor;

    private int Overhang => OverhangOf(Factor, Group.Sigma);

    /// <summary>How far from a fine pixel the inputs of its sharpened value can lie.</summary>
    public static int Halo(int factor, double sigma) => ((KrigingReach + 1) * factor) - 1 + OverhangOf(factor, sigma);

    /// <summary>Blurs and samples an image of <see cref="Seen"/>.</summary>
    public SeparableMap Down(Arena arena)
    {
        (Slab<double> taps, int factor) = (Taps(arena), Factor);
        return new SeparableMap(Axis(Cells.Rows, Seen.Rows), Axis(Cells.Columns, Seen.Columns));

        AxisMap Axis(int cells, int pixels)
        {
            var map = new AxisMap(arena, cells, pixels, taps.Length);
            for (int cell = 0; cell < cells; cell++)
            {
                map.SetRow(cell, cell * factor, taps);
            }

            return map;
        }
    }

    /// <summary>Kriges an image of the cells to a window of fine pixels: C Sᵀ (S C Sᵀ + nugget)⁻¹ over the nearest cells of each axis.</summary>
    public SeparableMap Up(Arena arena, Matrix weights, RasterWindow window)
    {
        int factor = Factor;
        return new SeparableMap(
            Axis(window.Row - Seen.Row - Overhang, window.Rows, Cells.Rows), Axis(window.Column - Seen.Column - Overhang, window.Columns, Cells.Columns));

        AxisMap Axis(int first, int pixels, int cells)
        {
            var map = new AxisMap(arena, pixels, cells, weights.Columns);
            for (int pixel = 0; pixel < pixels; pixel++)
            {
                map.SetRow(pixel, ((first + pixel) / factor) - KrigingReach, weights.Row((first + pixel) % factor));
            }

            return map;
        }
    }

    /// <summary>For each fine pixel of a cell along an axis, its weights on the cells around.</summary>
    public Matrix KrigingWeights(Arena arena)
    {
        const int Count = (2 * KrigingReach) + 1;
        ReadOnlySpan<double> taps = Taps(arena);
        Matrix system = arena.Matrix(Count, Count), weights = arena.Matrix(Factor, Count);

        // The covariance of each cell with each fine pixel that any of them sees.
        Matrix spread = arena.Matrix(Count, ((Count - 1) * Factor) + taps.Length);
        for (int cell = 0; cell < Count; cell++)
        {
            for (int pixel = 0; pixel < spread.Columns; pixel++)
            {
                for (int tap = 0; tap < taps.Length; tap++)
                {
                    spread[cell, pixel] += taps[tap] * Math.Exp(-Math.Abs((cell * Factor) + tap - pixel) / (CorrelationLength * Factor));
                }
            }

            for (int other = 0; other < Count; other++)
            {
                system[cell, other] = TensorPrimitives.Dot(spread.Row(cell).Slice(other * Factor, taps.Length), taps);
            }

            for (int phase = 0; phase < Factor; phase++)
            {
                weights[phase, cell] = spread[cell, (KrigingReach * Factor) + Overhang + phase];
            }
        }

        system.AddToDiagonal(Nugget);
        Simd.Require(Cholesky.TryFactor(system));
        for (int phase = 0; phase < Factor; phase++)
        {
            Cholesky.Solve(system, weights.Row(phase));
        }

        return weights;
    }

    /// <summary>Each band's mean over the measured pixels of each cell; NaN where there is none.</summary>
    [MethodImpl(Simd.Hot)]
    public Image Means(Arena arena, in Planes planes, ReadOnlySpan<int> bands)
    {
        Image means = arena.Image(Cells.Rows, Cells.Columns, bands.Length + 1);
        using var scope = arena.Scope();
        RasterWindow covered = Seen.Grown(-Overhang), inside = covered.Intersect(planes.Window);
        Span<float> sums = arena.TakeUncleared<float>(covered.Columns);
        (int factor, int stride, int columns) = (Factor, means.Stride, Cells.Columns);
        for (int row = 0; row < Cells.Rows; row++)
        {
            RasterWindow strip = (covered with { Row = covered.Row + (row * factor), Rows = factor }).Intersect(inside);
            Span<float> cells = means.Row(row), measured = sums.Slice(inside.Column - covered.Column, inside.Columns);
            for (int channel = 0; channel < bands.Length; channel++)
            {
                sums.Fill(float.NaN);
                for (int y = 0; y < strip.Rows; y++)
                {
                    ReadOnlySpan<float> line = planes.Line(bands[channel], strip.Row + y, inside.Column, inside.Columns);
                    if (y == 0)
                    {
                        line.CopyTo(measured);
                    }
                    else
                    {
                        TensorPrimitives.Add(measured, line, measured);
                    }
                }

                float share = 1f / (factor * strip.Rows);
                for (int column = 0, x = 0; column < columns; column++, x += factor)
                {
                    float sum = sums[x] + sums[x + 1];
                    for (int i = 2; i < factor; i++)
                    {
                        sum += sums[x + i];
                    }

                    cells[(column * stride) + channel] = float.IsNaN(sum)
                        ? MeanOfMeasured(planes, bands[channel], (strip with { Column = covered.Column + x, Columns = factor }).Intersect(inside))
                        : sum * share;
                }
            }
        }

        return means;
    }

    private static int OverhangOf(int factor, double sigma) => Math.Max((int)Math.Ceiling((ReachInSigmas * sigma) - (factor / 2.0)), 0);

    private static float MeanOfMeasured(in Planes planes, int band, RasterWindow cell)
    {
        (float sum, int count) = (0, 0);
        for (int row = cell.Row; row < cell.EndRow && cell.Columns > 0; row++)
        {
            foreach (float value in planes.Line(band, row, cell.Column, cell.Columns))
            {
                (sum, count) = float.IsNaN(value) ? (sum, count) : (sum + value, count + 1);
            }
        }

        return sum / count;
    }

    private Slab<double> Taps(Arena arena)
    {
        Slab<double> taps = arena.Take<double>(Factor + (2 * Overhang));
        for (int i = 0; i < taps.Length; i++)
        {
            taps[i] = Math.Exp(-0.5 * Math.Pow((i - ((taps.Length - 1) / 2.0)) / Group.Sigma, 2));
        }

        TensorPrimitives.Divide<double>(taps, TensorPrimitives.Sum<double>(taps), taps);
        return taps;
    }
}
