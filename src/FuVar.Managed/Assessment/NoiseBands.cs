using FuVar.Spatial;

namespace FuVar.Assessment;

/// <summary>Finds the bands that hold only noise, as where water vapour absorbs. No method can predict them, and they would rule every score.</summary>
internal static class NoiseBands
{
    private const int Side = 48, FewestPairs = 100;

    // Ground makes neighbouring pixels alike. A band of noise has less than this share of the typical band's correlation.
    private const double LeastShare = 1.0 / 3, LeastTypical = 0.3;

    /// <summary>Counted from 0, from a window in the middle of the cube.</summary>
    public static int[] Find(IRasterSource cube)
    {
        RasterWindow window = Windows.Centred(new Place(cube.Shape.Rows / 2, cube.Shape.Columns / 2), Side, cube.Shape.Extent);
        double[] alike = [.. cube.ValuesIn(window).Chunk((int)window.PixelCount).Select(band => Correlation(band, window.Columns))];
        double[] known = [.. alike.Where(double.IsFinite).Order()];
        double typical = known.Length > 0 ? known[known.Length / 2] : 0;
        return [.. Enumerable.Range(0, alike.Length).Where(band => typical > LeastTypical && alike[band] < LeastShare * typical)];
    }

    /// <summary>Of each pixel with the one below it. NaN if too few were measured.</summary>
    private static double Correlation(float[] band, int columns)
    {
        (float Upper, float Lower)[] pairs = [.. band.Zip(band.Skip(columns)).Where(pair => float.IsFinite(pair.First + pair.Second))];
        double mean = pairs.Length < FewestPairs ? double.NaN : pairs.Average(pair => (pair.Upper + (double)pair.Lower) / 2);
        double power = pairs.Sum(pair => Math.Pow(pair.Upper - mean, 2) + Math.Pow(pair.Lower - mean, 2));
        return 2 * pairs.Sum(pair => (pair.Upper - mean) * (pair.Lower - mean)) / power;
    }
}
