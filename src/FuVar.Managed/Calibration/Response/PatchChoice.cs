using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Calibration.Response;

/// <summary>Takes patches from all over the scene, but no more than a sensor's few numbers need.</summary>
internal static class PatchChoice
{
    // With these, a width's standard error is well below what the shape of a real spread leaves open.
    private const int EnoughFinePixels = 90_000, EnoughCoarsePixels = 8_000;

    /// <summary>The patches, and their comparable coarse pixels. Empty if nothing can be compared.</summary>
    public static Slab<Patch> Choose(Arena arena, Slab<Patch> patches, out int pixels)
    {
        double load = 0;
        foreach (ref readonly Patch patch in patches.Span)
        {
            load += Load(patch);
        }

        Slab<Patch> chosen = arena.Take<Patch>(patches.Length);
        int count = pixels = 0;
        double due = 0;
        foreach (ref readonly Patch patch in patches.Span)
        {
            due += Load(patch) / Math.Max(load, 1);
            if (due > 0 && Load(patch) > 0)
            {
                due -= Load(patch);
                pixels += patch.Comparable.Span.Count(true);
                chosen[count++] = patch;
            }
        }

        return chosen.Slice(0, count);

        static double Load(in Patch patch) => patch.Comparable.Span.Count(true)
            * Math.Max(1.0 / EnoughCoarsePixels, (double)patch.Fine.PixelCount / patch.Coarse.PixelCount / EnoughFinePixels);
    }
}
