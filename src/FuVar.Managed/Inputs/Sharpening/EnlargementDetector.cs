using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Inputs.Sharpening;

/// <summary>
/// Finds the bands that were enlarged from a coarser grid. Whatever the interpolation, it leaves a periodicity: the size of
/// some n-th difference rises and falls with the period of the old pixels, along both axes. Ground has no such periodicity,
/// and a pattern on the ground shows in the finest bands too. The periodicity's phase tells where the old pixels lay.
/// </summary>
internal readonly struct EnlargementDetector
{
    // Repeated pixels show in the first difference, bilinear in the second or third, cubic splines and Lanczos by the fifth.
    private const int Orders = 5;

    // Every factor that is looked for divides this.
    private const int CommonPeriod = 120;

    // A periodicity is the first Fourier coefficient of the differences' size over its mean. Bands that were never enlarged
    // reach 0.04, Lanczos 0.2, and repeated pixels 1. Chance gives about 1 / √pixels.
    private const double LeastPeriodicity = 0.15, ChanceMargin = 6, OverQuietestBand = 3, RepeatedPeriodicity = 0.9;

    // A few strong edges can fall in step by chance. So no difference counts for more than this many times the mean, and the
    // coefficient must be this many times what the same lines would give in a random order.
    private const float LargestDifference = 8;
    private const double OverShuffled = 2.5;

    // A profile is the differences' size at each phase, and then the sum of its lines' squared deviations.
    private const int ProfileLength = CommonPeriod + 1;

    private readonly Slab<double> _profiles;
    private readonly Slab<long> _pixels;

    public EnlargementDetector(Arena arena, int bands) =>
        (_profiles, _pixels) = (arena.Take<double>(bands * 2 * Orders * ProfileLength), arena.Take<long>(bands));

    private static ReadOnlySpan<int> FactorsFalling => [8, 6, 5, 4, 3, 2];

    public static long Bytes(int bands, long pixels) => (16L * bands * (Orders + 1) * ProfileLength) + (12 * pixels) + 1024;

    /// <summary>Adds a window of one band. <paramref name="stated"/> is its factor, or 0 if that is to be found.</summary>
    [MethodImpl(Simd.Hot)]
    public void Add(Arena arena, int band, int stated, RasterWindow window, ReadOnlySpan<float> plane)
    {
        using var scope = arena.Scope();
        Span<float> values = arena.TakeUncleared<float>(plane.Length), sizes = arena.TakeUncleared<float>(plane.Length);
        Span<float> sums = arena.TakeUncleared<float>(Math.Max(window.Rows, window.Columns));
        long measured = ValueRange.Of(plane).Count;
        _pixels[band] += measured;
        for (int axis = 0; axis < 2; axis++)
        {
            plane.CopyTo(values);
            (int step, int length, int first) = axis == 0 ? (window.Columns, window.Rows, window.Row) : (1, window.Columns, window.Column);
            for (int order = 1; order <= Orders && order < length; order++)
            {
                Difference(values, step, sizes);
                Span<float> known = sizes[..^(order * step)];
                TensorPrimitives.Min(known, LargestDifference * TensorPrimitives.Sum(known) / Math.Max(measured, 1), known);
                Span<float> profile = sums[..(length - order)];
                profile.Clear();
                for (int row = 0; row < window.Rows - (axis == 0 ? order : 0); row++)
                {
                    ReadOnlySpan<float> line = sizes.Slice(row * window.Columns, window.Columns);
                    if (axis == 0)
                    {
                        profile[row] = TensorPrimitives.Sum(line);
                    }
                    else
                    {
                        TensorPrimitives.Add(profile, line[..profile.Length], profile);
                    }
                }

                Profile(band, axis, order)[CommonPeriod] += Fold(profile, first, Profile(band, axis, order)[..PeriodOf(stated)]);
            }
        }
    }

    /// <summary>The enlargement of one of the bands that were added.</summary>
    public Enlargement Find(int band, ReadOnlySpan<int> stated)
    {
        if (stated[band] > 0)
        {
            return stated[band] == 1 ? Enlargement.None : Placed(band, stated[band], PeriodOf(stated[band]));
        }

        foreach (int factor in FactorsFalling)
        {
            if (Shows(band, stated, factor, Threshold(band)))
            {
                return Placed(band, factor, CommonPeriod);
            }
        }

        return Enlargement.None;
    }

    /// <summary>Whether a band was enlarged as another one was. That is likely, so half the evidence does.</summary>
    public bool Shares(int band, ReadOnlySpan<int> stated, Enlargement cells) =>
        stated[band] == 0 && CommonPeriod % cells.Factor == 0 && Shows(band, stated, cells.Factor, Threshold(band) / 2)
        && Placed(band, cells.Factor, CommonPeriod) == cells;

    private bool Shows(int band, ReadOnlySpan<int> stated, int factor, double least)
    {
        double steps = Periodicity(band, 1, factor);
        for (int order = 1; order <= Orders; order++)
        {
            double periodicity = Periodicity(band, order, factor), quietest = periodicity;
            for (int other = 0; other < stated.Length && periodicity > least; other++)
            {
                quietest = Math.Min(quietest, stated[other] == 0 ? Periodicity(other, order, factor) : stated[other] == 1 ? 0 : quietest);
            }

            // Repetition leaves nothing but steps, and interpolation far more in a higher difference. What lies between is a pattern of fields.
            bool isNoPattern = steps > RepeatedPeriodicity || periodicity > 2 * steps;
            if (isNoPattern && periodicity > Math.Max(least, OverQuietestBand * quietest) && IsSpread(band, 0, order, factor)
                && IsSpread(band, 1, order, factor))
            {
                return true;
            }
        }

        return false;
    }

    private static int PeriodOf(int stated) => stated > 1 ? stated : CommonPeriod;

    /// <summary>Replaces each value by its difference from the one a step on, and gives that difference's size, or 0 at a gap.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Difference(Span<float> values, int step, Span<float> sizes)
    {
        int i = 0;
        for (; i + step + Vector<float>.Count <= values.Length; i += Vector<float>.Count)
        {
            Vector<float> difference = new Vector<float>(values[(i + step)..]) - new Vector<float>(values[i..]);
            difference.CopyTo(values[i..]);
            Vector.ConditionalSelect(Vector.Equals(difference, difference), Vector.Abs(difference), default).CopyTo(sizes[i..]);
        }

        for (; i + step < values.Length; i++)
        {
            values[i] = values[i + step] - values[i];
            sizes[i] = float.IsNaN(values[i]) ? 0 : Math.Abs(values[i]);
        }
    }

    // The mean is spread evenly, or a window that is no whole number of periods long would itself look like a periodicity.
    [MethodImpl(Simd.Hot)]
    private static double Fold(ReadOnlySpan<float> profile, int first, Span<double> folded)
    {
        double mean = TensorPrimitives.Sum(profile) / profile.Length, squares = 0;
        for (int i = 0, place = first % folded.Length; i < profile.Length; i++, place = place + 1 == folded.Length ? 0 : place + 1)
        {
            folded[place] += profile[i] - mean;
            squares += (profile[i] - mean) * (profile[i] - mean);
        }

        TensorPrimitives.Add<double>(folded, mean * profile.Length / folded.Length, folded);
        return squares;
    }

    private Span<double> Profile(int band, int axis, int order) =>
        _profiles.Span.Slice(((((band * 2) + axis) * Orders) + order - 1) * ProfileLength, ProfileLength);

    private double Threshold(int band) => Math.Max(LeastPeriodicity, ChanceMargin / Math.Sqrt(_pixels[band]));

    private double Periodicity(int band, int order, int factor)
    {
        double down = Coefficient(band, 0, order, factor, CommonPeriod).Magnitude;
        return Math.Min(down, Coefficient(band, 1, order, factor, CommonPeriod).Magnitude);
    }

    private bool IsSpread(int band, int axis, int order, int factor)
    {
        ReadOnlySpan<double> profile = Profile(band, axis, order);
        double size = Coefficient(band, axis, order, factor, CommonPeriod).Magnitude * TensorPrimitives.Sum(profile[..CommonPeriod]);
        return size > OverShuffled * Math.Sqrt(profile[CommonPeriod]);
    }

    /// <summary>Its argument is where the differences are largest, as a share of a cell from a fine pixel's edge.</summary>
    [MethodImpl(Simd.Hot)]
    private Complex Coefficient(int band, int axis, int order, int factor, int period)
    {
        ReadOnlySpan<double> profile = Profile(band, axis, order)[..period];
        (Complex sum, double total) = (0, 0);
        for (int phase = 0; phase < factor; phase++)
        {
            double size = 0;
            for (int i = phase; i < period; i += factor)
            {
                size += profile[i];
            }

            sum += Complex.FromPolarCoordinates(size, Math.Tau * (phase + ((order + 1) / 2.0)) / factor);
            total += size;
        }

        return total > 0 ? sum / total : 0;
    }

    private Enlargement Placed(int band, int factor, int period) => new(factor, Phase(band, 0, factor, period), Phase(band, 1, factor, period));

    /// <summary>
    /// Repeated pixels step at a cell's edge, and interpolated ones bend at its centre, which even differences show.
    /// At a factor of two that centre lies between two pixels, so the odd differences tell, and peak at the edge.
    /// </summary>
    private int Phase(int band, int axis, int factor, int period)
    {
        Complex best = Coefficient(band, axis, 1, factor, period);
        bool atEdge = factor == 2 || best.Magnitude > RepeatedPeriodicity;
        best = atEdge ? best : 0;
        for (int order = atEdge ? 3 : 2; order <= Orders; order += 2)
        {
            Complex coefficient = Coefficient(band, axis, order, factor, period);
            best = coefficient.Magnitude > best.Magnitude ? coefficient : best;
        }

        // A quarter keeps a centre that falls on a fine pixel from rounding either way by chance.
        double edge = (best.Phase / Math.Tau * factor) + (atEdge ? 0 : factor / 2.0);
        return best.Magnitude < Threshold(band) / 2 ? 0 : ((int)Math.Floor(edge + 0.25) + factor) % factor;
    }
}
