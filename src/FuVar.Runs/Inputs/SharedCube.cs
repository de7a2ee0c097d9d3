using FuVar.IO;

namespace FuVar.Runs.Inputs;

/// <summary>The cube of the latest pair, kept open and surveyed for as long as the next pairs name it in the same way.</summary>
internal sealed class SharedCube : IDisposable
{
    private InputImage? _cube;
    private InputWatch? _watch;
    private string _opening = "";

    public ImagePair Pair(ImageInput hyperspectral, ImageInput multispectral, AlignmentOptions alignment, CancellationToken cancellation)
    {
        // The inputs' lists compare by reference, and their JSON by content.
        var alone = new FuseRequest(new InputRequest(hyperspectral, new ImageInput()) { Alignment = alignment }, new OutputRequest(""));
        string opening = alone.ToJson();
        if (_cube is null || opening != _opening || hyperspectral.InMemory is not null || _watch!.WasTouched)
        {
            Dispose();
            InputImage cube = ImagePair.OpenCube(hyperspectral, alignment);
            (_cube, _watch, _opening) = (cube, new InputWatch(cube.Files, cancellation), opening);
        }

        return ImagePair.WithCube(_cube, multispectral, alignment);
    }

    public void Dispose()
    {
        _cube?.Dispose();
        _cube = null;
    }
}
