using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Calibration.Placement;

internal static class LocalEnergy
{
    /// <summary>Each pixel's sum of squares, averaged over its valid neighbours, and the median of that over the valid pixels.</summary>
    public static Span<float> Of(Arena arena, Image image, Slab<bool> valid, double sigma, out float median)
    {
        // The median needs no more points than this.
        const int MostPoints = 256;
        Span<float> energy = arena.TakeUncleared<float>(valid.Length);
        using var scope = arena.Scope();
        PixelSums.Squares(image, energy);
        Image plane = arena.Image(image.Rows, image.Columns, 1);
        for (int i = 0; i < energy.Length; i++)
        {
            plane.Values[i * Image.StrideUnit] = energy[i];
        }

        Interleaving.Scatter(new GaussianWindow(arena, plane, sigma, valid).Average(arena, plane), 1, energy, 0);
        Span<float> points = arena.Take<float>(MostPoints + 1);
        int count = 0;
        for (int i = 0, seen = 0, every = (Masks.Count(valid) / MostPoints) + 1; i < energy.Length; i++)
        {
            if (valid[i] && seen++ % every == 0)
            {
                points[count++] = energy[i];
            }
        }

        points[..count].Sort();
        median = points[count / 2];
        return energy;
    }
}
