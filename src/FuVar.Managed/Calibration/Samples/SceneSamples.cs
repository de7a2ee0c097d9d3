using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Regridding;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Calibration.Samples;

/// <summary>The patches on which a scene's model is fitted, with all their hyperspectral bands.</summary>
internal readonly record struct SceneSamples(SceneFrame Frame, Slab<RasterWindow> Windows, Slab<Patch> Patches)
{
    public static SceneSamples Read(Worker worker, in SceneFrame frame, Slab<RasterWindow> windows, GridReader coarse, PixelReader fine, in Blur blur)
    {
        Arena arena = worker.Arena;
        var samples = new SceneSamples(frame, windows, arena.Take<Patch>(windows.Length));
        for (int i = 0; i < windows.Length; i++)
        {
            RasterWindow window = windows[i];
            MaskedImage spectra = MaskedImage.Take(arena, window, coarse.Channels), image = MaskedImage.Take(arena, frame.FineOf(window), fine.Channels);
            samples.Patches[i] = Patch.Of(arena, frame, window, blur, spectra, image);
        }

        worker.For(samples.Patches.Length, new ReadPatches(samples, coarse, fine));
        return samples;
    }

    /// <summary>Reads the fine images again, with new scales. Rescaling them would round differently from a tile's read.</summary>
    public void ReadFine(Worker worker, PixelReader fine) => worker.For(Patches.Length, new ReadPatches(this, null, fine));

    /// <summary>Views the samples as a tiled method sees its tiles.</summary>
    public Slab<Patch> Projected(Arena arena, in Projection projection)
    {
        Slab<Patch> tiles = arena.Copy<Patch>(Patches);
        foreach (ref Patch tile in tiles.Span)
        {
            Image spectra = tile.Coarse;
            tile.Coarse = arena.ImageUncleared(spectra.Rows, spectra.Columns, projection.Channels);
            projection.Apply(spectra, tile.Coarse);
            GapFill.Fill(arena, new MaskedImage(tile.Coarse, tile.CoarseValid));
        }

        return tiles;
    }

    private readonly struct ReadPatches(SceneSamples samples, GridReader? coarse, PixelReader fine) : IJob
    {
        public void Run(int item, Worker worker)
        {
            using var stage = Telemetry.Measure(Stage.Read);
            (Patch patch, RasterWindow window) = (samples.Patches[item], samples.Windows[item]);
            coarse?.Read(worker, window, new MaskedImage(patch.Coarse, patch.CoarseValid));
            fine.Read(worker, samples.Frame.FineOf(window), new MaskedImage(patch.Fine, patch.FineValid));
            patch.CloseGaps(worker.Arena, samples.Frame, window);
        }
    }
}
