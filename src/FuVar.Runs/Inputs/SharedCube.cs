using FuVar.Inputs.Survey;
using FuVar.IO;

namespace FuVar.Runs.Inputs;

/// <summary>The cube of the latest pair, kept open and surveyed for as long as the next pairs name it in the same way.</summary>
internal sealed class SharedCube : IDisposable
{
    private InputImage? _cube;
    private InputWatch? _watch;
    private string _opening = "";
    private (Georeference? Place, RasterWindow Fine, RasterShape Coarse, GridGeometry? Geometry) _placing;

    /// <summary>The survey of the part of the cube that the latest pair reads.</summary>
    public CubeSurveyMemo Survey { get; private set; } = new();

    public ImagePair Pair(ImageInput hyperspectral, ImageInput multispectral, AlignmentOptions alignment, CancellationToken cancellation)
    {
        // The inputs' lists compare by reference, and their JSON by content.
        var alone = new FuseRequest(new InputRequest(hyperspectral, new ImageInput()) { Alignment = alignment }, new OutputRequest(""));
        string opening = alone.ToJson();
        if (_cube is null || opening != _opening || hyperspectral.InMemory is not null || _watch!.WasTouched)
        {
            Dispose();
            InputImage cube = InputImage.Open(hyperspectral);
            (_cube, _watch, _opening, _placing) = (cube, new InputWatch(cube.Files, cancellation), opening, default);
        }

        // Another fine grid may cut another window of the same size out of the cube.
        var pair = ImagePair.WithCube(_cube, multispectral, alignment);
        var placing = (pair.FusedMetadata.Georeference, pair.FineWindow, pair.Problem.Hyperspectral.Shape, pair.Problem.Geometry);
        (Survey, _placing) = (placing == _placing ? Survey : new(), placing);
        return pair;
    }

    public void Dispose()
    {
        _cube?.Dispose();
        _cube = null;
    }
}
