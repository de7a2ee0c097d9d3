using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Patches;

namespace FuVar.Inputs.Regridding;

/// <summary>Reads the cube on the regular grid, in parts that threads can share: as it is, or through a regridder.</summary>
internal readonly record struct GridReader(PixelReader Cube, Regridder Regridder)
{
    public int Channels => Cube.Channels;

    public int Parts(RasterWindow window) =>
        Regridder.IsEmpty ? Cube.Chunks(window).Count : (int)Math.Clamp((window.PixelCount / Regridder.PartPixels) + 1, 1, window.Columns);

    public void ReadPart(Worker worker, RasterWindow window, int part, MaskedImage destination)
    {
        if (Regridder.IsEmpty)
        {
            Cube.ReadChunk(worker, window, part, destination);
            return;
        }

        int first = (int)((long)window.Columns * part / Parts(window)), end = (int)((long)window.Columns * (part + 1) / Parts(window));
        Regridder.Read(worker, window with { Column = window.Column + first, Columns = end - first }, window, destination);
    }

    public void Read(Worker worker, RasterWindow window, MaskedImage destination)
    {
        for (int part = 0; part < Parts(window); part++)
        {
            ReadPart(worker, window, part, destination);
        }
    }
}
