using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Kernels;

namespace FuVar.Inputs.Screening;

/// <summary>The closer look at one pixel, which ends in keeping it, mending some of its bands, or leaving it out.</summary>
internal struct PixelExaminer(Worker worker, PixelScreen screen, int imageColumns)
{
    private readonly Spectrum _spectrum = new(worker.Arena, screen);
    private readonly FlatRule _flat = screen.OnlyFillsGaps ? default : screen.Flat.Values[0];
    private BandInference _inference = new(worker.Arena, screen);

    /// <summary>Mends the pixel in place, or returns false if it is to be left out.</summary>
    [MethodImpl(Simd.Hot)]
    public bool Keeps(in Planes planes, int row, int column, PixelSigns signs, ref Surroundings surroundings, ref FlawLog log)
    {
        Span<float> pixel = planes.From(row, column);
        if (screen.OnlyFillsGaps)
        {
            if (_spectrum.Gather(pixel, planes.Step) && _spectrum.Lost is > 0 and int gaps && gaps <= screen.MostLost)
            {
                Mend(pixel, planes.Step, ref log.Tally);
            }

            return true;
        }

        if ((signs & PixelSigns.Varies) == 0 && pixel[screen.Bands.Values[0] * planes.Step] == _flat.Value)
        {
            log.Tally.AddFill(_flat.Value);
            return false;
        }

        if (!_spectrum.Gather(pixel, planes.Step) || screen.Confirmed.Values.BinarySearch(((long)row * imageColumns) + column) >= 0)
        {
            return true;
        }

        if (_spectrum.FlatValue() is var flat && _flat.IsFill(flat))
        {
            log.Tally.AddFill(flat);
            Doubt(row, column, screen.Brightness(pixel, planes.Step), ref log);
            return false;
        }

        if ((signs & PixelSigns.Odd) != 0)
        {
            MarkFlaws(row, column, ref surroundings);
        }

        int lost = _spectrum.Lost;
        float brightness = (signs & PixelSigns.Odd) != 0 ? _spectrum.SoundBrightness() : 0;
        if (brightness > ScreenedStage.Glaring && surroundings.IsLone(worker, row, column))
        {
            log.Tally.HotPixels++;
            Doubt(row, column, brightness, ref log);
            return false;
        }

        if (lost > screen.MostLost)
        {
            // With few bands, a pixel that is only saturated still shows where a bright thing lies.
            bool kept = !screen.HasManyBands && _spectrum.Flaws.Span.Count(Flaw.Saturated) == lost;
            log.Tally.SparsePixels += kept ? 0 : 1;
            return kept;
        }

        if (lost > 0)
        {
            Mend(pixel, planes.Step, ref log.Tally);
        }

        return true;
    }

    private static void Doubt(int row, int column, float brightness, ref FlawLog log)
    {
        if (brightness > ScreenedStage.Outstanding)
        {
            log.Add(new Suspect(row, column, brightness));
        }
    }

    private readonly void MarkFlaws(int row, int column, ref Surroundings surroundings)
    {
        _spectrum.MarkOutOfRange();
        surroundings.MarkByPlace(worker, row, column, _spectrum);
        if (surroundings.IsRareGround(worker, row, column, _spectrum))
        {
            return;
        }

        if (screen.HasManyBands)
        {
            _spectrum.MarkSpikes();
        }
        else
        {
            surroundings.MarkFlaws(worker, row, column, _spectrum);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Mend(Span<float> pixel, int planeStep, ref FlawTally tally)
    {
        ReadOnlySpan<Flaw> flaws = _spectrum.Flaws;
        tally.MissingValues += flaws.Count(Flaw.Missing);
        tally.WildValues += flaws.Count(Flaw.Wild);
        tally.DeadValues += flaws.Count(Flaw.Dead);
        tally.SaturatedValues += flaws.Count(Flaw.Saturated);

        // A small scene that was fitted whole and sound has no precision. Other pixels, solved with its model, are bridged.
        if (screen.Precision.Rows > 0)
        {
            _inference.Infer(_spectrum);
        }
        else
        {
            _spectrum.Bridge();
        }

        for (int i = 0; i < flaws.Length; i++)
        {
            if (flaws[i] != Flaw.None)
            {
                pixel[screen.Bands.Values[i] * planeStep] = _spectrum.Values[i];
            }
        }
    }
}
