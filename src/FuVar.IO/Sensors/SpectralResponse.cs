using System.Globalization;
using System.Numerics.Tensors;

namespace FuVar.IO.Sensors;

/// <summary>How the multispectral bands weigh the hyperspectral ones, from a file or a preset.</summary>
public sealed class SpectralResponse
{
    // Shares of a curve that the cube's bands cover: below the first it is dropped, and below the second remarked on.
    private const double LeastCover = 0.4, FullCover = 0.9;

    private SpectralResponse(double[] weights, List<string> notes) => (Weights, Notes) = (weights, notes);

    /// <summary>The sensors that <see cref="Load"/> knows by name.</summary>
    public static IReadOnlyList<string> Presets { get; } = [.. SensorPreset.All.Select(preset => preset.Name)];

    /// <summary>
    /// For <see cref="FusionProblem.Response"/>: a row per multispectral band, holding a weight per hyperspectral band.
    /// A band that the cube does not cover has a row of zeros.
    /// </summary>
    public ReadOnlyMemory<double> Weights { get; }

    /// <summary>Sentences for the user: which bands were taken and why, and which were left out.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>Reads a preset's name, a matrix or table of curves in a text file, or <c>file.mat:variable</c>.</summary>
    /// <exception cref="FusionInputException">The source is unreadable or ambiguous, or does not fit the bands.</exception>
    public static SpectralResponse Load(string source, SensorBands bands)
    {
        ArgumentNullException.ThrowIfNull(source);
        ArgumentNullException.ThrowIfNull(bands);
        SensorPreset? preset = File.Exists(source) ? null : SensorPreset.Find(source);
        if (preset is null && !Path.Exists(source) && source.AsSpan().IndexOfAny(@"./\") < 0)
        {
            throw new FusionInputException($"The response \"{source}\" is neither a file nor one of {string.Join(", ", Presets)} and estimate.");
        }

        var notes = new List<string>();
        ResponseTable table = preset is null ? ResponseTable.Read(source, bands, notes) : new(preset.Curves);
        double[] weights = table.Matrix is { } matrix
            ? FromMatrix(matrix, bands, source, notes)
            : FromCurves(table.Curves, preset, bands, preset?.Name ?? source, notes);
        return weights.Any(weight => weight > 0)
            ? new SpectralResponse(weights, notes)
            : throw new FusionInputException(
                $"{source} gives no multispectral band any weight on the hyperspectral bands. Check the wavelengths of both, "
                + $"or use {SettingNames.EstimatedResponse}.");
    }

    private static double[] FromMatrix(NumericTable matrix, SensorBands bands, string source, List<string> notes)
    {
        IReadOnlyList<string> names = matrix.RowNamesOrPositions;
        (int[] chosen, string reason) = new BandChoice(source, names, null).Choose(bands, isPreset: false, notes);
        notes.Add(
            $"Response: the matrix in {source}, bands {string.Join(", ", chosen.Select(band => band == BandChoice.None ? "none" : names[band]))} ({reason}).");
        return [.. chosen.SelectMany(band => band == BandChoice.None ? new double[matrix.Columns] : matrix.Row(band))];
    }

    private static double[] FromCurves(IReadOnlyList<ResponseCurve> curves, SensorPreset? preset, SensorBands bands, string source, List<string> notes)
    {
        int columns = bands.HyperspectralCount;
        if (bands.Wavelengths.Count != columns)
        {
            throw new FusionInputException(
                $"{source} gives response curves, which need the wavelength of every hyperspectral band, and the image has none. Give a response matrix, "
                + $"or use {SettingNames.EstimatedResponse}.");
        }

        var instrument = preset is null ? SensorPreset.Recognise(curves) : (preset, [.. Enumerable.Range(0, curves.Count)]);
        (int[] chosen, string reason) = new BandChoice(source, [.. curves.Select(curve => curve.Name)], instrument)
            .Choose(bands, preset is not null, notes);
        notes.Add(
            $"Response: {source}, bands {string.Join(", ", chosen.Select(band => band == BandChoice.None ? "none" : Describe(curves[band])))} ({reason}).");

        var resampler = new CurveResampler(bands.Wavelengths, bands.Widths);
        double[] weights = new double[chosen.Length * columns];
        foreach ((int row, int band) in chosen.Index().Where(choice => choice.Item != BandChoice.None))
        {
            Span<double> rowWeights = weights.AsSpan(row * columns, columns);
            double cover = resampler.Resample(curves[band], rowWeights);
            TensorPrimitives.Multiply(rowWeights, cover < LeastCover ? 0 : 1 / cover, rowWeights);
            if (cover < FullCover)
            {
                notes.Add(string.Create(
                    CultureInfo.InvariantCulture,
                    $"The hyperspectral bands cover {100 * cover:0}% of {Describe(curves[band])}, "
                    + $"so multispectral band {row + 1} is {(cover < LeastCover ? "left out" : "modelled by that part")}."));
            }
        }

        return weights;
    }

    private static string Describe(ResponseCurve curve) => string.Create(CultureInfo.InvariantCulture, $"{curve.Name} at {curve.Passband.Centre:0} nm");
}
