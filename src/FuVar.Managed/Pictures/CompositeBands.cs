namespace FuVar.Pictures;

/// <summary>The bands, counted from zero, that go to red, green and blue in the paper's two kinds of picture.</summary>
internal sealed record CompositeBands(int[] TrueColour, int[] Infrared)
{
    // An image with more bands than this is taken for a spectrometer's.
    private const int MostMultispectralBands = 20;

    private const double Shortest = 400, Longest = 2500;

    private static readonly double[] Visible = [660, 560, 450], ShortWave = [800, 1500, 2200], NearInfrared = [800, 660, 560];

    /// <summary>Red, green and blue of the first picture, and then of the second.</summary>
    public int[] All => [.. TrueColour, .. Infrared];

    /// <summary>Takes the nearest bands that hold a picture. Wavelengths (in nanometres) and flags may be empty.</summary>
    public static CompositeBands Choose(IRasterSource image, IReadOnlyList<double> wavelengths, IReadOnlyList<bool> badBands)
    {
        int count = image.Shape.Bands;
        int[] usable = [.. VaryingBands(image).Where(band => !badBands.ElementAtOrDefault(band))];
        usable = usable.Length > 0 ? usable : [.. Enumerable.Range(0, count)];
        if (wavelengths.Count == 0 && count <= MostMultispectralBands)
        {
            int[] first = count <= 3 ? [0, 1, 2] : [2, 1, 0], last = count > 5 ? [count - (count > 7 ? 4 : 3), count - 2, count - 1] : [count - 1, 2, 1];
            return new([.. first.Select(Closest)], [.. last.Select(Closest)]);
        }

        double[] centres = wavelengths.Count > 0
            ? [.. wavelengths]
            : [.. Enumerable.Range(0, count).Select(band => double.Lerp(Shortest, Longest, band / (count - 1.0)))];
        bool hasShortWave = usable.Max(band => centres[band]) > ShortWave[1] && Nearest(ShortWave).Distinct().Count() == 3;
        return new(Nearest(Visible), Nearest(hasShortWave ? ShortWave : NearInfrared));

        int Closest(int wanted) => usable.MinBy(band => Math.Abs(band - wanted));

        int[] Nearest(double[] targets) => [.. targets.Select(target => usable.MinBy(band => Math.Abs(centres[band] - target)))];
    }

    /// <summary>The centre of each multispectral band, from a response over bands of known wavelength; empty without either.</summary>
    public static double[] Centres(ReadOnlyMemory<double> response, IReadOnlyList<double> wavelengths) => wavelengths.Count == 0
        ? []
        : [.. response.ToArray().Chunk(wavelengths.Count)
            .Select(row => row.Sum() > 0 ? row.Zip(wavelengths, (weight, centre) => weight * centre).Sum() / row.Sum() : -Longest)];

    // Judged on a few rows, so that choosing costs no pass over a large image.
    private static IEnumerable<int> VaryingBands(IRasterSource image)
    {
        const int Probes = 16, Widest = 4096;
        (int rows, int columns, int bands) = image.Shape;
        int width = Math.Min(columns, Widest);
        var values = new float[width * bands];
        var ranges = Enumerable.Repeat((Low: float.PositiveInfinity, High: float.NegativeInfinity), bands).ToArray();
        for (int probe = 0; probe < Probes; probe++)
        {
            image.Read(new RasterWindow((int)((probe + 0.5) * rows / Probes), (columns - width) / 2, 1, width), values);
            for (int i = 0; i < values.Length; i++)
            {
                ref var range = ref ranges[i / width];
                range = (float.MinNumber(range.Low, values[i]), float.MaxNumber(range.High, values[i]));
            }
        }

        return Enumerable.Range(0, bands).Where(band => ranges[band].Low < ranges[band].High);
    }
}
