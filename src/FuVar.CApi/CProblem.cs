using System.Runtime.InteropServices;
using FuVar.IO;
using FuVar.IO.Sensors;
using FuVar.IO.Text;
using FuVar.Runs;

namespace FuVar.CApi;

/// <summary>fuvar_problem.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly unsafe struct CProblem
{
    private readonly nuint _size;
    private readonly CImage _hyperspectral, _multispectral;
    private readonly CGeometry* _geometry;
    private readonly CNumbers _response, _wavelengths, _endmembers;
    private readonly CGaussian* _gaussian;
    private readonly CNumbers _weights;
    private readonly int _weightRows, _weightColumns;
    private readonly CSource _hyperspectralSource, _multispectralSource;
    private readonly nint _responseName;
    private readonly CNumbers _widths;
    private readonly nint _bandNames;
    private readonly CNumbers _bandResolutions;
    private readonly CImage _positions;
    private readonly long _cutToCoverage;
    private readonly CGrid* _hyperspectralGrid, _multispectralGrid;
    private readonly nint _hyperspectralTime, _multispectralTime;

    /// <summary>Whether <see cref="AddTo"/> makes up a map to express the geometry.</summary>
    public bool HasGeometry => _geometry is not null;

    private string? ResponseName => _responseName != 0 && _response.Count != 0
        ? throw new ArgumentException("Give response or response_name, not both.")
        : Marshal.PtrToStringUTF8(_responseName);

    private bool HasGrids => _hyperspectralGrid is not null || _multispectralGrid is not null;

    /// <summary>The problem over the caller's buffers and callbacks.</summary>
    public FusionProblem ToProblem(List<string> notes) => Place(WithPixels(), _positions == default ? null : _positions.ToCube("positions"), notes);

    /// <summary>The problem without its pixels, which is enough for planning.</summary>
    public FusionProblem ToOutline() => Place(
        WithSensors(new Outline(_hyperspectral.Shape), new Outline(_multispectral.Shape)), _positions == default ? null : new Outline(_positions.Shape), []);

    /// <summary>Puts the images in the place of a request's files.</summary>
    public InputRequest AddTo(InputRequest request, List<string> notes) => Holding(request, WithPixels(), notes);

    /// <summary>The same with blank images, which is enough to lay them on each other.</summary>
    public InputRequest AddOutlinesTo(InputRequest request) =>
        Holding(request, new FusionProblem(new Outline(_hyperspectral.Shape), new Outline(_multispectral.Shape)), []);

    private InputRequest Holding(InputRequest request, FusionProblem known, List<string> notes)
    {
        if (_positions != default || (HasGeometry && HasGrids))
        {
            throw new ArgumentException("A run places the images by their grids or by a geometry, not by both, and takes no positions.");
        }

        (Georeference? coarse, Georeference? fine) = HasGeometry ? _geometry->OnMap() : (CGrid.Read(_hyperspectralGrid), CGrid.Read(_multispectralGrid));
        RasterMetadata cube = CubeBands(notes) with { Georeference = coarse, AcquisitionTime = TimeOf(_hyperspectralTime) };
        RasterMetadata image = new() { BandNames = BandNames(), Georeference = fine, AcquisitionTime = TimeOf(_multispectralTime) };
        return request with
        {
            Hyperspectral = ImageInput.FromMemory("hs", known.Hyperspectral, cube),
            Multispectral = ImageInput.FromMemory("ms", known.Multispectral, image),
            Response = ResponseName,
            Known = known,
        };
    }

    private static DateTimeOffset? TimeOf(nint text) => Timestamps.Parse(Marshal.PtrToStringUTF8(text));

    private FusionProblem WithPixels() =>
        WithSensors(_hyperspectral.ToSource(_hyperspectralSource, "hyperspectral"), _multispectral.ToSource(_multispectralSource, "multispectral"));

    private FusionProblem WithSensors(IRasterSource hyperspectral, IRasterSource multispectral) => new(hyperspectral, multispectral)
    {
        PointSpread = ToPointSpread(),
        Response = _response.ToMemory("response"),
        Wavelengths = _wavelengths.ToMemory("wavelengths"),
        Endmembers = _endmembers.ToMemory("endmembers"),
        BandResolutions = _bandResolutions.ToMemory("band_resolutions"),
    };

    private FusionProblem Place(FusionProblem problem, IRasterSource? positions, List<string> notes) => HasGrids
        ? throw new ArgumentException("Only fuvar_run and fuvar_assess read map grids. Give a geometry or positions here.")
        : problem with
        {
            Geometry = HasGeometry ? new GridGeometry(new(_geometry->RatioY, _geometry->OffsetY), new(_geometry->RatioX, _geometry->OffsetX)) : null,
            Positions = positions,
            CutToCoverage = _cutToCoverage != 0,
            Response = ResponseName is { } name && !InputRequest.AsksForEstimate(name) ? LoadResponse(name, notes) : problem.Response,
        };

    private ReadOnlyMemory<double> LoadResponse(string name, List<string> notes)
    {
        RasterMetadata cube = CubeBands(notes);
        var bands = new SensorBands(_hyperspectral.Shape.Bands, _multispectral.Shape.Bands)
        {
            Wavelengths = cube.Wavelengths,
            Widths = cube.Widths,
            Selection = BandNames(),
        };
        var response = SpectralResponse.Load(name, bands);
        notes.AddRange(response.Notes);
        return response.Weights;
    }

    private RasterMetadata CubeBands(List<string> notes)
    {
        int bands = _hyperspectral.Shape.Bands;
        double[] centres = _wavelengths.ToMemory("wavelengths").ToArray(), widths = _widths.ToMemory("widths").ToArray();
        RequireOnePerBand("wavelengths", centres.Length, bands);
        RequireOnePerBand("widths", widths.Length, bands);

        // The header allows both units, and no imaging spectrometer works below 100 nm.
        return WavelengthUnits.Apply(new RasterMetadata { Wavelengths = centres, Widths = widths }, centres.All(centre => centre < 100) ? "um" : "nm", notes);
    }

    private List<string> BandNames()
    {
        List<string> names = CallerMemory.Strings(_bandNames);
        RequireOnePerBand("band_names", names.Count, _multispectral.Shape.Bands);
        return names;
    }

    private static void RequireOnePerBand(string name, int count, int bands)
    {
        if (count != 0 && count != bands)
        {
            throw new FusionInputException($"There are {count} {name} for {bands} bands.");
        }
    }

    private PointSpread? ToPointSpread()
    {
        ReadOnlySpan<double> weights = _weights.ToMemory("psf_weights").Span;
        if (weights.IsEmpty && _weightRows == 0 && _weightColumns == 0)
        {
            return _gaussian is null ? null : PointSpread.FromGaussian(_gaussian->ToSpread());
        }

        return _gaussian is null
            ? PointSpread.FromTable(weights, _weightRows, _weightColumns)
            : throw new ArgumentException("Give psf_gaussian or psf_weights, not both.");
    }

    private sealed record Outline(RasterShape Shape) : IRasterSource
    {
        public void Read(RasterWindow window, Span<float> destination) => destination.Fill(1);
    }
}
