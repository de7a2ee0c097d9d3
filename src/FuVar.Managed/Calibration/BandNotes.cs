using FuVar.Inputs;
using FuVar.Inputs.Placing;
using FuVar.Memory;
using FuVar.Spatial;
using static System.FormattableString;

namespace FuVar.Calibration;

/// <summary>What was found of single pixels and groups of bands, for the user.</summary>
internal static class BandNotes
{
    /// <param name="model">Fitted.</param>
    /// <param name="bands">The cube's selected bands, as it numbers them.</param>
    /// <param name="findings">Gets the sentences.</param>
    public static void Tell(InputModel model, ReadOnlySpan<int> bands, Findings findings)
    {
        using var arena = new Arena();
        for (int group = 0; group < model.Placements.Rows; group++)
        {
            CubePlacement main = model.Placement(arena), own = model.Placement(arena, group);
            if (group > 0 && !own.Group.IsNative)
            {
                string members = Runs(bands.ToArray().Where((_, i) => model.GroupOfBand.Values[i] == group));
                Place apart = own.Facts.Offset - main.Facts.Offset;
                findings.Notes.Add(
                    Invariant($"The cube's bands {members} lie {apart.Y:0.00} down and {apart.X:0.00} right of the others, ")
                    + Invariant($"in fine pixels, and their PSF is {own.Facts.Sigma.Length / main.Facts.Sigma.Length:0.00} times as wide, ")
                    + "as a second detector's may. They were brought to the place and the PSF of the others.");
            }

            if (own.Group.Jitter > 0 && (group == 0 || main.Group.Jitter == 0))
            {
                findings.Notes.Add(
                    "The cube seems to have been put on the map by nearest neighbour, "
                    + Invariant($"from a grid turned by {Math.Abs(own.Group.Sensor.Degrees):0} degrees. ")
                    + Invariant($"Its pixels lay about {own.Group.Jitter:0.00} of their size from their places, and were put back."));
            }
        }

        if (model.FineShifts.Values is [var first, ..] shifts && shifts.ContainsAnyExcept(first))
        {
            Bounds spread = shifts.ToArray().Aggregate(Bounds.Empty, (bounds, shift) => bounds.With(shift));
            findings.Notes.Add(Invariant($"The fine image's bands lie up to {(spread.Most - spread.Least).Longer:0.0} pixels apart, and were moved together."));
        }
    }

    /// <summary>Bands that are counted from 0, as the user counts them: "3-7, 9".</summary>
    public static string Runs(IEnumerable<int> bands)
    {
        List<(int First, int Last)> runs = [];
        foreach (int band in bands.Order())
        {
            if (runs.Count > 0 && runs[^1].Last == band)
            {
                runs[^1] = (runs[^1].First, band + 1);
            }
            else
            {
                runs.Add((band + 1, band + 1));
            }
        }

        return string.Join(", ", runs.Select(run => run.First == run.Last ? Invariant($"{run.First}") : Invariant($"{run.First}-{run.Last}")));
    }
}
