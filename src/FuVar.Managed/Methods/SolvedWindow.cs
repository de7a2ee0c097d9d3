using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Methods;

/// <summary>A window's factors on the fine grid, in the order in which they are stored. Any may be empty.</summary>
/// <param name="Coefficients">Weights of the model's basis spectra.</param>
/// <param name="Abundances">Weights of its endmembers.</param>
/// <param name="Change">The change map.</param>
internal readonly record struct SolvedWindow(Image Coefficients, Image Abundances = default, Image Change = default)
{
    /// <summary>Stores the fine pixels of a core of the coarse window that was solved.</summary>
    public void Store(in SceneFrame frame, RasterWindow window, RasterWindow core, FactorPlanes planes)
    {
        int channel = 0;
        foreach (Image image in (ReadOnlySpan<Image>)[Coefficients, Abundances, Change])
        {
            planes.Store(channel, image, frame.FineOf(window), frame.FineOf(core));
            channel += image.Channels;
        }
    }
}
