using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Spatial;

/// <summary>A banded matrix that resamples one axis of an image. Borders are mirrored: … b a | a b ….</summary>
internal readonly struct AxisMap
{
    private readonly Slab<int> _starts;
    private readonly Slab<float> _weights;

    /// <summary>A zero matrix, whose rows <see cref="SetRow"/> fills with up to <paramref name="taps"/> weights.</summary>
    public AxisMap(Arena arena, int outputs, int inputs, int taps)
    {
        Inputs = inputs;
        Taps = Math.Min(taps, inputs);
        _starts = arena.Take<int>(outputs);
        _weights = arena.Take<float>(outputs * Taps);
    }

    public int Outputs => _starts.Length;

    public int Inputs { get; }

    public int Taps { get; }

    public float this[int output, int input] =>
        (uint)(input - _starts[output]) < (uint)Taps ? Weights(output)[input - _starts[output]] : 0;

    /// <summary>The input that the first of an output's weights multiplies.</summary>
    public int Start(int output) => _starts[output];

    public ReadOnlySpan<float> Weights(int output) => _weights.Span.Slice(output * Taps, Taps);

    /// <summary>Convolution with an odd number of centred taps. Unless it mirrors, taps past a border are left out.</summary>
    public static AxisMap Filter(Arena arena, int size, ReadOnlySpan<double> taps, bool mirrors = true)
    {
        var map = new AxisMap(arena, size, size, taps.Length);
        for (int i = 0; i < size; i++)
        {
            int first = i - (taps.Length / 2), skipped = mirrors ? 0 : Math.Max(-first, 0);
            map.SetRow(i, first + skipped, taps[skipped..(mirrors ? taps.Length : Math.Min(taps.Length, size - first))]);
        }

        return map;
    }

    public static int Mirror(int index, int size)
    {
        int phase = ((index % (2 * size)) + (2 * size)) % (2 * size);
        return phase < size ? phase : (2 * size) - 1 - phase;
    }

    /// <summary>Sets an output's weights on the inputs from <paramref name="first"/> on, which may lie past a border.</summary>
    public void SetRow(int output, int first, ReadOnlySpan<double> weights)
    {
        int start = Inputs - Taps;
        if (first >= 0 && first <= start && weights.Length == Taps && weights[0] != 0)
        {
            // Most rows lie inside the image and fill their band.
            _starts[output] = first;
            for (int t = 0; t < weights.Length; t++)
            {
                _weights[(output * Taps) + t] = (float)weights[t];
            }

            return;
        }

        for (int t = 0; t < weights.Length; t++)
        {
            start = weights[t] == 0 ? start : Math.Min(start, Mirror(first + t, Inputs));
        }

        _starts[output] = start;
        Span<float> row = _weights.Span.Slice(output * Taps, Taps);
        row.Clear();
        for (int t = 0; t < weights.Length; t++)
        {
            if (weights[t] != 0)
            {
                row[Mirror(first + t, Inputs) - start] += (float)weights[t];
            }
        }
    }

    public AxisMap Transposed(Arena arena)
    {
        // Per input, the first and the last output that use it.
        Span<(int First, int Last)> users = arena.TakeUncleared<(int, int)>(Inputs);
        users.Fill((Outputs, -1));
        int taps = 1;
        for (int output = 0; output < Outputs; output++)
        {
            ReadOnlySpan<float> weights = Weights(output);
            for (int t = 0; t < weights.Length; t++)
            {
                ref (int First, int Last) user = ref users[_starts[output] + t];
                user = weights[t] == 0 ? user : (Math.Min(user.First, output), output);
                taps = Math.Max(taps, user.Last - user.First + 1);
            }
        }

        var transposed = new AxisMap(arena, Inputs, Outputs, taps);
        for (int input = 0; input < Inputs; input++)
        {
            int start = transposed._starts[input] = Math.Min(users[input].First, Outputs - taps);
            for (int t = 0; t < taps; t++)
            {
                transposed._weights[(input * taps) + t] = this[start + t, input];
            }
        }

        return transposed;
    }

    public Matrix ToDense(Arena arena)
    {
        Matrix dense = arena.Matrix(Outputs, Inputs);
        for (int output = 0; output < Outputs; output++)
        {
            for (int t = 0; t < Taps; t++)
            {
                dense[output, _starts[output] + t] = Weights(output)[t];
            }
        }

        return dense;
    }

    /// <summary>Resamples one row of pixels of <paramref name="stride"/> floats.</summary>
    public void AlongRow(ReadOnlySpan<float> source, Span<float> destination, int stride, bool accumulate = false) =>
        BandedProduct.Apply(_starts, _weights, Taps, Inputs, source, destination, stride, accumulate);

    /// <summary>Computes one row of the image resampled down its columns.</summary>
    public void AcrossRows(Image source, int output, Span<float> destination, bool accumulate = false) =>
        BandedProduct.Apply(_starts.Slice(output, 1), Weights(output), Taps, Inputs, source.Values, destination, source.RowLength, accumulate);

    /// <summary>Resamples one row of a plane. NaN spreads only through weights that are not zero.</summary>
    [MethodImpl(Simd.Hot)]
    public void AlongLine(ReadOnlySpan<float> source, Span<float> destination)
    {
        ReadOnlySpan<int> starts = _starts;
        for (int output = 0; output < starts.Length; output++)
        {
            ReadOnlySpan<float> weights = Weights(output), inputs = source.Slice(starts[output], weights.Length);
            float sum = 0;
            for (int tap = 0; tap < weights.Length; tap++)
            {
                sum += weights[tap] == 0 ? 0 : weights[tap] * inputs[tap];
            }

            destination[output] = sum;
        }
    }

    /// <summary>Computes one row of a plane resampled down its columns. A value does not depend on its place in the row.</summary>
    [MethodImpl(Simd.Hot)]
    public void AcrossRows(ReadOnlySpan<float> plane, int output, Span<float> destination)
    {
        ReadOnlySpan<float> weights = Weights(output);
        destination.Clear();
        for (int tap = 0; tap < weights.Length; tap++)
        {
            if (weights[tap] != 0)
            {
                ReadOnlySpan<float> row = plane.Slice((_starts[output] + tap) * destination.Length, destination.Length);
                TensorPrimitives.MultiplyAdd(row, weights[tap], destination, destination);
            }
        }
    }
}
