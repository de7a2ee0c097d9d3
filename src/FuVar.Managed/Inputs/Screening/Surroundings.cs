using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Memory;

namespace FuVar.Inputs.Screening;

/// <summary>
/// Judges pixels of one block by the pixels around them, as they were delivered. Light that came through the optics
/// spills into the next pixels and shows in several bands; a detector's flaw does neither.
/// </summary>
internal struct Surroundings(RasterStage source, PixelScreen screen, RasterWindow block)
{
    // Half the share of a point that the sharpest sensors, with an MTF of 0.35 at Nyquist, spill into the next pixel.
    private const float LeastSpill = 0.06f;

    // A band is alone in standing out if it does so this many times as far as any other, each in units of its level.
    private const float Alone = 5;

    // A flaw may be two pixels wide, in a band whose pixels were repeated. Two more pixels show what it spills.
    private const int Reach = 3;

    // Fewer bands do not predict one another well enough to call a patch of zeros dead.
    private const int PredictiveBands = 5;

    private static readonly (int Down, int Across)[] Directions = [(0, 1), (0, -1), (1, 0), (-1, 0)];

    private readonly RasterWindow _window = block.Grown(Reach).Intersect(source.Shape.Extent);
    private Slab<float> _values;

    public static long Bytes(RasterWindow block, RasterShape shape) => block.Grown(Reach).Sized(shape).PixelCount * shape.Bands * sizeof(float);

    /// <summary>Whether a pixel is far brighter than those next to it, which show no trace of it.</summary>
    public bool IsLone(Worker worker, int row, int column)
    {
        Read(worker);
        (float near, float far) = (0, 0);
        foreach ((int down, int across) in Directions)
        {
            near += screen.Brightness(_values.Span[IndexOf(row, column, down, across)..], Step) / 4;
            far += screen.Brightness(_values.Span[IndexOf(row, column, 2 * down, 2 * across)..], Step) / 4;
        }

        float own = screen.Brightness(_values.Span[_window.IndexOf(row, column)..], Step);
        return near < own / 2 && near - far < LeastSpill * (own - near);
    }

    /// <summary>Marks the values that only their place gives away: the zeros of a dead detector element, and fill that reaches further in some bands.</summary>
    public void MarkByPlace(Worker worker, int row, int column, in Spectrum spectrum)
    {
        float fill = screen.Flat.Values[0].Value;
        for (int band = 0; band < screen.Count; band++)
        {
            float value = spectrum.Values[band];
            if (value != 0 && value != fill)
            {
                continue;
            }

            Read(worker);
            if (value == fill && LeadsToFill(row, column, band))
            {
                spectrum.Flaws[band] = Flaw.Missing;
            }
            else if (value == 0 && !screen.Limits.Values[band].IsGarbage
                && (IsDeadLine(row, column, band, 1, 0) || IsDeadLine(row, column, band, 0, 1)))
            {
                spectrum.Flaws[band] = Flaw.Dead;
            }
        }
    }

    /// <summary>
    /// Whether a pixel is rare ground, such as an island in a dark sea: far brighter than the scene in several bands, as the pixels
    /// around it are too. The scene's limits say nothing of it, so such values lose their marks.
    /// </summary>
    public bool IsRareGround(Worker worker, int row, int column, in Spectrum spectrum)
    {
        ReadOnlySpan<BandLimits> limits = screen.Limits.Values;
        int spilt = 0;
        for (int band = 0; band < limits.Length; band++)
        {
            if (spectrum.Values[band] > limits[band].High + limits[band].Level && spectrum.Flaws[band] is Flaw.None or Flaw.Wild)
            {
                Read(worker);
                bool spills = Spills(row, column, band, 1, 0) && Spills(row, column, band, 0, 1);
                spectrum.Flaws[band] = spills ? Flaw.None : spectrum.Flaws[band];
                spilt += spills ? 1 : 0;
            }
        }

        return spilt > limits.Length / 8;
    }

    /// <summary>For few bands: marks the hot and the dead values of a pixel.</summary>
    public void MarkFlaws(Worker worker, int row, int column, in Spectrum spectrum)
    {
        ReadOnlySpan<BandLimits> limits = screen.Limits.Values;
        spectrum.Bridge();
        for (int band = 0; band < limits.Length && screen.MostLost > 0; band++)
        {
            float value = spectrum.Values[band], predicted = value - screen.Residual(spectrum.Values, band);
            if (spectrum.Flaws[band] != Flaw.None)
            {
                continue;
            }

            if (value == 0 && predicted > limits[band].ZeroLimit && (IsOrdinaryElse(spectrum, band, predicted) || IsThin(worker, row, column, band)))
            {
                spectrum.Flaws[band] = Flaw.Dead;
            }
            else if (value > limits[band].High + limits[band].Level && IsThin(worker, row, column, band))
            {
                spectrum.Flaws[band] = Flaw.Wild;
            }
        }
    }

    private readonly int Step => _window.Rows * _window.Columns;

    /// <summary>Whether a neighbour along an axis is above the usual too. A marker repeats its very value, and light does not.</summary>
    private readonly bool Spills(int row, int column, int band, int down, int across)
    {
        float own = At(band, _window.IndexOf(row, column)), high = screen.Limits.Values[band].High / screen.Limits.Values[band].Level;
        for (int side = -1; side <= 1; side += 2)
        {
            float next = At(band, IndexOf(row, column, side * down, side * across));
            next = next == own ? At(band, IndexOf(row, column, 2 * side * down, 2 * side * across)) : next;
            if (next != own && next - high > 2 * LeastSpill * (own - high))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether a band holds the fill all the way to a pixel nearby that holds it in every band.</summary>
    private readonly bool LeadsToFill(int row, int column, int band)
    {
        foreach ((int down, int across) in Directions)
        {
            for (int step = 1; step <= Reach && IndexOf(row, column, step * down, step * across) is int index && IsFill(band, index); step++)
            {
                int others = 0;
                while (others < screen.Count && IsFill(others, index))
                {
                    others++;
                }

                if (others == screen.Count)
                {
                    return true;
                }
            }
        }

        return false;
    }

    private readonly bool IsFill(int band, int index) => _values[(screen.Bands.Values[band] * Step) + index] == screen.Flat.Values[0].Value;

    /// <summary>Whether a band has no value along a line that is at most two pixels wide.</summary>
    private readonly bool IsDeadLine(int row, int column, int band, int down, int across)
    {
        bool dead = true;
        for (int step = -Reach; step <= Reach && dead; step++)
        {
            (int y, int x) = (step * down, step * across);
            dead = !(Math.Abs(At(band, IndexOf(row, column, y, x))) > 0)
                && (At(band, IndexOf(row, column, y + across, x + down)) != 0 || At(band, IndexOf(row, column, y - across, x - down)) != 0)
                && At(band, IndexOf(row, column, y + (2 * across), x + (2 * down))) != 0
                && At(band, IndexOf(row, column, y - (2 * across), x - (2 * down))) != 0;
        }

        return dead;
    }

    /// <summary>Water is dark in several bands. A zero among values that are all ordinary is not water.</summary>
    private readonly bool IsOrdinaryElse(in Spectrum spectrum, int band, float predicted)
    {
        ReadOnlySpan<BandLimits> limits = screen.Limits.Values;
        bool ordinary = limits.Length >= PredictiveBands && predicted > LimitFit.SpikeShare * limits[band].Level;
        for (int other = 0; other < limits.Length; other++)
        {
            ordinary &= other == band || (spectrum.Values[other] > limits[other].Low && spectrum.Values[other] != 0);
        }

        return ordinary;
    }

    /// <summary>Whether one band alone stands out, and spills nothing: as a point, or as a line of one value along a row or a column.</summary>
    private bool IsThin(Worker worker, int row, int column, int band)
    {
        Read(worker);
        (bool inRow, bool inColumn) = (IsThinAlong(row, column, band, 0, 1), IsThinAlong(row, column, band, 1, 0));
        return (inRow && (inColumn || IsStuckAlong(row, column, band, 1, 0))) || (inColumn && IsStuckAlong(row, column, band, 0, 1));
    }

    private readonly bool IsStuckAlong(int row, int column, int band, int down, int across) => At(band, _window.IndexOf(row, column)) is var own
        && (At(band, IndexOf(row, column, down, across)) == own || At(band, IndexOf(row, column, -down, -across)) == own);

    private readonly bool IsThinAlong(int row, int column, int band, int down, int across)
    {
        int own = _window.IndexOf(row, column);
        int back = At(band, IndexOf(row, column, -down, -across)) == At(band, own) ? -2 : -1;
        int forth = At(band, IndexOf(row, column, down, across)) == At(band, own) ? 2 : 1;
        (int before, int after) = (IndexOf(row, column, back * down, back * across), IndexOf(row, column, forth * down, forth * across));
        (int farBefore, int farAfter) =
            (IndexOf(row, column, (back - 1) * down, (back - 1) * across), IndexOf(row, column, (forth + 1) * down, (forth + 1) * across));
        (before, after) = MeasuredOf(band, before, after);
        (farBefore, farAfter) = MeasuredOf(band, farBefore, farAfter);
        float excess = At(band, own) - ((At(band, before) + At(band, after)) / 2), spill = 0, texture = 0;
        bool thin = Math.Abs(At(band, before) - At(band, after)) < Math.Abs(excess);
        for (int other = 0; other < screen.Count && thin; other++)
        {
            // What all bands show beside the pixel is the ground's texture.
            float near = (At(other, before) + At(other, after)) / 2, rise = near - ((At(other, farBefore) + At(other, farAfter)) / 2);
            spill += other == band ? rise / excess : 0;
            texture += other == band || float.IsNaN(rise) ? 0 : rise / excess / (screen.Count - 1);
            thin = other == band || !(Alone * (At(other, own) - near) / excess > 1);
        }

        return thin && (At(band, own) == 0 || spill - Math.Max(texture, 0) < LeastSpill);
    }

    /// <summary>Two opposite pixels, of which one stands in for the other where that is missing.</summary>
    private readonly (int, int) MeasuredOf(int band, int first, int second) =>
        (float.IsNaN(At(band, first)) ? second : first, float.IsNaN(At(band, second)) ? first : second);

    private readonly float At(int band, int index) => _values[(screen.Bands.Values[band] * Step) + index] / screen.Limits.Values[band].Level;

    /// <summary>The pixel at an offset, or at the opposite one where that is past the image.</summary>
    private readonly int IndexOf(int row, int column, int down, int across)
    {
        return _window.IndexOf(Inside(row, down, source.Shape.Rows), Inside(column, across, source.Shape.Columns));

        static int Inside(int place, int offset, int size) => Math.Clamp((uint)(place + offset) < (uint)size ? place + offset : place - offset, 0, size - 1);
    }

    // Most blocks never ask.
    private void Read(Worker worker)
    {
        if (_values.IsEmpty)
        {
            _values = worker.Arena.TakeUncleared<float>(Step * source.Shape.Bands);
            source.Read(worker, _window, _values);
        }
    }
}
