using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using FuVar.Inputs.Placing;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Inputs.Regridding;

/// <summary>What is asked of a pixel's odds for its true place.</summary>
internal enum JitterEstimate
{
    /// <summary>The mean, which errs least.</summary>
    Mean,

    /// <summary>One draw, which leaves a misfit as large as the true place would. The mean fits a part of that misfit.</summary>
    Draw,

    /// <summary>The mean that the neighbours alone predict, by which the search can be judged.</summary>
    FromNeighbours,
}

/// <summary>
/// Finds where the pixels of a cube that was put on the map by nearest neighbour were measured: each up to half a pixel from
/// its place. The fine image gives every pixel odds for its candidates. The true places also lie on the sensor's grid, whose
/// phase the neighbours show. The phase is local, so it follows a wavering aircraft, and a result depends on a neighbourhood alone.
/// </summary>
internal readonly struct JitterSearch
{
    /// <summary>The widest window in which neighbours show the phase, as a sigma in coarse pixels.</summary>
    public const int WidestWindow = 6;

    private const int Side = JitterCosts.Side;

    // In the sensor's pixels: how far from where the neighbours put it a pixel is still favoured.
    private const float Tolerance = 0.3f;

    // The neighbours may always be wrong.
    private const float MostTrust = 0.97f;

    // The channels of the phases, for the sensor's rows and then for its columns.
    private const int Real = 0, Imaginary = 1, Power = 2, PerAxis = 3;

    private readonly JitterCosts _costs;
    private readonly Axis _rows, _columns;

    public JitterSearch(Arena arena, in JitterCosts costs, in AffineMap map, SensorGrid sensor)
    {
        _costs = costs;
        _rows = new Axis(arena, map, sensor.Rows, costs.Step);
        _columns = new Axis(arena, map, sensor.Columns, costs.Step);
    }

    /// <summary>The pixels to either side on which a result depends.</summary>
    public static int ReachOf(int window) => (2 * JitterCosts.Reach) + (3 * window);

    public static long Bytes(long pixels, long nodes) => Image.Bytes(9 * nodes / 8, 1) + Image.Bytes(pixels, 8 * Image.StrideUnit);

    /// <summary>Writes how far each pixel lies from its place, in fine pixels; zero where nothing shows that. Outside a window it is only rough.</summary>
    public void Locate(Arena arena, int window, JitterEstimate estimate, Span<Place> offsets, RasterWindow? wanted = null)
    {
        using var scope = arena.Scope();
        Image phases = Neighbourhood.Average(arena, Phases(arena, offsets, rounds: 2), _costs.Valid, window);
        Span<Vector256<float>> odds = stackalloc Vector256<float>[Side];
        RasterWindow inner = wanted ?? new RasterWindow(0, 0, phases.Rows, phases.Columns);
        for (int row = inner.Row; row < inner.EndRow; row++)
        {
            for (int i = (row * phases.Columns) + inner.Column, end = i + inner.Columns; i < end; i++)
            {
                offsets[i] = _costs.Valid[i] ? Final(i, phases.Pixel(i), 6 * window * window, estimate, odds) : default;
            }
        }
    }

    /// <summary>For each of the sensor's axes, a pixel's expected phase on it as a complex number. It is short where the odds are even.</summary>
    public (Complex Rows, Complex Columns) OwnPhases(Image phases, int pixel)
    {
        ReadOnlySpan<float> values = phases.Pixel(pixel);
        return !_costs.Valid[pixel] ? default : (
            new Complex(values[Real], values[Imaginary]) * Wave(-_rows.Frequency.Dot(PlaceOf(pixel))),
            new Complex(values[PerAxis + Real], values[PerAxis + Imaginary]) * Wave(-_columns.Frequency.Dot(PlaceOf(pixel))));
    }

    /// <summary>Each pixel's expected phases on the sensor's grid, from its own odds alone. Also writes the mean offsets.</summary>
    [MethodImpl(Simd.Hot)]
    public Image Phases(Arena arena, Span<Place> offsets, int rounds)
    {
        Image phases = arena.Image(_costs.Grid.Rows, _costs.Grid.Columns, Image.StrideUnit);
        Span<Vector256<float>> odds = stackalloc Vector256<float>[Side];
        offsets.Clear();
        using var scope = arena.Scope();
        Image misfits = arena.Copy(_costs.Grid);
        for (int i = 0; i < offsets.Length; i++)
        {
            _costs.WriteMisfit(i, default, misfits);
        }

        for (int round = 1; round <= rounds; round++)
        {
            using var roundScope = arena.Scope();
            Image targets = _costs.Targets(arena, misfits);

            // All that needs a pixel's nodes is done while they are in the cache.
            for (int i = 0; i < offsets.Length; i++)
            {
                if (!_costs.Valid[i])
                {
                    continue;
                }

                Place node = _costs.FirstCandidate(i), first = node * _costs.Step, start = first - _costs.Places[i];
                Weigh(_costs.Measure(i, node, targets), start, default, default, odds);
                offsets[i] = start + (Mean(odds) * _costs.Step);
                if (round < rounds)
                {
                    _costs.WriteMisfit(i, offsets[i], misfits);
                }
                else
                {
                    _rows.WritePhase(odds, first, phases.Pixel(i));
                    _columns.WritePhase(odds, first, phases.Pixel(i)[PerAxis..]);
                }
            }
        }

        return phases;
    }

    private static Complex Wave(double cycles)
    {
        (float sin, float cos) = float.SinCosPi((float)(2 * (cycles - Math.Round(cycles))));
        return new Complex(cos, sin);
    }

    private Place PlaceOf(int pixel) => _costs.Places[pixel];

    [MethodImpl(Simd.Hot)]
    private static Place Mean(ReadOnlySpan<Vector256<float>> odds)
    {
        Vector256<float> down = default, all = default;
        for (int row = 0; row < Side; row++)
        {
            down += row * odds[row];
            all += odds[row];
        }

        return new Place(Vector256.Sum(down), Vector256.Dot(all, Vector256<float>.Indices));
    }

    private static Place Draw(ReadOnlySpan<Vector256<float>> odds, int pixel)
    {
        double rest = EvenSample.Fraction(pixel + 1);
        int index = 0;
        while (index < (Side * Side) - 1 && (rest -= odds[index / Side][index % Side]) > 0)
        {
            index++;
        }

        return new Place(index / Side, index % Side);
    }

    [MethodImpl(Simd.Hot)]
    private Place Final(int pixel, ReadOnlySpan<float> phases, float neighbours, JitterEstimate estimate, Span<Vector256<float>> odds)
    {
        Place place = PlaceOf(pixel), start = (_costs.FirstCandidate(pixel) * _costs.Step) - place;
        Prior rows = _rows.PriorOf(phases, place, neighbours), columns = _columns.PriorOf(phases[PerAxis..], place, neighbours);
        Weigh(estimate == JitterEstimate.FromNeighbours ? default : _costs.Likelihoods.Span.Slice(pixel * Side, Side), start, rows, columns, odds);
        Place offset = start + ((estimate == JitterEstimate.Draw ? Draw(odds, pixel) : Mean(odds)) * _costs.Step);

        // Candidates lie a quarter of a pixel apart, and the neighbours together know the place better than that.
        var pull = new Place(rows.Pull(_rows.Frequency.Dot(offset)), columns.Pull(_columns.Frequency.Dot(offset)));
        var toSensor = new AffineMap(default, new Place(_rows.Frequency.Y, _columns.Frequency.Y), new Place(_rows.Frequency.X, _columns.Frequency.X));
        return offset + toSensor.StepBack(pull);
    }

    /// <summary>Odds that sum to one: the likelihoods, if there are any, times the priors along both axes.</summary>
    [MethodImpl(Simd.Hot)]
    private void Weigh(ReadOnlySpan<Vector256<float>> likelihoods, Place start, Prior rows, Prior columns, Span<Vector256<float>> odds)
    {
        (float firstRow, float firstColumn) = ((float)_rows.Frequency.Dot(start), (float)_columns.Frequency.Dot(start));
        Vector256<float> total = default, even = Vector256.Create(1f, 1, 1, 1, 1, 1, 0, 0);
        for (int row = 0; row < Side; row++)
        {
            odds[row] = (likelihoods.IsEmpty ? even : likelihoods[row])
                * rows.At(_rows.Cycles[row] + Vector256.Create(firstRow)) * columns.At(_columns.Cycles[row] + Vector256.Create(firstColumn));
            total += odds[row];
        }

        float scale = 1 / Vector256.Sum(total);
        for (int row = 0; row < Side; row++)
        {
            odds[row] *= scale;
        }
    }

    /// <summary>Where along one of the sensor's axes the neighbours put a pixel, in that axis's pixels from its place, and how far they are trusted.</summary>
    private readonly record struct Prior(float Offset, float Trust)
    {
        /// <summary>The nearest of the sensor's pixels is never more than half of one away.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector256<float> At(Vector256<float> offsets)
        {
            Vector256<float> inside =
                Vector256.ClampNative(Vector256.Create(2.5f) - (4 * Vector256.Abs(offsets)), Vector256.Create(1e-4f), Vector256<float>.One);
            if (Trust == 0)
            {
                return inside;
            }

            Vector256<float> miss = offsets - Vector256.Create(Offset);
            miss = (miss - Vector256.Round(miss)) * (1 / Tolerance);
            Vector256<float> near = Vector256.MaxNative(Vector256<float>.One - (miss * miss), default);
            return inside * (Vector256.Create(1 - Trust) + (Trust / Tolerance * near * near));
        }

        public double Pull(double offset)
        {
            double miss = Offset - offset - Math.Round(Offset - offset);
            return Trust * Trust * Trust * Trust * miss * Math.Max(1 - (miss * miss / (Tolerance * Tolerance)), 0);
        }
    }

    /// <summary>One of the sensor's axes, over the candidates.</summary>
    private readonly struct Axis
    {
        private readonly Slab<Vector256<float>> _cosines, _sines;

        public Axis(Arena arena, in AffineMap map, Place perCubePixel, Place step)
        {
            Frequency = new Place(perCubePixel.Dot(map.StepBack(new Place(1, 0))), perCubePixel.Dot(map.StepBack(new Place(0, 1))));
            Cycles = arena.Take<Vector256<float>>(Side);
            _cosines = arena.Take<Vector256<float>>(Side);
            _sines = arena.Take<Vector256<float>>(Side);
            for (int row = 0; row < Side; row++)
            {
                Cycles[row] = Vector256.CreateSequence((float)(row * step.Y * Frequency.Y), (float)(step.X * Frequency.X));
                (_sines[row], _cosines[row]) = Vector256.SinCos(float.Tau * Cycles[row]);
            }
        }

        /// <summary>The sensor's pixels that a fine one down, and one across, passes.</summary>
        public Place Frequency { get; }

        /// <summary>Each candidate's distance from the first, in the sensor's pixels.</summary>
        public Slab<Vector256<float>> Cycles { get; }

        [MethodImpl(Simd.Hot)]
        public void WritePhase(ReadOnlySpan<Vector256<float>> odds, Place firstCandidate, Span<float> phase)
        {
            Vector256<float> real = default, imaginary = default;
            for (int row = 0; row < Side; row++)
            {
                real += odds[row] * _cosines[row];
                imaginary += odds[row] * _sines[row];
            }

            Complex mean = new Complex(Vector256.Sum(real), Vector256.Sum(imaginary)) * Wave(Frequency.Dot(firstCandidate));
            phase[Real] = (float)mean.Real;
            phase[Imaginary] = (float)mean.Imaginary;
            phase[Power] = (phase[Real] * phase[Real]) + (phase[Imaginary] * phase[Imaginary]);
        }

        /// <summary>From the neighbours' mean phase. They are trusted as far as it stands above what their scatter gives by chance.</summary>
        [MethodImpl(Simd.Hot)]
        public Prior PriorOf(ReadOnlySpan<float> phase, Place place, float neighbours)
        {
            float shared = (phase[Real] * phase[Real]) + (phase[Imaginary] * phase[Imaginary]), chance = Math.Max(phase[Power] - shared, 0) / neighbours;
            double offset = (MathF.Atan2(phase[Imaginary], phase[Real]) / Math.Tau) - Frequency.Dot(place);
            return new Prior((float)(offset - Math.Round(offset)), shared > 0 ? MostTrust * shared / (shared + chance) : 0);
        }
    }
}
