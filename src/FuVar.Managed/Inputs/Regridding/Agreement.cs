using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Inputs.Regridding;

/// <summary>How far the cube confirms its prediction around each pixel, so that a cloud or a changed field lends it no detail.</summary>
internal readonly struct Agreement
{
    // Where the prediction has less than this share of the cube's detail, the gain tends to one.
    private const float Prior = 0.1f;
    private const float MostGain = 1.2f;

    // Per pixel, over its steps down and across: the prediction's square, its product with the cube, and the cube's square.
    private readonly Slab<(float Predicted, float Shared, float Cube)> _sums;
    private readonly int _columns;

    [MethodImpl(Simd.Hot)]
    public Agreement(Arena arena, Image cube, MaskedImage seen, ChannelMap predict)
    {
        (_sums, _columns) = (arena.Take<(float, float, float)>(cube.PixelCount), cube.Columns);
        using var scope = arena.Scope();
        Image predicted = predict.Apply(arena, seen.Image), own = arena.ImageUncleared(1, _columns, cube.Channels), lent = arena.Copy(own);
        Span<float> ownSquares = arena.Take<float>(_columns), lentSquares = arena.Take<float>(_columns), missSquares = arena.Take<float>(_columns);
        for (int first = 0; first + _columns < cube.PixelCount; first += _columns)
        {
            foreach (int step in (ReadOnlySpan<int>)[1, _columns])
            {
                TensorPrimitives.Subtract<float>(cube.SlicePixels(first + step, _columns).Values, cube.SlicePixels(first, _columns).Values, own.Values);
                TensorPrimitives.Subtract<float>(predicted.SlicePixels(first + step, _columns).Values,
                    predicted.SlicePixels(first, _columns).Values, lent.Values);
                PixelSums.Squares(own, ownSquares);
                PixelSums.Squares(lent, lentSquares);
                TensorPrimitives.Subtract<float>(own.Values, lent.Values, own.Values);
                PixelSums.Squares(own, missSquares);
                for (int i = 0; i < _columns; i++)
                {
                    if (seen.Valid[first + i] && seen.Valid[first + i + step])
                    {
                        (float predictedSum, float shared, float cubeSum) = _sums[first + i];
                        _sums[first + i] =
                            (predictedSum + lentSquares[i], shared + ((ownSquares[i] + lentSquares[i] - missSquares[i]) / 2), cubeSum + ownSquares[i]);
                    }
                }
            }
        }
    }

    /// <summary>The factor on the prediction between a pixel and the next ones down and across. It must lie two pixels inside the window.</summary>
    [MethodImpl(Simd.Hot)]
    public float Gain(int row, int column)
    {
        (float predicted, float shared, float cube) = (0, 0, 0);
        for (int i = -1; i <= 1; i++)
        {
            for (int j = -1; j <= 1; j++)
            {
                (float p, float s, float c) = _sums[((row + i) * _columns) + column + j];
                float weight = (2 - (i * i)) * (2 - (j * j));
                (predicted, shared, cube) = (predicted + (weight * p), shared + (weight * s), cube + (weight * c));
            }
        }

        return predicted > 0 ? Math.Clamp((shared + (Prior * cube)) / (predicted + (Prior * cube)), 0, MostGain) : 1;
    }
}
