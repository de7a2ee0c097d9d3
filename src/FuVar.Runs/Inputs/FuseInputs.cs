using FuVar.IO;
using FuVar.IO.Areas;
using FuVar.IO.Envi;
using FuVar.IO.Files;
using FuVar.IO.Pairs;
using FuVar.IO.Samples;
using FuVar.IO.Sensors;

namespace FuVar.Runs.Inputs;

/// <summary>A request's images, opened and laid on each other, with its response, point spread and endmembers.</summary>
internal sealed class FuseInputs : IDisposable
{
    private readonly List<string> _notes, _details = [];
    private IReadOnlyList<string> _endmemberNames = [];

    private FuseInputs(InputRequest request, ImagePair pair, CancellationToken cancellation)
    {
        (Request, Pair, _notes, Watch) = (request, pair, [.. pair.Notes], new InputWatch(pair.Files, cancellation));
        FusionProblem known = request.Known ?? pair.Problem;
        Response = known.Response.IsEmpty ? UnlessEstimated(request.Response ?? (request.OpensAsVersion1 ? null : pair.DefaultResponse)) : null;
        PointSpread = known.PointSpread is null ? UnlessEstimated(request.PointSpread) : null;
        Problem = pair.Problem with
        {
            Response = Response is null ? known.Response : LoadResponse(Response),
            PointSpread = PointSpread is null ? known.PointSpread : PointSpreadFile.Load(PointSpread),
            Endmembers = !known.Endmembers.IsEmpty || request.Endmembers is null ? known.Endmembers : LoadEndmembers(request.Endmembers, cancellation),
            BandResolutions = request.MultispectralResolutions.Count > 0 ? request.MultispectralResolutions.ToArray()
                : known.BandResolutions.IsEmpty ? pair.Problem.BandResolutions
                : known.BandResolutions,
            BandGroups = request.HyperspectralGroups is { } firsts ? GroupsFrom(firsts, pair.Problem.Hyperspectral.Shape.Bands) : known.BandGroups,
        };
        string?[] tables = [Response, PointSpread, request.Endmembers, request.Hyperspectral.Wavelengths];
        Files =
        [
            .. pair.Files, .. tables.OfType<string>().Select(name => InputName.Parse(name).File).Where(File.Exists),
            .. request.Endmembers is { } library && EnviLibrary.IsLibrary(library) ? EnviLibrary.Read(library).Files : [],
        ];
    }

    public InputRequest Request { get; }

    public ImagePair Pair { get; }

    public FusionProblem Problem { get; }

    public IReadOnlyList<string> Notes => _notes;

    /// <summary>Those of the notes that every such pair has.</summary>
    public IEnumerable<string> Details => Pair.Details.Concat(_details);

    /// <summary>The file or preset that the response comes from; null if it is estimated, or a host gave its numbers.</summary>
    public string? Response { get; }

    /// <summary>Likewise for the point spread.</summary>
    public string? PointSpread { get; }

    public InputWatch Watch { get; }

    /// <summary>Every file that is read.</summary>
    public IReadOnlyList<string> Files { get; }

    /// <summary>The method's <see cref="FusionOptions.MaxShift"/> says how much of each image is kept round their overlap.</summary>
    public static FuseInputs Open(InputRequest request, FusionOptions method, CancellationToken cancellation) => Open(request, method, null, cancellation);

    public static FuseInputs Open(InputRequest request, FusionOptions method, SharedCube? cube, CancellationToken cancellation)
    {
        ScenePart? part = ScenePart.Read(request.Area, request.Points, request.AreaCrs);
        AlignmentOptions alignment = request.Alignment with { SearchMargin = method.MaxShift, Part = part };
        ImageInput fine = request.MultispectralBands.Count > 0 ? request.Multispectral with { BandNames = request.MultispectralBands } : request.Multispectral;
        ImagePair pair = request.OpensAsVersion1
            ? ImagePair.From(request.Hyperspectral, fine, alignment, Version1Opening.Instance)
            : cube?.Pair(request.Hyperspectral, fine, alignment, cancellation) ?? ImagePair.From(request.Hyperspectral, fine, alignment);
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

    /// <summary>The fused cube's bands and grid, with the bands that the fit dropped flagged as bad.</summary>
    public RasterMetadata MetadataOf(SceneModel model)
    {
        int[] dropped = model.DroppedHyperspectralBands.ToArray();
        IEnumerable<int> bands = Enumerable.Range(0, Problem.Hyperspectral.Shape.Bands);
        return Pair.MetadataOf(model) with { BadBands = dropped.Length == 0 ? [] : [.. bands.Select(dropped.Contains)] };
    }

    /// <summary>The names that the endmembers' file gives them, or else numbers.</summary>
    public string[] EndmemberNames(SceneModel model) =>
    [
        .. Enumerable.Range(0, model.EndmemberCount).Select(index =>
            _endmemberNames.Count == model.EndmemberCount && _endmemberNames[index].Trim() is { Length: > 0 } name ? name : $"endmember_{index + 1}"),
    ];

    public void Dispose() => Pair.Dispose();

    private static string? UnlessEstimated(string? source) => InputRequest.AsksForEstimate(source) ? null : source;

    private ReadOnlyMemory<double> LoadResponse(string source)
    {
        var response = SpectralResponse.Load(source, Pair.Bands);
        _details.AddRange(Request.Response is null ? [$"The response is the preset {source}, which the product names.", .. response.Notes] : []);
        _notes.AddRange(Request.Response is null ? _details : response.Notes);
        return response.Weights;
    }

    private double[] LoadEndmembers(string source, CancellationToken cancellation)
    {
        IRasterSource cube = Pair.Problem.Hyperspectral;
        double[] spectra = EndmemberFile.Load(source, Pair.FusedMetadata.Wavelengths, cube.Shape.Bands, _notes, out _endmemberNames);
        EndmemberFile.MatchUnits(source, spectra, BandStatistics.MeasureAll(cube, cancellation).Mean, _notes);
        return spectra;
    }

    private static int[] GroupsFrom(IReadOnlyList<int> firsts, int bands) =>
        firsts.Count(first => first > 1) > 2 || firsts.Any(first => first < 1 || first > bands)
        ? throw new FusionInputException($"{Caller.Names("--hs-groups", "HyperspectralGroups")} takes one or two band numbers up to {bands}.")
        : [.. Enumerable.Range(1, bands).Select(band => firsts.Count(first => first > 1 && first <= band))];
}
