using FuVar.IO;
using FuVar.IO.Envi;
using FuVar.IO.Files;
using FuVar.IO.Pairs;
using FuVar.IO.Samples;
using FuVar.IO.Sensors;

namespace FuVar.Runs.Inputs;

/// <summary>A request's images, opened and aligned, with its response, point spread and endmembers.</summary>
internal sealed class FuseInputs : IDisposable
{
    private FuseInputs(InputRequest request, ImagePair pair, CancellationToken cancellation)
    {
        List<string> notes = [.. pair.Notes];
        (Request, Pair, Notes, Watch) = (request, pair, notes, new InputWatch(pair.Files, cancellation));
        (Response, PointSpread) = (UnlessEstimated(request.Response), UnlessEstimated(request.PointSpread));
        Problem = pair.Problem with
        {
            Multispectral = WithoutUnusedBands(),
            Response = Response is null ? default : LoadResponse(Response, notes),
            PointSpread = PointSpread is null ? null : PointSpreadFile.Load(PointSpread),
            Endmembers = request.Endmembers is null ? default : LoadEndmembers(request.Endmembers, notes, cancellation),
        };
        string?[] tables = [Response, PointSpread, request.Endmembers, request.Hyperspectral.Wavelengths];
        Files = [.. pair.Files, .. tables.OfType<string>().Select(name => InputFile.SplitVariable(name).File).Where(File.Exists), .. LibraryFiles(request.Endmembers)];
    }

    public InputRequest Request { get; }

    public ImagePair Pair { get; }

    public FusionProblem Problem { get; }

    public IReadOnlyList<string> Notes { get; }

    /// <summary>The file or preset that the response comes from; null if it is to be estimated.</summary>
    public string? Response { get; }

    /// <summary>Likewise for the point spread.</summary>
    public string? PointSpread { get; }

    public InputWatch Watch { get; }

    /// <summary>Every file that is read.</summary>
    public IReadOnlyList<string> Files { get; }

    public static FuseInputs Open(InputRequest request, CancellationToken cancellation)
    {
        var pair = ImagePair.Open(request.Hyperspectral, request.Multispectral, request.Alignment);
        try
        {
            return new FuseInputs(request, pair, cancellation);
        }
        catch
        {
            pair.Dispose();
            throw;
        }
    }

    public void Dispose() => Pair.Dispose();

    private static string? UnlessEstimated(string? source) => InputRequest.AsksForEstimate(source) ? null : source;

    private static string[] LibraryFiles(string? endmembers) => endmembers is not null && EnviLibrary.IsLibrary(endmembers) ? EnviLibrary.Read(endmembers).Files : [];

    // Classifications and quality layers are often stacked with the bands, and no method should take them for light.
    private IRasterSource WithoutUnusedBands()
    {
        IRasterSource image = Pair.Problem.Multispectral;
        IReadOnlyList<string> given = Request.MultispectralBands, names = given.Count > 0 ? given : Pair.MultispectralMetadata.BandNames;
        if (given.Count > 0 && given.Count != image.Shape.Bands)
        {
            throw new FusionInputException($"{Caller.Names("--ms-bands", "MultispectralBands")} lists {given.Count} bands, and the multispectral image has {image.Shape.Bands}. Name each in the file's order, with none for a band to leave out.");
        }

        bool[] unused = [.. names.Select(BandName.IsAuxiliary)];
        return unused.Contains(true) && unused.Contains(false) ? new ScreenedSource(image, Request.Multispectral.Paths[0], unused, null) : image;
    }

    private ReadOnlyMemory<double> LoadResponse(string source, List<string> notes)
    {
        var response = SpectralResponse.Load(source, Pair.Bands with { Selection = Request.MultispectralBands });
        notes.AddRange(response.Notes);
        return response.Weights;
    }

    private double[] LoadEndmembers(string source, List<string> notes, CancellationToken cancellation)
    {
        IRasterSource cube = Pair.Problem.Hyperspectral;
        double[] spectra = EndmemberFile.Load(source, Pair.FusedMetadata.Wavelengths, cube.Shape.Bands, notes);
        EndmemberFile.MatchUnits(source, spectra, BandStatistics.MeasureAll(cube, cancellation).Mean, notes);
        return spectra;
    }
}
