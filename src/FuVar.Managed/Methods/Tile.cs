using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FuVar.Inputs.Reading;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Methods;

/// <summary>One tile's coarse windows, and the pixels that were read for it.</summary>
/// <param name="Frame">The scene.</param>
/// <param name="Outer">The tile with all its halo.</param>
/// <param name="Inner">The part of that whose factors a method returns.</param>
/// <param name="Pixels">Covers the outer window.</param>
/// <param name="Blur">The PSF.</param>
internal readonly record struct Tile(SceneFrame Frame, RasterWindow Outer, RasterWindow Inner, LoadedPixels Pixels, Blur Blur)
{
    /// <summary>Both images in a part of the outer window, with their gaps closed.</summary>
    public Patch PatchOf(Arena arena, RasterWindow window)
    {
        MaskedImage coarse = Pixels.Coarse.Crop(arena, Pixels.Window, window);
        var patch = Patch.Of(arena, Frame, window, Blur, coarse, Pixels.Fine.Pixels(arena, Frame.FineOf(window)));
        patch.CloseGaps(arena, Frame, window);
        return patch;
    }
}

/// <summary>The projected cube in a coarse window, and the fine image under it.</summary>
internal readonly record struct LoadedPixels(RasterWindow Window, MaskedImage Coarse, RawWindow Fine);

/// <summary>What all tiles of a scene share, in the leading thread's arena. Threads only read it.</summary>
/// <param name="Projection">All that a tile needs of the hyperspectral bands.</param>
/// <param name="State">A struct of the method's own, kept as bytes because boxing it would allocate.</param>
internal readonly record struct TileModel(Projection Projection, Slab<byte> State)
{
    public static TileModel Of<T>(Arena arena, Projection projection, in T state)
        where T : unmanaged => new(projection, arena.Copy(MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in state))));

    public ref readonly T As<T>()
        where T : unmanaged => ref MemoryMarshal.AsRef<T>(State.Span[..Unsafe.SizeOf<T>()]);
}
