using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Methods;

/// <summary>A window's factors on the fine grid. Any may be empty.</summary>
/// <param name="Coefficients">Weights of the model's basis spectra.</param>
/// <param name="Uncertainty">The expected error of Zh.</param>
internal readonly record struct SolvedWindow(Image Coefficients, Image Uncertainty = default)
{
    /// <summary>With <see cref="Hidden"/>, the weights of the spectra of a local change between the dates.</summary>
    public Image Residual { get; init; }

    /// <summary>Its last channel is the change map.</summary>
    public Image Hidden { get; init; }

    /// <summary>Weights of the model's endmembers.</summary>
    public Image Abundances { get; init; }

    /// <summary>The change map, where there is no local change.</summary>
    public Image Change { get; init; }

    /// <summary>Stores the fine pixels of a core of the coarse window that was solved.</summary>
    public void Store(in SceneFrame frame, RasterWindow window, RasterWindow core, FactorPlanes planes)
    {
        int channel = 0;
        foreach (Image image in (ReadOnlySpan<Image>)[Coefficients, Residual, Hidden, Uncertainty, Abundances, Change])
        {
            planes.Store(channel, image, frame.FineOf(window), frame.FineOf(core));
            channel += image.Channels;
        }
    }
}
