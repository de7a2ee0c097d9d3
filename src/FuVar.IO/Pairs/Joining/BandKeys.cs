using FuVar.IO.Sensors;

namespace FuVar.IO.Pairs;

/// <summary>What tells each band of several files from the others: a sensor's name for it, or its wavelength. Empty where nothing does.</summary>
internal sealed class BandKeys
{
    // A new calibration moves a band by a small share of the step to the next, and of its own wavelength.
    private const double ShareOfStep = 0.4, ShareOfWavelength = 0.01;

    private readonly Dictionary<PlacedImage, string[]> _keys = new(ReferenceEqualityComparer.Instance);

    public BandKeys(IEnumerable<PlacedImage> images)
    {
        List<IReadOnlyList<double>> calibrations = [];
        foreach (PlacedImage image in images)
        {
            IReadOnlyList<double> own = image.Metadata.Wavelengths;
            IReadOnlyList<double>? earlier = own.Count > 1 ? calibrations.Find(other => AreSameBands(other, own)) : own;
            calibrations.AddRange(earlier is null ? [own] : []);
            _keys[image] = KeysOf(image, earlier ?? own);
        }
    }

    public string[] Of(PlacedImage image) => _keys[image];

    private static bool AreSameBands(IReadOnlyList<double> one, IReadOnlyList<double> other)
    {
        double[] steps = [.. one.Zip(one.Skip(1), (centre, next) => Math.Abs(next - centre)).Order()];
        return one.Count == other.Count && one.Zip(other).All(band =>
            Math.Abs(band.First - band.Second) <= Math.Min(ShareOfStep * steps[steps.Length / 2], ShareOfWavelength * band.First));
    }

    private static string[] KeysOf(PlacedImage image, IReadOnlyList<double> wavelengths)
    {
        IReadOnlyList<string> names = !image.IsProduct && BandName.CountFromOne(image.Metadata.BandNames) ? [] : image.Metadata.BandNames;
        return
        [
            .. Enumerable.Range(0, image.Shape.Bands).Select(band =>
                (image.Shape.Bands == 1 && !image.IsProduct ? SensorPreset.KeyOf(image.Stem) : null)
                ?? (band < wavelengths.Count ? FormattableString.Invariant($"{wavelengths[band]:0} nm") : null)
                ?? (band < names.Count ? SensorPreset.KeyOf(names[band]) : null)
                ?? ""),
        ];
    }
}
