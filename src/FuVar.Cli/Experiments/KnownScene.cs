using FuVar.IO;
using FuVar.IO.Sensors;

namespace FuVar.Cli.Experiments;

/// <summary>A problem and its truth, in memory so that no method's time includes reading.</summary>
/// <param name="Name">For titles.</param>
/// <param name="Problem">All that a method may see.</param>
/// <param name="Reference">The true Zh, band-sequential.</param>
/// <param name="LaterReference">The true Zm, if it is known.</param>
internal sealed record KnownScene(string Name, FusionProblem Problem, Cube Reference, Cube? LaterReference)
{
    /// <summary>The files that it was read from.</summary>
    public IReadOnlyList<string> Files { get; init; } = [];

    /// <summary>Fine pixels per coarse pixel; the geometric mean where the axes differ.</summary>
    public double Ratio => Math.Sqrt(Problem.Geometry is { } geometry
        ? geometry.Y.Ratio * geometry.X.Ratio
        : (double)Reference.Shape.Extent.PixelCount / Problem.Hyperspectral.Shape.Extent.PixelCount);

    public double[] Wavelengths => Problem.Wavelengths.ToArray();

    /// <summary>Reads a folder. A sensor table that it lacks, or that is to be ignored, is left for the methods to estimate.</summary>
    public static KnownScene Load(SceneFolder folder, bool ignoreSensors, Terminal terminal)
    {
        // Every method is scored on the ground that the pair shares by its map positions, wherever it then finds the cube.
        using ImagePair pair = ImagePair.From(
            new ImageInput(folder.Require(SceneFolder.Hyperspectral)), new ImageInput(folder.Require(SceneFolder.Multispectral)), new() { SearchMargin = 0 });
        RasterShape shape = pair.Problem.Multispectral.Shape with { Bands = pair.Problem.Hyperspectral.Shape.Bands };
        List<string> files = [.. pair.Files, folder.Response, folder.Psf];
        pair.Notes.Except(pair.Warnings).ToList().ForEach(terminal.Note);
        pair.Warnings.ToList().ForEach(terminal.Warn);
        FusionProblem problem = pair.Problem with
        {
            CutToCoverage = false,
            Hyperspectral = Cube.Load(pair.Problem.Hyperspectral),
            Multispectral = Cube.Load(pair.Problem.Multispectral),
            Response = Has(folder.Response) ? SpectralResponse.Load(folder.Response, pair.Bands).Weights : default,
            PointSpread = Has(folder.Psf) ? PointSpreadFile.Load(folder.Psf) : null,
        };
        return new KnownScene(
            folder.Name, problem, Truth(folder.Require(SceneFolder.Reference)), folder.Find(SceneFolder.LaterReference) is { } later ? Truth(later) : null)
        {
            Files = files,
        };

        bool Has(string table)
        {
            if (!ignoreSensors && !File.Exists(table))
            {
                terminal.Note($"There is no {table}, so each method estimates it.");
            }

            return !ignoreSensors && File.Exists(table);
        }

        Cube Truth(string path)
        {
            using RasterFile file = RasterFile.Open(path);
            files.AddRange(file.Files);
            return file.Shape == shape
                ? Cube.Load(file)
                : throw new FusionInputException($"{path} is {file.Shape}, but the pair fuses to {shape} (rows × columns × bands).");
        }
    }
}
