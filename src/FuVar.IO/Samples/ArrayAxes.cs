namespace FuVar.IO.Samples;

/// <summary>Which axes of a stored array run over bands, rows and columns. A single band has no axis: −1.</summary>
internal readonly record struct ArrayAxes(int Band, int Row, int Column)
{
    public static ArrayAxes Of(BandAxis axis) => axis switch { BandAxis.First => new(0, 1, 2), BandAxis.Middle => new(1, 0, 2), _ => new(2, 0, 1) };

    /// <summary>Whether a variable's name says that it holds band centres.</summary>
    public static bool NamesWavelengths(string name) =>
        name.ToLowerInvariant() is var word && (word is "wl" or "wvl" or "wv" or "wave" or "lambda"
            || (word.Contains("wavelen", StringComparison.Ordinal) && !word.Contains("good", StringComparison.Ordinal)));

    /// <summary>The one axis of three whose length is that of a list of wavelengths, if there is just one.</summary>
    public static BandAxis? Matching(IReadOnlyList<long> sizes, IEnumerable<long> listLengths) =>
        Enumerable.Range(0, 3).Where(axis => listLengths.Contains(sizes[axis])).ToArray() is [int only] ? (BandAxis)only : null;

    public RasterShape ShapeOf(string name, IReadOnlyList<long> sizes) => RasterLimits.Require(name, sizes[Row], sizes[Column], Band < 0 ? 1 : sizes[Band]);
}
