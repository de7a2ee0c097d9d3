using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Reading;
using FuVar.Spatial;

namespace FuVar.Survey;

/// <summary>The patches on which a scene's model is fitted, with all their hyperspectral bands.</summary>
internal readonly record struct SceneSamples(SceneFrame Frame, Slab<RasterWindow> Windows, Slab<Patch> Patches)
{
    public static SceneSamples Read(Worker worker, FusionProblem problem, in SceneFrame frame, in SceneSurvey survey, in Blur blur)
    {
        Arena arena = worker.Arena;
        var samples = new SceneSamples(frame, survey.Windows, arena.Take<Patch>(survey.Windows.Length));
        for (int i = 0; i < survey.Windows.Length; i++)
        {
            RasterWindow window = survey.Windows[i];
            samples.Patches[i] = Patch.Of(arena, frame, window, blur, MaskedImage.Take(arena, window, survey.Coarse.Count), MaskedImage.Take(arena, frame.FineOf(window), survey.Fine.Count));
        }

        worker.For(samples.Patches.Length, new Reading(samples, new PixelReader(problem.Hyperspectral, survey.Coarse), new PixelReader(problem.Multispectral, survey.Fine)));
        return samples;
    }

    public void UseBlur(Arena arena, in Blur blur)
    {
        for (int i = 0; i < Patches.Length; i++)
        {
            ref Patch patch = ref Patches[i];
            patch = Patch.Of(arena, Frame, Windows[i], blur, new MaskedImage(patch.Coarse, patch.CoarseValid), new MaskedImage(patch.Fine, patch.FineValid));
            patch.CloseGaps(arena, Frame, Windows[i]);
        }
    }

    /// <summary>Reads the fine images again, with new scales. Rescaling them would round differently from a tile's read.</summary>
    public void ReadFine(Worker worker, PixelReader fine) => worker.For(Patches.Length, new Reading(this, null, fine));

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

    private readonly struct Reading(SceneSamples samples, PixelReader? coarse, PixelReader fine) : IJob
    {
        public void Run(int item, Worker worker)
        {
            using var stage = Telemetry.Measure(Stage.Read);
            (Patch patch, RasterWindow window) = (samples.Patches[item], samples.Windows[item]);
            coarse?.Read(worker.Arena, window, new MaskedImage(patch.Coarse, patch.CoarseValid));
            fine.Read(worker.Arena, samples.Frame.FineOf(window), new MaskedImage(patch.Fine, patch.FineValid));
            patch.CloseGaps(worker.Arena, samples.Frame, window);
        }
    }
}
