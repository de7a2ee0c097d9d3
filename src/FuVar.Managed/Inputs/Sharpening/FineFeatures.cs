using FuVar.Inputs.Reading;
using FuVar.Memory;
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

    private readonly BandSelection _finest;
    private readonly TypicalPixels _typical;

    public FineFeatures(Arena arena, SharpeningModel model)
    {
        _finest = model.Finest(arena).Selection;
        _typical = new TypicalPixels(model.Typical.ToSlab(arena), _finest.Count, Centres);
    }

    public int Components => _typical.Components;

    public int Count => Centres + Components + 1;

    /// <summary>Room for the features of a run of pixels, or only for their components and the one.</summary>
    public FeatureRow Row(Arena arena, int pixels, bool linearOnly = false) => new(arena, _finest, linearOnly ? _typical with { Count = 0 } : _typical, pixels);
}
