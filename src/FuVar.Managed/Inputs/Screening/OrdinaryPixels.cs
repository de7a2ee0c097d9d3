using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Statistics;

namespace FuVar.Inputs.Screening;

/// <summary>The sample's ordinary pixels, with their flawed values replaced.</summary>
internal readonly struct OrdinaryPixels
{
    // A pixel with a value this many levels above High is data, perhaps, but would rule every regression.
    private const float RulingLevels = 2;

    private const double RareShare = 0.06;

    // The median magnitude of a normal variable.
    private const float NormalMedian = 0.6745f;

    private readonly PixelScreen _screen;
    private readonly Image _values;
    private readonly Slab<Flaw> _flaws;
    private readonly Slab<int> _points;
    private readonly Spectrum _spectrum;

    [MethodImpl(Simd.Hot)]
    public OrdinaryPixels(Arena arena, ScreenSample sample, PixelScreen screen)
    {
        (_screen, _spectrum, _points) = (screen, new Spectrum(arena, screen), arena.Take<int>(sample.Count));
        (_values, _flaws) = (arena.Image(1, sample.Count, screen.Count), arena.Take<Flaw>(sample.Count * screen.Count));

        // A few bands cannot show which zeros are dead. Rare ones may be, and fill may reach further in one band.
        Span<float> markers = arena.Take<float>(screen.Count);
        for (int band = 0; band < markers.Length; band++)
        {
            bool isRare = !screen.HasManyBands && Quantiles.CountEqual(sample.Band(screen.Bands.Values[band]), 0) is > 0 and int zeros
                && zeros < RareShare * sample.Count;
            markers[band] = screen.HasManyBands ? float.NaN : isRare ? 0 : screen.Flat.Values[0].Value;
        }

        for (int point = 0; point < sample.Count && !screen.IsEmpty; point++)
        {
            if (_spectrum.Gather(sample.Values.Span[point..], sample.Count) && MarkDoubtful(markers) <= screen.MostLost)
            {
                _spectrum.Bridge();
                _points[Count] = point;
                Store(Count++);
            }
        }
    }

    public int Count { get; }

    public bool AnyLost => _flaws.Span.ContainsAnyExcept(Flaw.None);

    /// <summary>Also sets the bands' means and deviations.</summary>
    [MethodImpl(Simd.Hot)]
    public Matrix Correlation(Arena arena)
    {
        Span<BandLimits> limits = _screen.Limits.Values;
        Matrix correlation = arena.Matrix(limits.Length, limits.Length);
        using var scope = arena.Scope();
        Image centred = arena.Copy(_values.SlicePixels(0, Count));
        Span<float> mean = arena.Take<float>(centred.Stride), scales = arena.Take<float>(centred.Stride);
        for (int band = 0; band < limits.Length; band++)
        {
            scales[band] = 1 / limits[band].Level;
        }

        for (int i = 0; i < Count; i++)
        {
            TensorPrimitives.Multiply<float>(centred.Pixel(i), scales, centred.Pixel(i));
            TensorPrimitives.MultiplyAdd<float>(centred.Pixel(i), 1f / Count, mean, mean);
        }

        PixelSums.Subtract(centred, mean);
        ChannelMap.AddProducts(arena, centred, centred, correlation);
        Span<double> factors = arena.Take<double>(limits.Length);
        for (int band = 0; band < limits.Length; band++)
        {
            // A band may be constant in the ordinary pixels.
            double deviation = Math.Sqrt((correlation[band, band] / Count) + 1e-10);
            (limits[band].Mean, limits[band].Deviation) = (mean[band] * limits[band].Level, (float)deviation * limits[band].Level);
            factors[band] = 1 / deviation;
        }

        for (int band = 0; band < limits.Length; band++)
        {
            TensorPrimitives.Multiply<double>(correlation.Row(band), factors, correlation.Row(band));
            TensorPrimitives.Multiply<double>(correlation.Row(band), factors[band] / Count, correlation.Row(band));
        }

        return correlation;
    }

    [MethodImpl(Simd.Hot)]
    public void MeasureNoise(Arena arena)
    {
        using var scope = arena.Scope();
        Span<float> planes = arena.TakeUncleared<float>(Count * _screen.Count), residuals = arena.TakeUncleared<float>(Count);
        Interleaving.Scatter(_values.SlicePixels(0, Count), _screen.Count, planes, Count);
        ReadOnlySpan<Flaw> flaws = _flaws;
        for (int band = 0, bands = _screen.Count; band < bands; band++)
        {
            ReadOnlySpan<float> weights = _screen.Residuals.Row(band);
            residuals.Fill(weights[PixelScreen.Taps]);
            for (int tap = 0; tap < _screen.TapCount; tap++)
            {
                TensorPrimitives.MultiplyAdd<float>(planes.Slice((_screen.FirstTap(band) + tap) * Count, Count), weights[tap], residuals, residuals);
            }

            // A replaced value agrees with its neighbours by construction.
            int sound = 0;
            for (int i = 0; i < Count; i++)
            {
                residuals[sound] = Math.Abs(residuals[i]);
                sound += flaws[(i * bands) + band] == Flaw.None ? 1 : 0;
            }

            ReadOnlySpan<float> sizes = residuals[..Math.Max(sound, 1)];
            float median = Quantiles.OfRank(sizes, sizes.Length / 2), rootMeanSquare = TensorPrimitives.Norm(sizes) / MathF.Sqrt(sizes.Length);
            LimitFit.SetNoise(ref _screen.Limits.Values[band], median / NormalMedian, rootMeanSquare, _screen.HasManyBands);
        }
    }

    /// <summary>Returns whether the sample has any.</summary>
    public bool MarkSpikes(Arena arena, ScreenSample sample)
    {
        using var scope = arena.Scope();
        Span<PixelSigns> signs = arena.TakeUncleared<PixelSigns>(sample.Count);
        PixelScan.Scan(arena, _screen, sample.Values, sample.Count, signs);
        for (int i = 0; i < Count; i++)
        {
            if ((signs[_points[i]] & PixelSigns.Odd) != 0)
            {
                Load(i);
                _spectrum.MarkSpikes();
                Store(i);
            }
        }

        return AnyLost;
    }

    public void Infer(Arena arena)
    {
        using var scope = arena.Scope();
        var inference = new BandInference(arena, _screen);
        for (int i = 0; i < Count; i++)
        {
            Load(i);
            if (_spectrum.Lost is > 0 and int lost && lost <= _screen.MostLost)
            {
                inference.Infer(_spectrum);
                Store(i);
            }
        }
    }

    /// <summary>Marks whatever could be a flaw, since a fit loses nothing by doubting too much, and returns how many are.</summary>
    [MethodImpl(Simd.Hot)]
    private int MarkDoubtful(ReadOnlySpan<float> markers)
    {
        _spectrum.MarkOutOfRange();
        ReadOnlySpan<BandLimits> limits = _screen.Limits.Values;
        ReadOnlySpan<float> values = _spectrum.Values;
        for (int band = 0; band < limits.Length; band++)
        {
            if (values[band] == markers[band] || values[band] > limits[band].High + (RulingLevels * limits[band].Level))
            {
                _spectrum.Flaws[band] = Flaw.Wild;
            }
            else if (values[band] == 0 && _screen.HasManyBands && _spectrum.IsLoneZero(band))
            {
                _spectrum.MarkRun(band);
            }
        }

        return _spectrum.Lost;
    }

    private void Load(int index)
    {
        _values.Pixel(index)[.._screen.Count].CopyTo(_spectrum.Values);
        _flaws.Span.Slice(index * _screen.Count, _screen.Count).CopyTo(_spectrum.Flaws);
    }

    private void Store(int index)
    {
        _spectrum.Values.Span.CopyTo(_values.Pixel(index));
        _spectrum.Flaws.Span.CopyTo(_flaws.Span[(index * _screen.Count)..]);
    }
}
