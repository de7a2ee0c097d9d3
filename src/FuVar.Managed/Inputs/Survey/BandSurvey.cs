using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Inputs.Survey;

/// <summary>Each band's range, and its values on a lattice (band after band).</summary>
internal readonly record struct BandSurvey(Lattice Lattice, Slab<ValueRange> Ranges, Slab<float> Points)
{
    // No measurement is this large, and squares of it overflow.
    private const float LargestValue = 1e30f;

    // A band's scale leaves this share of its values above one, so that no single glint sets it.
    private const double ShareAboveScale = 0.001;
    private const int PiecesPerRun = 16;

    public int PointCount => Lattice.Count;

    public static BandSurvey Take(Arena arena, Lattice lattice, int bands) =>
        new(lattice, arena.Take<ValueRange>(bands), arena.TakeUncleared<float>(bands * lattice.Count));

    /// <summary>Reads only the lattice's rows. The ranges are those of its points.</summary>
    public void Sample(Worker worker, RasterStage source, RasterWindow window)
    {
        // Threads start far apart, so that two do not wait for the same compressed block. Each run of rows comes in
        // pieces, so that a thread that is ahead helps to decode what another has left.
        int runs = Math.Min(worker.Threads, new RowChunks(window, Ranges.Length).Count), pieces = runs > 1 ? PiecesPerRun : 1;
        worker.For(runs * pieces, new Sampling(this, source, window, runs, pieces));
        MeasurePoints();
    }

    public void MeasurePoints()
    {
        for (int band = 0; band < Ranges.Length; band++)
        {
            Ranges[band] = ValueRange.Of(PointsOf(band));
        }
    }

    /// <summary>Takes the points that lie in some whole rows of the lattice's window.</summary>
    [MethodImpl(Simd.Hot)]
    public void TakePoints(in Planes chunk)
    {
        ReadOnlySpan<int> columns = Lattice.Columns;
        for (int i = 0; i < Lattice.Rows.Length; i++)
        {
            int row = Lattice.Rows[i], first = chunk.Window.Column;
            for (int band = 0; band < Ranges.Length && row >= chunk.Window.Row && row < chunk.Window.EndRow; band++)
            {
                ReadOnlySpan<float> line = chunk.Line(band, row, first, chunk.Window.Columns);
                Span<float> taken = Points.Span.Slice((band * PointCount) + (i * columns.Length), columns.Length);
                for (int j = 0; j < taken.Length; j++)
                {
                    taken[j] = line[columns[j] - first];
                }
            }
        }
    }

    public void RequireFinite(string name)
    {
        for (int band = 0; band < Ranges.Length; band++)
        {
            if (Ranges[band].Magnitude > LargestValue)
            {
                float value = -Ranges[band].Least > Ranges[band].Greatest ? Ranges[band].Least : Ranges[band].Greatest;
                throw new FusionInputException(float.IsFinite(value)
                    ? FormattableString.Invariant($"Band {band + 1} of the {name} image holds {value}. If that marks missing data, declare it as nodata.")
                    : $"Band {band + 1} of the {name} image holds non-finite (infinite) values. Mark missing data as NaN or declare it as nodata.");
            }
        }
    }

    /// <summary>
    /// The bands that vary and are measured in at least half as many pixels as the best one. Keeping a mostly missing
    /// band would mask most of the scene.
    /// </summary>
    public Slab<int> UsableBands(Arena arena)
    {
        long most = 0;
        foreach (ValueRange range in Ranges.Span)
        {
            most = range.Greatest > range.Least ? Math.Max(most, range.Count) : most;
        }

        Slab<int> usable = arena.Take<int>(Ranges.Length);
        int count = 0;
        for (int band = 0; band < Ranges.Length; band++)
        {
            if (Ranges[band].Greatest > Ranges[band].Least && 2 * Ranges[band].Count >= most)
            {
                usable[count++] = band;
            }
        }

        return usable.Slice(0, count);
    }

    public ReadOnlySpan<float> PointsOf(int band) => Points.Span.Slice(band * PointCount, PointCount);

    /// <summary>Which lattice points are measured in all the given bands.</summary>
    [MethodImpl(Simd.Hot)]
    public Slab<bool> ValidPoints(Arena arena, ReadOnlySpan<int> bands)
    {
        Slab<bool> valid = arena.Take<bool>(PointCount);
        using var scope = arena.Scope();
        Span<float> sums = arena.Take<float>(PointCount);
        foreach (int band in bands)
        {
            TensorPrimitives.Add(sums, PointsOf(band), sums);
        }

        for (int i = 0; i < valid.Length; i++)
        {
            valid[i] = !float.IsNaN(sums[i]);
        }

        return valid;
    }

    /// <summary>The 0.999 quantile of a band's magnitudes at valid points, or their maximum if that is zero.</summary>
    [MethodImpl(Simd.Hot)]
    public double HighQuantile(int band, ReadOnlySpan<bool> valid)
    {
        double rank = ShareAboveScale * Math.Max(Masks.Count(valid) - 1, 0);
        Span<float> largest = stackalloc float[(int)rank + 2];
        ReadOnlySpan<float> points = PointsOf(band);
        for (int i = 0; i < points.Length; i++)
        {
            float value = Math.Abs(points[i]);
            if (value > largest[^1] && valid[i])
            {
                int place = largest.Length - 1;
                for (; place > 0 && largest[place - 1] < value; place--)
                {
                    largest[place] = largest[place - 1];
                }

                largest[place] = value;
            }
        }

        double quantile = double.Lerp(largest[^2], largest[^1], rank % 1);
        return Math.Max(quantile > 0 ? quantile : Ranges[band].Magnitude, 1 / LargestValue);
    }

    [MethodImpl(Simd.Hot)]
    public double RootMeanSquare(int band, ReadOnlySpan<bool> valid)
    {
        double sum = 0;
        ReadOnlySpan<float> points = PointsOf(band);
        for (int i = 0; i < points.Length; i++)
        {
            sum += valid[i] ? (double)points[i] * points[i] : 0;
        }

        return Math.Max(sum > 0 ? Math.Sqrt(sum / Masks.Count(valid)) : Ranges[band].Magnitude, 1 / LargestValue);
    }

    private readonly struct Sampling(BandSurvey survey, RasterStage source, RasterWindow window, int runs, int pieces) : IJob
    {
        public void Run(int item, Worker worker)
        {
            ReadOnlySpan<int> rows = survey.Lattice.Rows;
            (int part, int parts) = ((item % runs * pieces) + (item / runs), runs * pieces);
            int most = new RowChunks(window, source.Shape.Bands)[0].Rows;
            for (int i = rows.Length * part / parts, end = rows.Length * (part + 1) / parts, first = i; i < end; first = i)
            {
                // Rows that lie close together are read at once.
                do
                {
                    i++;
                }
                while (i < end && rows[i] - rows[i - 1] <= 2 && rows[i] - rows[first] < most);

                worker.ThrowIfCancelled();
                using var scope = worker.Arena.Scope();
                survey.TakePoints(Planes.Read(worker, source, window with { Row = rows[first], Rows = rows[i - 1] - rows[first] + 1 }));
            }
        }
    }
}
