using System.Text.Json.Nodes;
using FuVar.IO;
using FuVar.IO.Areas;
using FuVar.IO.Grids;
using FuVar.IO.Text;

namespace FuVar.Runs.Outputs;

/// <summary>The area and the bands of a factor file that a request asks for.</summary>
internal sealed class FactorCube : IDisposable
{
    private readonly FactorFile _file;

    public FactorCube(ExpandRequest request)
    {
        _file = FactorFile.Open(request.Factors);
        try
        {
            Georeference? place = _file.Metadata.Georeference;
            PlacedPart? part = ScenePart.Read(request.Area, points: null, request.AreaCrs)?.On(place, _file.Shape.Extent);
            int[]? chosen = OutputBands.Choose(request.Outputs.Bands, _file.Metadata, _file.Shape.Bands);
            Window = part?.Window ?? _file.Shape.Extent;
            Bands = chosen ?? [.. Enumerable.Range(0, _file.Shape.Bands)];
            Metadata = OutputBands.Describe(_file.Metadata, chosen) with { Georeference = place?.Crop(Window) };
            CutNote = part?.DescribeCut(Window);
            Files = [.. _file.Files, .. part?.Files ?? []];
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>In the whole cube, as are the <see cref="Bands"/>.</summary>
    public RasterWindow Window { get; }

    public int[] Bands { get; }

    public RasterShape Shape => new(Window.Rows, Window.Columns, Bands.Length);

    public RasterMetadata Metadata { get; }

    public IReadOnlyList<string> Files { get; }

    public string? CutNote { get; }

    public double? Int16Scale => _file.Int16Scale;

    /// <summary>Reads a window of the part, with bands that are counted in the part too.</summary>
    public void Read(RasterWindow window, ReadOnlySpan<int> bands, Span<float> destination)
    {
        window.RequireInside(Shape with { Bands = bands.Length }, destination.Length);
        _file.Read(window.From(Window), [.. bands.ToArray().Select(band => band >= 0 && band < Bands.Length ? Bands[band] : -1)], destination);
    }

    /// <summary>What a host needs besides the pixels, the wavelengths and the transform.</summary>
    public string ToJson() => new JsonObject
    {
        ["crs"] = Metadata.Georeference is { } place ? CoordinateSystems.Resolve(place) : null,
        ["acquired"] = Metadata.AcquisitionTime is { } time ? Timestamps.Format(time) : null,
        ["bands"] = new JsonArray([.. Bands.Select(band => (JsonNode)(band + 1))]),
        ["widths"] = new JsonArray([.. Metadata.Widths.Select(width => (JsonNode)width)]),
        ["factors"] = _file.FactorCount,
    }.ToJsonString();

    public void Dispose() => _file.Dispose();
}
