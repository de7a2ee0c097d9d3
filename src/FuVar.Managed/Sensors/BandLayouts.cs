namespace FuVar.Sensors;

/// <summary>Where the bands of common multispectral images lie: guesses that the pair can confirm or reject.</summary>
internal static class BandLayouts
{
    // Rough centres and widths in nanometres.
    private static readonly (double Centre, double Width)[] Sentinel2 =
    [
        (443, 20), (492, 65), (560, 35), (665, 30), (704, 15), (740, 15), (783, 20), (833, 105), (865, 20), (945, 20), (1374, 30), (1613, 90), (2200, 180),
    ];

    private static readonly (double Centre, double Width)[] Landsat = [(443, 16), (482, 60), (561, 57), (655, 37), (865, 28), (1609, 85), (2200, 187)];

    private static readonly (double Centre, double Width)[][] Stacks =
    [
        Sentinel2,
        [.. Sentinel2[..10], .. Sentinel2[11..]],
        [.. Sentinel2[..8], Sentinel2[9], .. Sentinel2[11..]],
        [.. Sentinel2[1..9], .. Sentinel2[11..]],
        [.. Sentinel2[1..4], Sentinel2[7]],
        Landsat,
        Landsat[1..],
        [(442, 20), (483, 63), (566, 76), (660, 59), (790, 31), (866, 45), (1245, 90), (1639, 185), (2225, 277)], // EO-1 ALI
    ];

    /// <summary>The usual stacks, and after them bands that share the spectrum evenly, as in simulated images.</summary>
    public static int Count => Stacks.Length + 1;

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

        bool applies = Stacks[layout].Length == passbands.Length && !wavelengths.IsEmpty;
        for (int band = 0; applies && band < passbands.Length; band++)
        {
            // The wavelengths are in nanometres or micrometres, or no layout applies.
            double unit = wavelengths[^1] < 100 ? 1e-3 : 1;
            applies = TryCover(wavelengths, Stacks[layout][band].Centre * unit, Stacks[layout][band].Width * unit, out passbands[band]);
        }

        return applies;
    }

    public static Passband EvenShare(int band, int fineBands, int bands)
    {
        int first = band * bands / fineBands;
        return new Passband(first, Math.Max(((band + 1) * bands / fineBands) - first, 1));
    }

    // The bands inside the passband or, where it falls between bands or in a narrow gap, the nearest one.
    private static bool TryCover(ReadOnlySpan<double> wavelengths, double centre, double width, out Passband passband)
    {
        // Of the wavelength: as wide as the runs of bands that are removed around water absorption.
        const double Slack = 0.07;
        int nearest = 0, first = 0, count = 0;
        for (int band = 0; band < wavelengths.Length; band++)
        {
            nearest = Math.Abs(wavelengths[band] - centre) < Math.Abs(wavelengths[nearest] - centre) ? band : nearest;
            first += wavelengths[band] < centre - (width / 2) ? 1 : 0;
            count += Math.Abs(wavelengths[band] - centre) <= width / 2 ? 1 : 0;
        }

        passband = count > 0 ? new Passband(Math.Min(first, wavelengths.Length - count), count) : new Passband(nearest, 1);
        return Math.Abs(wavelengths[nearest] - centre) < Slack * centre;
    }
}
