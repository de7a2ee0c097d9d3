namespace FuVar.Calibration.Response;

/// <summary>Where the bands of common multispectral images lie: guesses that the pair can confirm or reject.</summary>
internal static class BandLayouts
{
    // What a layout must gain per band, in logarithms of the misfit, over a sensor's usual stack. After a strong change
    // all layouts fit about alike, and the most common one must then win.
    private const double Reordered = 0.2, Simulated = 0.3;

    // With fewer bands a cube's own bands are broad, and one of them stands for a multispectral band.
    private const int NarrowBands = 24;

    // B1 to B8, B8A, and B9 to B12.
    private static readonly Band[] Sentinel2 =
    [
        new(443, 20), new(492.5, 65), new(559.5, 35), new(665, 30), new(704, 14), new(740, 14), new(782, 19), new(833, 105), new(864.5, 21),
        new(944, 20), new(1375, 29), new(1612, 92), new(2195, 180),
    ];

    private static readonly Band[] Oli = [new(443, 16), new(482, 60), new(561, 57), new(655, 37), new(865, 28), new(1609, 85), new(2200, 187)];

    private static readonly Band[] ThematicMapper = [new(483, 70), new(560, 80), new(660, 60), new(835, 130), new(1650, 200), new(2215, 270)];

    private static readonly Band[] Ali =
        [new(442, 20), new(483, 63), new(566, 76), new(660, 59), new(790, 31), new(866, 45), new(1245, 90), new(1639, 185), new(2225, 277)];

    private static readonly Band[] Camera = [new(610, 80), new(540, 90), new(465, 80)];

    private static readonly (Band[] Bands, double Rarity)[] Stacks =
    [
        (Sentinel2, 0),
        ([.. Sentinel2[..10], .. Sentinel2[11..]], 0),
        ([.. Sentinel2[..8], Sentinel2[9], .. Sentinel2[11..]], 0),
        ([.. Sentinel2[1..9], .. Sentinel2[11..]], 0),
        ([.. Sentinel2[1..4], Sentinel2[7]], 0),
        (Oli, 0),
        (Oli[1..], 0),
        (Ali, 0),
        (Camera, 0),
        (Oli[1..5], Reordered),
        (ThematicMapper, Reordered),

        // As file names sort, with B8A last; the 10 m bands before the 20 m ones; and red first, as in a picture.
        ([.. Sentinel2[..8], .. Sentinel2[9..], Sentinel2[8]], Reordered),
        ([.. Sentinel2[..8], Sentinel2[9], .. Sentinel2[11..], Sentinel2[8]], Reordered),
        ([.. Sentinel2[1..8], .. Sentinel2[11..], Sentinel2[8]], Reordered),
        ([.. Sentinel2[1..4], Sentinel2[7], .. Sentinel2[4..7], Sentinel2[8], .. Sentinel2[11..]], Reordered),
        ([Sentinel2[3], Sentinel2[2], Sentinel2[1], Sentinel2[7]], Reordered),
        ([Sentinel2[3], Sentinel2[2], Sentinel2[1]], Reordered),
        (Sentinel2[1..4], Reordered),
    ];

    /// <summary>The usual stacks, and after them bands that share the spectrum evenly, as in simulated images.</summary>
    public static int Count => Stacks.Length + 1;

    /// <summary>By how much per band the layout must fit better than a usual one.</summary>
    public static double Rarity(int layout) => layout < Stacks.Length ? Stacks[layout].Rarity : Simulated;

    /// <summary>Writes each multispectral band's run of hyperspectral bands; false if the layout does not apply.</summary>
    public static bool TryPlace(int layout, ReadOnlySpan<double> wavelengths, int bands, Span<Passband> passbands)
    {
        if (layout == Stacks.Length)
        {
            for (int band = 0; band < passbands.Length; band++)
            {
                passbands[band] = EvenShare(band, passbands.Length, bands);
            }

            return true;
        }

        bool applies = Stacks[layout].Bands.Length == passbands.Length && !wavelengths.IsEmpty;
        for (int band = 0; applies && band < passbands.Length; band++)
        {
            applies = TryCover(wavelengths, Stacks[layout].Bands[band], out passbands[band]);
        }

        return applies;
    }

    /// <summary>Writes the weights, of any sum, of a band that was placed: how much of each hyperspectral band's stretch of the spectrum it covers.</summary>
    public static void Weigh(int layout, int band, Passband placed, ReadOnlySpan<double> wavelengths, Span<double> weights)
    {
        double sum = 0;
        if (layout < Stacks.Length && wavelengths.Length >= NarrowBands)
        {
            // A stretch reaches half-way to the next band, but not across a gap in the spectrum.
            (double centre, double width) = Stacks[layout].Bands[band];
            double reach = (wavelengths[^1] - wavelengths[0]) / wavelengths.Length;
            for (int i = 0; i < weights.Length; i++)
            {
                double below = (wavelengths[i] - wavelengths[Math.Max(i - 1, 0)]) / 2;
                double above = (wavelengths[Math.Min(i + 1, weights.Length - 1)] - wavelengths[i]) / 2;
                double from = Math.Max(wavelengths[i] - Math.Min(below, reach), centre - (width / 2));
                sum += weights[i] = Math.Max(Math.Min(wavelengths[i] + Math.Min(above, reach), centre + (width / 2)) - from, 0);
            }
        }

        if (sum == 0)
        {
            weights[placed.First..placed.End].Fill(1);
        }
    }

    public static Passband EvenShare(int band, int fineBands, int bands)
    {
        int first = band * bands / fineBands;
        return new Passband(first, Math.Max(((band + 1) * bands / fineBands) - first, 1));
    }

    // The bands inside the passband or, where it falls between bands or in a narrow gap, the nearest one.
    private static bool TryCover(ReadOnlySpan<double> wavelengths, Band wanted, out Passband passband)
    {
        // Of the wavelength: as wide as the runs of bands that are removed around water absorption.
        const double Slack = 0.07;
        (double centre, double width) = wanted;
        int nearest = 0, first = 0, count = 0;
        for (int band = 0; band < wavelengths.Length; band++)
        {
            nearest = Math.Abs(wavelengths[band] - centre) < Math.Abs(wavelengths[nearest] - centre) ? band : nearest;
            first += wavelengths[band] < centre - (width / 2) ? 1 : 0;
            count += Math.Abs(wavelengths[band] - centre) <= width / 2 ? 1 : 0;
        }

        passband = count > 0 && wavelengths.Length >= NarrowBands ? new Passband(Math.Min(first, wavelengths.Length - count), count) : new Passband(nearest, 1);
        return Math.Abs(wavelengths[nearest] - centre) < Slack * centre;
    }

    /// <summary>In nanometres, between the sensor's copies where they differ.</summary>
    private readonly record struct Band(double Centre, double Width);
}
