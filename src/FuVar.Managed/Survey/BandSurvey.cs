using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Reading;

namespace FuVar.Survey;

/// <summary>One pass over an image: each band's range, and its values on a lattice (band after band).</summary>
internal readonly record struct BandSurvey(Slab<ValueRange> Ranges, Slab<float> Points)
{
    // No measurement is this large, and squares of it overflow.
    private const float LargestValue = 1e30f;
    private const int MostParts = 32;

    public int PointCount => Points.Length / Ranges.Length;

    public static BandSurvey Run(Worker worker, RasterStage source, RasterWindow window, Lattice lattice, string name)
    {
        int bands = source.Shape.Bands, parts = Math.Min(new RowChunks(window, bands).Count, MostParts);
        Slab<ValueRange> ranges = worker.Arena.Take<ValueRange>(parts * bands);
        ranges.Span.Fill(ValueRange.Empty);
        var survey = new BandSurvey(ranges.Slice(0, bands), worker.Arena.TakeUncleared<float>(bands * lattice.Count));
        worker.For(parts, new Part(source, window, lattice, ranges, survey.Points, parts));
        for (int i = bands; i < ranges.Length; i++)
        {
            ranges[i % bands].Include(ranges[i]);
        }

        for (int band = 0; band < bands; band++)
        {
            if (ranges[band].Magnitude > LargestValue)
            {
                float value = -ranges[band].Least > ranges[band].Greatest ? ranges[band].Least : ranges[band].Greatest;
                throw new FusionInputException(float.IsFinite(value)
                    ? FormattableString.Invariant($"Band {band + 1} of the {name} image holds {value}. If that marks missing data, declare it as nodata.")
                    : $"Band {band + 1} of the {name} image holds non-finite (infinite) values. Mark missing data as NaN or declare it as nodata.");
            }
        }

        return survey;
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
            System.Numerics.Tensors.TensorPrimitives.Add(sums, PointsOf(band), sums);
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
        double rank = 0.001 * Math.Max(Masks.Count(valid) - 1, 0);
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

    private readonly struct Part(RasterStage source, RasterWindow window, Lattice lattice, Slab<ValueRange> ranges, Slab<float> points, int parts) : IJob
    {
        [MethodImpl(Simd.Hot)]
        public void Run(int item, Worker worker)
        {
            int bands = source.Shape.Bands;
            var chunks = new RowChunks(window, bands);
            Span<float> planes = worker.Arena.TakeUncleared<float>((int)chunks[0].PixelCount * bands);
            for (int index = (int)((long)chunks.Count * item / parts); index < (long)chunks.Count * (item + 1) / parts; index++)
            {
                worker.ThrowIfCancelled();
                RasterWindow chunk = chunks[index];
                int pixels = (int)chunk.PixelCount;
                source.Read(worker, chunk, planes[..(pixels * bands)]);
                for (int band = 0; band < bands; band++)
                {
                    ranges[(item * bands) + band].Include(ValueRange.Of(planes.Slice(band * pixels, pixels)));
                }

                for (int i = 0; i < lattice.Rows.Length; i++)
                {
                    int row = lattice.Rows[i] - chunk.Row;
                    for (int band = 0; band < bands && row >= 0 && row < chunk.Rows; band++)
                    {
                        TakePoints(planes.Slice((band * pixels) + (row * chunk.Columns), chunk.Columns), (band * lattice.Count) + (i * lattice.Columns.Length));
                    }
                }
            }
        }

        [MethodImpl(Simd.Hot)]
        private void TakePoints(ReadOnlySpan<float> row, int first)
        {
            ReadOnlySpan<int> columns = lattice.Columns;
            Span<float> taken = points.Span.Slice(first, columns.Length);
            for (int j = 0; j < columns.Length; j++)
            {
                taken[j] = row[columns[j] - window.Column];
            }
        }
    }
}
