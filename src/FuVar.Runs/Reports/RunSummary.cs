using System.Globalization;
using FuVar.IO;
using FuVar.Runs.Inputs;
using static System.FormattableString;

namespace FuVar.Runs.Reports;

/// <summary>A run in a few plain lines. Lengths are in metres where the images lie on a map.</summary>
internal sealed class RunSummary(FuseInputs inputs, SceneModel model)
{
    // In fine pixels. Co-registration cannot tell a smaller shift from none.
    private const double LeastShift = 0.1;

    private readonly GroundScale? _ground = GroundScale.Of(inputs.MetadataOf(model).Georeference);

    /// <param name="relativeError">The expected error as a share of the cube's mean value, if the method gives one.</param>
    public IEnumerable<string> Lines(double? relativeError)
    {
        yield return Read();
        if (Placed(model.Alignment) is { } placed)
        {
            yield return placed;
        }

        // Where the images do not match, the error model has nothing to stand on.
        if (relativeError is { } error && model.Alignment.Matches)
        {
            yield return $"The expected error is about {Rounded(100 * error)}% of the cube's mean value.";
        }
    }

    private static string Rounded(double value) =>
        value.ToString(value >= 9.95 ? "0" : value >= 0.995 ? "0.#" : value >= 0.0995 ? "0.##" : "G2", CultureInfo.InvariantCulture);

    private static string Bands(int all, int dropped) => (dropped > 0 ? $"{all - dropped} of " : "") + (all == 1 ? "1 band" : $"{all} bands");

    private static string Date(RasterMetadata image) => image.AcquisitionTime is { } time ? Invariant($", {time.UtcDateTime:yyyy-MM-dd}") : "";

    // A part that is a tenth of the other adds nothing to the distance.
    private static string Toward(string unit, params (double Length, string Positive, string Negative)[] parts) => string.Join(" and ", parts
        .Where(part => Math.Abs(part.Length) >= 0.1 * parts.Max(other => Math.Abs(other.Length)))
        .Select(part => $"{Rounded(Math.Abs(part.Length))} {unit} {(part.Length < 0 ? part.Negative : part.Positive)}"));

    private string Read()
    {
        (AxisGeometry y, AxisGeometry x) = model.Geometry;
        string coarseSize = _ground is null ? $", {Rounded(Math.Sqrt(y.Ratio * x.Ratio))} times as coarse" : $" at {Length(Math.Sqrt(y.Ratio * x.Ratio))}";
        string fineSize = _ground is null ? "" : $" at {Length(1)}";
        string coarse = Bands(inputs.Problem.Hyperspectral.Shape.Bands, model.DroppedHyperspectralBands.Length) + coarseSize + Date(inputs.Pair.FusedMetadata);
        string fine = Bands(inputs.Problem.Multispectral.Shape.Bands, model.DroppedMultispectralBands.Length) + fineSize
            + Date(inputs.Pair.MultispectralMetadata);
        return $"Read {inputs.Pair.Kinds.Coarse ?? "a hyperspectral cube"} ({coarse}) and {inputs.Pair.Kinds.Fine ?? "a multispectral image"} ({fine}).";
    }

    private string? Placed(AlignmentReport found)
    {
        if (!found.IsMeasured)
        {
            return null;
        }

        string distortion = found.IsRegridded && found.FieldRange >= LeastShift ? $" Corrected a distortion of up to {Length(found.FieldRange)}." : "";
        if (double.Hypot(found.OffsetY, found.OffsetX) < LeastShift)
        {
            return $"The two images line up to within {Length(LeastShift)}{(distortion.Length > 0 ? " on average" : "")}.{distortion}";
        }

        (double east, double north) = _ground?.ToMetres(found.OffsetY, found.OffsetX) ?? default;
        string shift = _ground is null
            ? Toward("fine pixels", (found.OffsetX, "right", "left"), (found.OffsetY, "down", "up"))
            : Toward("m", (east, "east", "west"), (north, "north", "south"));

        // A PSF that is estimated takes up whatever offset was not moved. One that is given keeps its own centre.
        return found.IsMoved || found.IsRegridded || model.EstimatedSpread is not null
            ? $"Moved the cube {shift}, onto the multispectral image.{distortion}"
            : $"The multispectral image shows the cube's ground {shift} of its stated place; the given PSF decides where the result lies.";
    }

    private string Length(double finePixels) =>
        _ground is { } ground ? $"{Rounded(finePixels * Math.Sqrt(ground.PixelWidth * ground.PixelHeight))} m" : $"{Rounded(finePixels)} fine pixels";
}
