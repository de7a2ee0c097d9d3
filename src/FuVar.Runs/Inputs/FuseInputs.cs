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
        FusionProblem known = request.Known ?? pair.Problem;
        Problem = pair.Problem with
        {
            Response = !known.Response.IsEmpty || Response is null ? known.Response : LoadResponse(Response, notes),
            PointSpread = known.PointSpread ?? (PointSpread is null ? null : PointSpreadFile.Load(PointSpread)),
            Endmembers = !known.Endmembers.IsEmpty || request.Endmembers is null ? known.Endmembers : LoadEndmembers(request.Endmembers, notes, cancellation),
            BandResolutions = known.BandResolutions.IsEmpty ? pair.Problem.BandResolutions : known.BandResolutions,
        };
        string?[] tables = [Response, PointSpread, request.Endmembers, request.Hyperspectral.Wavelengths];
        Files = [.. pair.Files, .. tables.OfType<string>().Select(name => InputFile.SplitVariable(name).File).Where(File.Exists),
            .. LibraryFiles(request.Endmembers)];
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
        ImageInput fine = request.MultispectralBands.Count > 0 ? request.Multispectral with { BandNames = request.MultispectralBands } : request.Multispectral;
        var pair = ImagePair.Open(request.Hyperspectral, fine, request.Alignment);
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

    private static string[] LibraryFiles(string? endmembers) =>
        endmembers is not null && EnviLibrary.IsLibrary(endmembers) ? EnviLibrary.Read(endmembers).Files : [];

    private ReadOnlyMemory<double> LoadResponse(string source, List<string> notes)
    {
        var response = SpectralResponse.Load(source, Pair.Bands);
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
