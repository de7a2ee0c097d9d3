using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Screening;

/// <summary>Fits a <see cref="PixelScreen"/> on a sample: the fill, the bands' limits, and how the bands predict each other.</summary>
internal static class ScreenFit
{
    // Fewer pixels cannot tell what is unusual.
    private const int LeastPixels = 32;

    // A pixel with a value this many levels above High is data, perhaps, but would rule every regression.
    private const float RulingLevels = 2;

    // On correlations. It keeps a band's weights on its neighbours small where the data have next to no noise.
    private const double NeighbourRidge = 1e-4;

    // Values that were inferred roughly are inferred again with the covariance that they gave, as in expectation maximisation.
    private const int InferenceRounds = 2;

    // The median magnitude of a normal variable.
    private const float NormalMedian = 0.6745f;

    public static long Bytes(int points, int bands) => (2 * Image.Bytes(points, bands)) + (points * (bands + 32L)) + (48L * bands * (bands + 64));

    /// <summary>Leaves the screen empty if the sample says too little. The sample loses its fill and its wildest values.</summary>
    /// <param name="worker">The leading thread.</param>
    /// <param name="sample">Of the image as it was delivered.</param>
    /// <param name="bands">Those that vary in the sample, in order of wavelength.</param>
    /// <param name="screen">Empty.</param>
    public static void Run(Worker worker, ScreenSample sample, ReadOnlySpan<int> bands, PixelScreen screen)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        if (bands.IsEmpty || sample.Count < LeastPixels)
        {
            return;
        }

        FlatRule flat = FillFit.Begin(arena, sample, bands);
        LimitFit.Ranges(arena, sample, bands, screen);
        screen.Flat.Set([FillFit.Complete(flat, screen)]);
        var pixels = new Pixels(arena, sample, screen);
        if (pixels.Count < LeastPixels / 2)
        {
            screen.Bands.Set([]);
            return;
        }

        Matrix correlation = pixels.Correlation(arena);
        FitResiduals(arena, correlation, screen);
        pixels.MeasureNoise(arena);
        bool flawed = pixels.AnyLost | (screen.HasManyBands && pixels.MarkSpikes(arena, sample));
        for (int round = 0; round < InferenceRounds && flawed; round++)
        {
            FitPrecision(worker, round == 0 ? pixels.Correlation(arena) : correlation, pixels.Count, screen);
            pixels.Infer(arena);
            correlation = pixels.Correlation(arena);
        }

        if (flawed)
        {
            FitResiduals(arena, correlation, screen);
            pixels.MeasureNoise(arena);
        }

        if (flawed || !sample.IsWhole || !screen.HasManyBands)
        {
            FitPrecision(worker, correlation, pixels.Count, screen);
        }

        BlankOutOfRange(sample, screen);
    }

    [MethodImpl(Simd.Hot)]
    private static void FitResiduals(Arena arena, Matrix correlation, PixelScreen screen)
    {
        using var scope = arena.Scope();
        ReadOnlySpan<BandLimits> limits = screen.Limits.Values;
        screen.Residuals.Resize(screen.Count, PixelScreen.Taps + 1).Clear();
        Matrix block = arena.Matrix(screen.TapCount, screen.TapCount);
        Span<double> row = arena.Take<double>(screen.TapCount);
        for (int band = 0; band < screen.Count; band++)
        {
            // A row of the neighbourhood's precision, divided by its diagonal entry, gives the regression's residual.
            int first = screen.FirstTap(band);
            for (int tap = 0; tap < row.Length; tap++)
            {
                correlation.Row(first + tap).Slice(first, row.Length).CopyTo(block.Row(tap));
                row[tap] = first + tap == band ? 1 : 0;
            }

            block.AddToDiagonal(NeighbourRidge);
            if (Cholesky.TryFactor(block))
            {
                Cholesky.Solve(block, row);
            }

            Span<float> weights = screen.Residuals.Row(band);
            for (int tap = 0; tap < row.Length; tap++)
            {
                weights[tap] = (float)(row[tap] / row[band - first] * limits[band].Deviation / limits[first + tap].Deviation);
                weights[PixelScreen.Taps] -= weights[tap] * limits[first + tap].Mean;
            }
        }
    }

    /// <summary>Adds each band's noise once more where there are few pixels for each band, or the regression would fit that noise.</summary>
    private static void FitPrecision(Worker worker, Matrix correlation, int pixels, PixelScreen screen)
    {
        const double PlentyPerBand = 4, LeastRidge = 1e-5;
        using var scope = worker.Arena.Scope();
        Matrix system = worker.Arena.Copy(correlation);
        for (int band = 0; band < screen.Count; band++)
        {
            BandLimits limits = screen.Limits.Values[band];
            system[band, band] += LeastRidge + (Math.Min(PlentyPerBand * screen.Count / pixels, 1) * Math.Pow(limits.Noise / limits.Deviation, 2));
        }

        screen.Precision.Set(DenseSystems.Inverse(worker, system));
    }

    private static void BlankOutOfRange(ScreenSample sample, PixelScreen screen)
    {
        for (int i = 0; i < screen.Count; i++)
        {
            BandLimits limits = screen.Limits.Values[i];
            Span<float> values = sample.Band(screen.Bands.Values[i]);
            if (ValueRange.Of(values) is var range && range.Least >= limits.Floor && range.Greatest <= limits.Roof)
            {
                continue;
            }

            foreach (ref float value in values)
            {
                value = value < limits.Floor || value > limits.Roof ? float.NaN : value;
            }
        }
    }

    /// <summary>The sample's ordinary pixels, with their flawed values replaced.</summary>
    private struct Pixels
    {
        private readonly PixelScreen _screen;
        private readonly Image _values;
        private readonly Slab<Flaw> _flaws;
        private readonly Slab<int> _points;
        private readonly Spectrum _spectrum;

        [MethodImpl(Simd.Hot)]
        public Pixels(Arena arena, ScreenSample sample, PixelScreen screen)
        {
            (_screen, _spectrum, _points) = (screen, new Spectrum(arena, screen), arena.Take<int>(sample.Count));
            (_values, _flaws) = (arena.Image(1, sample.Count, screen.Count), arena.Take<Flaw>(sample.Count * screen.Count));
            for (int point = 0; point < sample.Count && !screen.IsEmpty; point++)
            {
                if (_spectrum.Gather(sample.Values.Span[point..], sample.Count) && MarkDoubtful() <= screen.MostLost)
                {
                    _spectrum.Bridge();
                    _points[Count] = point;
                    Store(Count++);
                }
            }
        }

        public int Count { get; }

        public readonly bool AnyLost => _flaws.Span.ContainsAnyExcept(Flaw.None);

        /// <summary>Also sets the bands' means and deviations.</summary>
        [MethodImpl(Simd.Hot)]
        public readonly Matrix Correlation(Arena arena)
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
        public readonly void MeasureNoise(Arena arena)
        {
            using var scope = arena.Scope();
            Span<float> planes = arena.TakeUncleared<float>(Count * _screen.Count), residuals = arena.TakeUncleared<float>(Count);
            Interleaving.Scatter(_values.SlicePixels(0, Count), _screen.Count, planes, Count);
            for (int band = 0; band < _screen.Count; band++)
            {
                ReadOnlySpan<float> weights = _screen.Residuals.Row(band);
                residuals.Fill(weights[PixelScreen.Taps]);
                for (int tap = 0; tap < _screen.TapCount; tap++)
                {
                    TensorPrimitives.MultiplyAdd<float>(planes.Slice((_screen.FirstTap(band) + tap) * Count, Count), weights[tap], residuals, residuals);
                }

                TensorPrimitives.Abs<float>(residuals, residuals);
                float median = Quantiles.OfRank(residuals, Count / 2), rootMeanSquare = TensorPrimitives.Norm<float>(residuals) / MathF.Sqrt(Count);
                LimitFit.SetNoise(ref _screen.Limits.Values[band], median / NormalMedian, rootMeanSquare, _screen.HasManyBands);
            }
        }

        /// <summary>Returns whether the sample has any.</summary>
        public readonly bool MarkSpikes(Arena arena, ScreenSample sample)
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

        public readonly void Infer(Arena arena)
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
        private readonly int MarkDoubtful()
        {
            _spectrum.MarkOutOfRange();
            ReadOnlySpan<BandLimits> limits = _screen.Limits.Values;
            ReadOnlySpan<float> values = _spectrum.Values;
            for (int band = 0; band < limits.Length; band++)
            {
                if (values[band] > limits[band].High + (RulingLevels * limits[band].Level))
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

        private readonly void Load(int index)
        {
            _values.Pixel(index)[.._screen.Count].CopyTo(_spectrum.Values);
            _flaws.Span.Slice(index * _screen.Count, _screen.Count).CopyTo(_spectrum.Flaws);
        }

        private readonly void Store(int index)
        {
            _spectrum.Values.Span.CopyTo(_values.Pixel(index));
            _spectrum.Flaws.Span.CopyTo(_flaws.Span[(index * _screen.Count)..]);
        }
    }
}
