using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Inputs.Screening;

/// <summary>
/// Finds the error of each detector element of a push-broom sensor, a column in a band. A column's mean spectrum is as
/// smooth as any other, so what its residuals hold is stripe or noise. Stripes are what the upper and the lower half of the
/// image agree on and the next column does not share; each is shrunk by its share of noise.
/// </summary>
internal readonly struct ColumnStripes
{
    // Rows that each half of a column needs.
    private const int LeastRows = 4;

    // The strength of stripes is pooled over this many bands to either side.
    private const int Pool = 8;

    // Agreement counts from this many standard errors, and from a quarter of one pixel's noise, below which stripes do no harm.
    private const double Significance = 6, LeastPower = 1 / 16.0;

    // A stripe in a single element must stand this many standard errors out in both halves, and be 1% of the signal or more.
    private const double LoneSignificance = 5, LeastLoneShare = 0.01;

    // A stripe shows in its neighbours' residuals too, so it is found in damped steps. More steps begin to follow the ground.
    private const int Steps = 4;
    private const float Damping = 0.6f;

    // A column whose mean is near zero must not get a wild gain.
    private const float LargestGain = 0.5f;

    // The pixels that tell gains from offsets.
    private const int MostPoints = 2048;

    private readonly PixelScreen _screen;
    private readonly int _firstColumn;
    private readonly Slab<int> _rows;
    private readonly Slab<Agreement> _agreements;

    // The halves' residuals in units of one pixel's noise; and per column its mean, each residual's share of stripe, and the stripe.
    private readonly Image _residuals, _means, _shares, _stripes;

    /// <param name="arena">Scratch.</param>
    /// <param name="halves">Two rows, for the upper and the lower half: each column's mean in the screen's bands and the image's units.</param>
    /// <param name="counts">The pixels behind each mean.</param>
    /// <param name="firstColumn">The image's column that the means start at.</param>
    /// <param name="screen">Fitted.</param>
    [MethodImpl(Simd.Hot)]
    public ColumnStripes(Arena arena, Image halves, ReadOnlySpan<int> counts, int firstColumn, PixelScreen screen)
    {
        (int columns, int bands) = (halves.Columns, screen.Count);
        (_screen, _firstColumn, _rows, _agreements) = (screen, firstColumn, arena.Take<int>(columns), arena.Take<Agreement>(bands));
        (_residuals, _means) = (arena.Image(2, columns, bands), arena.Image(1, columns, bands));
        (_shares, _stripes) = (arena.Image(1, columns, bands), arena.Image(1, columns, bands));
        for (int column = 0; column < columns; column++)
        {
            _rows[column] = Math.Min(counts[column], counts[columns + column]) is >= LeastRows and int fewest ? 2 * fewest : 0;
            for (int half = 0; half < 2 && _rows[column] > 0; half++)
            {
                Span<float> mean = halves.Pixel((half * columns) + column), residuals = _residuals.Pixel((half * columns) + column);
                Span<float> both = _means.Pixel(column);
                for (int band = 0; band < bands; band++)
                {
                    (residuals[band], both[band]) = (screen.Residual(mean, band) / Noise(band), both[band] + (mean[band] / 2));
                }
            }
        }

        for (int band = 0; band < bands; band++)
        {
            _agreements[band] = AgreementOf(band);
        }
    }

    public static long Bytes(int columns, int bands) => (5 * Image.Bytes(columns, bands)) + (128L * bands) + (4L * columns) + 1024;

    /// <summary>Sets the screen's gains and offsets, and returns true, if there are stripes.</summary>
    public bool Fit(Arena arena, ScreenSample points, RasterShape shape)
    {
        if (!Estimate(arena, gainShare: 0.5f))
        {
            return false;
        }

        float gainShare = GainShare(arena, points);
        Estimate(arena, gainShare);
        _screen.Gains.Resize(_screen.Count, shape.Columns).Fill(1);
        _screen.Offsets.Resize(_screen.Count, shape.Columns).Clear();
        for (int band = 0; band < _screen.Count; band++)
        {
            Span<float> gains = _screen.Gains.Row(band)[_firstColumn..], offsets = _screen.Offsets.Row(band)[_firstColumn..];
            for (int column = 0; column < _rows.Length; column++)
            {
                float excess = gainShare * Excess(column, band);
                (gains[column], offsets[column]) = (1 - excess, gainShare == 1 ? 0 : (excess * _means[0, column, band]) - _stripes[0, column, band]);
            }
        }

        return true;
    }

    private float Noise(int band) => _screen.Limits.Values[band].Noise;

    /// <summary>A stripe as a share of its column's mean.</summary>
    private float Excess(int column, int band) =>
        _means[0, column, band] == 0 ? 0 : Math.Clamp(_stripes[0, column, band] / _means[0, column, band], -LargestGain, LargestGain);

    /// <summary>Finds the stripes, supposing that this share of them grows with the signal, and returns whether there are any.</summary>
    private bool Estimate(Arena arena, float gainShare)
    {
        bool found = false;
        for (int band = 0; band < _screen.Count; band++)
        {
            found |= SetShares(band, gainShare);
        }

        for (int column = 0; column < _rows.Length && found; column++)
        {
            Solve(arena, _means.Pixel(column), _shares.Pixel(column), _stripes.Pixel(column));
        }

        return found;
    }

    [MethodImpl(Simd.Hot)]
    private bool SetShares(int band, double gainShare)
    {
        Agreement own = _agreements[band], pooled = default;
        foreach (Agreement other in _agreements.Span[Math.Max(band - Pool, 0)..Math.Min(band + Pool + 1, _agreements.Length)])
        {
            pooled += other;
        }

        // Neighbouring bands' residuals are correlated, so only about half of them count.
        bool striped = pooled.Shared > Math.Max(Significance * pooled.Power / Math.Sqrt(pooled.Count / 2), LeastPower * pooled.Count), any = false;
        for (int column = 0; column < _rows.Length; column++)
        {
            double level = _means[0, column, band] / Noise(band), error = own.Scatter / own.Count / _rows[column];
            double upper = _residuals[0, column, band], lower = _residuals[1, column, band];
            double agreed = upper * lower > 0 ? Math.Min(Math.Abs(upper), Math.Abs(lower)) : 0;
            bool lone = agreed > Math.Max(1, LeastLoneShare * Math.Abs(level)) && agreed * agreed > 2 * error * LoneSignificance * LoneSignificance
                && IsPeak(column, band, agreed);
            double variance = striped ? pooled.Shared * double.Lerp(1 / pooled.Count, level * level / pooled.Signal, gainShare) : 0;
            variance = Math.Max(variance, lone ? agreed * agreed : 0);
            _shares[0, column, band] = _rows[column] > 0 && variance > 0 && error >= 0 ? (float)(variance / (variance + error)) : 0;
            any |= _shares[0, column, band] > 0;
        }

        return any;
    }

    /// <summary>Whether a residual is larger than those of the bands beside it, and twice those of the columns beside it.</summary>
    private bool IsPeak(int column, int band, double size)
    {
        bool peak = true;
        for (int side = -1; side <= 1; side += 2)
        {
            peak &= (uint)(column + side) >= (uint)_rows.Length || Size(column + side, band) < size / 2;
            peak &= (uint)(band + side) >= (uint)_screen.Count || Size(column, band + side) <= Size(column, band);
        }

        return peak;
    }

    private double Size(int column, int band) => Math.Abs(_residuals[0, column, band] + _residuals[1, column, band]) / 2;

    [MethodImpl(Simd.Hot)]
    private void Solve(Arena arena, ReadOnlySpan<float> mean, ReadOnlySpan<float> shares, Span<float> stripes)
    {
        using var scope = arena.Scope();
        Span<float> levelled = arena.Take<float>(_screen.Count);
        stripes.Clear();
        for (int step = 0; step < Steps; step++)
        {
            for (int band = 0; band < levelled.Length; band++)
            {
                levelled[band] = mean[band] - stripes[band];
            }

            for (int band = 0; band < levelled.Length; band++)
            {
                stripes[band] += Damping * ((shares[band] * (stripes[band] + _screen.Residual(levelled, band))) - stripes[band]);
            }
        }
    }

    /// <summary>
    /// How far the stripes are gains rather than offsets: the regression of the residuals that offsets leave, in pixels
    /// brighter or darker than their column, on those that gains would explain.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private float GainShare(Arena arena, ScreenSample points)
    {
        // Shrinkage blurs the estimate, so one that is nearly pure is taken as pure.
        const double NearlyPure = 0.25;
        using var scope = arena.Scope();
        Span<float> shifted = arena.Take<float>(_screen.Count), scaled = arena.Take<float>(_screen.Count);
        (double products, double squares) = (0, 0);
        for (int point = 0; point < points.Count; point += (points.Count / MostPoints) | 1)
        {
            int column = points.Places[point % points.Columns] - _firstColumn;
            for (int band = 0; band < shifted.Length; band++)
            {
                float value = points.Band(_screen.Bands.Values[band])[point];
                shifted[band] = value - _stripes[0, column, band];
                scaled[band] = shifted[band] - (Excess(column, band) * (value - _means[0, column, band]));
            }

            for (int band = 0; band < shifted.Length; band++)
            {
                float left = _screen.Residual(shifted, band) / Noise(band), explained = left - (_screen.Residual(scaled, band) / Noise(band));
                (products, squares) = float.IsNaN(explained) ? (products, squares) : (products + (left * explained), squares + (explained * explained));
            }
        }

        double share = squares > 0 ? products / squares : 1;
        return share > 1 - NearlyPure ? 1 : share < NearlyPure ? 0 : (float)share;
    }

    [MethodImpl(Simd.Hot)]
    private Agreement AgreementOf(int band)
    {
        Agreement sum = default;
        for (int column = 0; column + 1 < _rows.Length; column++)
        {
            double upper = _residuals[0, column, band], lower = _residuals[1, column, band], level = _means[0, column, band] / Noise(band);
            double beside = ((upper * _residuals[1, column + 1, band]) + (lower * _residuals[0, column + 1, band])) / 2;
            sum += _rows[column] == 0 ? default : new Agreement(
                1, (upper * lower) - beside, ((upper * upper) + (lower * lower)) / 2, (upper - lower) * (upper - lower) / 4 * _rows[column], level * level);
        }

        return sum;
    }

    /// <summary>Sums over a band's columns, in units of one pixel's noise.</summary>
    /// <param name="Count">Of the columns.</param>
    /// <param name="Shared">Of the products of the two halves' residuals, less those with the next column's.</param>
    /// <param name="Power">Of a half's squared residuals.</param>
    /// <param name="Scatter">Of the variance of one pixel that the halves' difference implies.</param>
    /// <param name="Signal">Of the squared means.</param>
    private readonly record struct Agreement(double Count, double Shared, double Power, double Scatter, double Signal)
    {
        public static Agreement operator +(Agreement a, Agreement b) =>
            new(a.Count + b.Count, a.Shared + b.Shared, a.Power + b.Power, a.Scatter + b.Scatter, a.Signal + b.Signal);
    }
}
