using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Methods.OtherDate;

/// <summary>
/// What the change of the whole scene leaves of Ym in each pixel, as factors of Zm. The first, one per fine band, are the
/// residual without its noise. The others move the part of the spectrum that the fine bands do not show from the material
/// that the pixel was to the one that it now resembles. Where the fine image is missing, all are zero.
/// The change map comes after them, and is missing there.
/// </summary>
internal readonly struct LocalChange(Arena arena, in OtherDateModel model)
{
    // All of a run's images stay in the second-level cache.
    private const int RunPixels = 512;

    // Noise seldom has over twice its mean square. So no more than that is taken out, however unusual the residual.
    private const float MostNoise = 2;

    private readonly ChannelMap _predicted = new(arena, model.Predicted), _toLevels = new(arena, model.ToLevels);
    private readonly ChannelMap _toNoise = new(arena, model.ToNoise), _offNoise = new(arena, model.FromNoise, -1);
    private readonly ChannelMap _ofMaterials = new(arena, model.HiddenOfMaterials), _ofFactors = new(arena, model.HiddenOfFactors);
    private readonly ChannelMap _changeOfFine = new(arena, model.ChangeOfFine), _changeOfFactors = new(arena, model.ChangeOfFactors);
    private readonly MaterialShares _materials = new(arena, model.Embedding, model.Centres);
    private readonly float _changeScale = (float)model.ChangeScale;

    /// <summary>A bound on the arena memory of the maps, and of one thread's work.</summary>
    public static long Bytes(int fineBands) => Image.Bytes((20 * RunPixels) + (12 * Image.StrideOf(fineBands)), fineBands);

    /// <summary>Adds its factors to Zh's, which lie on the patch's fine grid.</summary>
    public SolvedWindow AddTo(Worker worker, in Patch patch, in SolvedWindow solved)
    {
        using var stage = Telemetry.Measure(Stage.OtherDate);
        Image factors = solved.Coefficients;
        Image residual = worker.Arena.ImageUncleared(factors.Rows, factors.Columns, patch.Fine.Channels);
        Image hidden = worker.Arena.ImageUncleared(factors.Rows, factors.Columns, OtherDateModel.Hidden + 1);
        worker.For((factors.PixelCount + RunPixels - 1) / RunPixels, new Runs(in this, factors, patch.Fine, residual, hidden));
        Masks.FillInvalid(residual, patch.FineValid, 0);
        Masks.FillInvalid(hidden, patch.FineValid, 0);
        ReadOnlySpan<bool> valid = patch.FineValid;
        for (int i = valid.IndexOf(false); i >= 0 && i < valid.Length; i++)
        {
            if (!valid[i])
            {
                hidden.Pixel(i)[OtherDateModel.Hidden] = float.NaN;
            }
        }

        return solved with { Residual = residual, Hidden = hidden };
    }

    private void Update(Arena arena, Image factors, Image fine, Image residual, Image hidden)
    {
        Image predicted = _predicted.Apply(arena, factors);
        TensorPrimitives.Subtract<float>(fine.Values, predicted.Values, residual.Values);
        Span<float> kept = ShareUnchanged(arena, residual);
        RemoveNoise(arena, residual, kept);

        // The hidden part becomes the new material's, plus the kept share of how the pixel differed from its old material.
        Image own = _ofFactors.Apply(arena, factors);
        _ofMaterials.Apply(_materials.Of(arena, predicted), hidden);
        TensorPrimitives.Subtract<float>(own.Values, hidden.Values, hidden.Values);
        PixelScaling.Multiply(hidden.Values, kept);
        TensorPrimitives.Subtract<float>(hidden.Values, own.Values, hidden.Values);
        TensorPrimitives.Add<float>(predicted.Values, residual.Values, predicted.Values);
        _ofMaterials.Apply(_materials.Of(arena, predicted), hidden, accumulate: true);
    }

    private void MapChange(Arena arena, Image factors, Image fine, Image hidden)
    {
        Image misfit = _changeOfFine.Apply(arena, fine);
        _changeOfFactors.Apply(factors, misfit, accumulate: true);
        Span<float> squares = arena.TakeUncleared<float>(misfit.PixelCount), values = hidden.Values;
        PixelSums.Squares(misfit, squares);
        for (int i = 0; i < squares.Length; i++)
        {
            values[(i * hidden.Stride) + OtherDateModel.Hidden] = MathF.Sqrt(squares[i]);
        }
    }

    /// <summary>From 1 for a pixel that is as it was to 0 for other ground.</summary>
    private Span<float> ShareUnchanged(Arena arena, Image residual)
    {
        Span<float> shares = arena.TakeUncleared<float>(residual.PixelCount);
        PixelSums.Squares(_toLevels.Apply(arena, residual), shares);
        TensorPrimitives.Add(shares, _changeScale, shares);
        TensorPrimitives.Divide(_changeScale, shares, shares);
        return shares;
    }

    /// <summary>The filter knows the residuals of unchanged ground only.</summary>
    private void RemoveNoise(Arena arena, Image residual, ReadOnlySpan<float> unchanged)
    {
        Image noise = _toNoise.Apply(arena, residual);
        Span<float> shares = arena.TakeUncleared<float>(residual.PixelCount);
        float most = MostNoise * residual.Channels;
        PixelSums.Squares(noise, shares);
        TensorPrimitives.MaxNumber(shares, most, shares);
        TensorPrimitives.Divide(most, shares, shares);
        TensorPrimitives.Sqrt<float>(shares, shares);
        TensorPrimitives.Min(shares, unchanged, shares);
        PixelScaling.Multiply(noise.Values, shares);
        _offNoise.Apply(noise, residual, accumulate: true);
    }

    private readonly ref struct Runs(ref readonly LocalChange change, Image factors, Image fine, Image residual, Image hidden) : IJob
    {
        private readonly ref readonly LocalChange _change = ref change;

        public void Run(int item, Worker worker)
        {
            int first = item * RunPixels, count = Math.Min(RunPixels, factors.PixelCount - first);
            _change.Update(worker.Arena, Part(factors), Part(fine), Part(residual), Part(hidden));
            _change.MapChange(worker.Arena, Part(factors), Part(fine), Part(hidden));

            Image Part(Image image) => image.SlicePixels(first, count);
        }
    }
}
