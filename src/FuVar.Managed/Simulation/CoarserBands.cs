using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Simulation;

/// <summary>How a provider brings a band with larger pixels onto the fine grid.</summary>
internal enum ProviderEnlargement
{
    Nearest,
    Bilinear,
    Cubic,
}

/// <summary>The way of a multispectral band with larger pixels: recorded on a grid of its own, then enlarged into the stack.</summary>
internal readonly record struct CoarserBands(int Resolution, int FineRows, int FineColumns)
{
    // Sentinel-2's bands have 0.22 to 0.38 at their own Nyquist frequency.
    private const double Mtf = 0.28;

    public Image Record(Arena arena, Image fine)
    {
        AxisBlur blur = AxisBlur.Gaussian(arena, Resolution, Observation.SigmaForMtf(Mtf, Resolution), 0);
        var grid = new AxisGeometry(Resolution);
        return new SeparableMap(blur.Down(arena, grid, Count(FineRows), FineRows), blur.Down(arena, grid, Count(FineColumns), FineColumns)).Apply(arena, fine);
    }

    public Image Enlarge(Arena arena, Image recorded, ProviderEnlargement form) =>
        new SeparableMap(Enlarging(arena, FineRows, form), Enlarging(arena, FineColumns, form)).Apply(arena, recorded);

    private int Count(int size) => (size + Resolution - 1) / Resolution;

    private AxisMap Enlarging(Arena arena, int size, ProviderEnlargement form)
    {
        if (form == ProviderEnlargement.Cubic)
        {
            return AxisBlur.Gaussian(arena, Resolution, 0, 0).Up(arena, new(Resolution), Count(size), size);
        }

        var map = new AxisMap(arena, size, Count(size), form == ProviderEnlargement.Nearest ? 1 : 2);
        for (int i = 0; i < size; i++)
        {
            double position = form == ProviderEnlargement.Nearest ? i / Resolution : ((i + 0.5) / Resolution) - 0.5, first = Math.Floor(position);
            map.SetRow(i, (int)first, [1 - (position - first), position - first]);
        }

        return map;
    }
}
