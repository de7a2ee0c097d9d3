using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using FuVar.Inputs.Reading;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Statistics;

namespace FuVar.Inputs.Sharpening;

/// <summary>
/// What the finest bands tell of a pixel: its distances to typical pixels, its components, and a one, whose blur is the
/// share that was measured.
/// </summary>
internal readonly struct FineFeatures
{
    /// <summary>A quarter as many cost 0.4 dB of the fused cube where materials are varied.</summary>
    public const int Centres = 3 * Image.StrideUnit;

    public const int MostFeatures = Centres + TypicalPixels.MostComponents + 1;

    private readonly PixelConverter _finest;
    private readonly TypicalPixels _typical;
    private readonly ChannelMap _toComponents;

    public FineFeatures(Arena arena, SharpeningModel model)
    {
        _finest = model.Finest(arena);
        _typical = new TypicalPixels(model.Typical.ToSlab(arena), _finest.Channels, Centres);
        _toComponents = _typical.ToComponents(arena);
    }

    public int Components => _typical.Components;

    public int Count => Centres + Components + 1;

    /// <summary>The components and the one of a run of pixels in one row. A pixel that was not measured gets zeros.</summary>
    [MethodImpl(Simd.Hot)]
    public void ComponentsOf(Arena arena, in Planes planes, int row, int column, MaskedImage components)
    {
        using var scope = arena.Scope();
        Image bands = arena.ImageUncleared(1, components.Valid.Length, _finest.Channels);
        _finest.Convert(arena, planes.From(row, column), planes.Step, components with { Image = bands });
        _toComponents.Apply(bands, components.Image);
        Span<float> ones = components.Image.Values.Span[Components..];
        ReadOnlySpan<bool> valid = components.Valid;
        for (int i = 0; i < valid.Length; i++)
        {
            ones[i * Image.StrideUnit] = valid[i] ? 1 : 0;
        }
    }

    /// <summary>Writes all the features of those pixels.</summary>
    [MethodImpl(Simd.Hot)]
    public void Of(MaskedImage components, Image features)
    {
        const int Vectors = (Centres / Image.StrideUnit) + 1;
        _typical.Distances(components.Image, features, 0);
        Span<Vector512<float>> from = MemoryMarshal.Cast<float, Vector512<float>>(components.Image.Values.Span);
        Span<Vector512<float>> to = MemoryMarshal.Cast<float, Vector512<float>>(features.Values.Span);
        for (int i = 0; i < from.Length; i++)
        {
            to[(i * Vectors) + Vectors - 1] = from[i];
        }

        Masks.FillInvalid(features, components.Valid, 0);
    }
}
