using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FuVar.IO.Samples;

/// <summary>Turns values into an output's stored numbers: float32, or int16 with a scale.</summary>
internal sealed class SampleEncoder(double? int16Scale)
{
    private const float FloatNoData = -9999;

    private readonly float _factor = (float)(1 / (int16Scale ?? 1));
    private long _clipped;

    public SampleType Type => int16Scale is null ? SampleType.Float32 : SampleType.Int16;

    public double Scale => int16Scale ?? 1;

    public double NoData => int16Scale is null ? FloatNoData : short.MinValue;

    /// <summary>How many values did not fit in int16.</summary>
    public long Clipped => Interlocked.Read(ref _clipped);

    /// <summary>Counts in those of an earlier run on the same file.</summary>
    public void AddClipped(long count) => Interlocked.Add(ref _clipped, count);

    /// <summary>Returns the stored bytes: the values' own where they need no change, else part of the buffer.</summary>
    public ReadOnlySpan<byte> Encode(ReadOnlySpan<float> values, Span<byte> buffer)
    {
        if (int16Scale is null && !HasNaN(values))
        {
            return MemoryMarshal.AsBytes(values);
        }

        EncodeInto(values, buffer);
        return buffer[..(values.Length * Type.Size())];
    }

    public void EncodeInto(ReadOnlySpan<float> values, Span<byte> stored)
    {
        if (int16Scale is null)
        {
            ReplaceNaN(values, MemoryMarshal.Cast<byte, float>(stored));
        }
        else
        {
            Quantise(values, MemoryMarshal.Cast<byte, short>(stored));
        }
    }

    private static bool HasNaN(ReadOnlySpan<float> values)
    {
        ReadOnlySpan<Vector<float>> vectors = MemoryMarshal.Cast<float, Vector<float>>(values);
        Vector<float> found = Vector<float>.Zero;
        foreach (Vector<float> vector in vectors)
        {
            found |= Vector.IsNaN(vector);
        }

        bool any = Vector.AsVectorInt32(found) != Vector<int>.Zero;
        foreach (float value in values[(vectors.Length * Vector<float>.Count)..])
        {
            any |= float.IsNaN(value);
        }

        return any;
    }

    private static void ReplaceNaN(ReadOnlySpan<float> values, Span<float> stored)
    {
        int index = 0;
        for (; index <= values.Length - Vector<float>.Count; index += Vector<float>.Count)
        {
            var vector = new Vector<float>(values[index..]);
            Vector.ConditionalSelect(Vector.IsNaN(vector), new Vector<float>(FloatNoData), vector).CopyTo(stored[index..]);
        }

        for (; index < values.Length; index++)
        {
            stored[index] = float.IsNaN(values[index]) ? FloatNoData : values[index];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Quantise(ReadOnlySpan<float> values, Span<short> stored)
    {
        int whole = values.Length / Vector<short>.Count * Vector<short>.Count;
        int clipped = QuantiseVectors(values[..whole], stored);
        if (whole < values.Length)
        {
            Span<float> lastValues = stackalloc float[Vector<short>.Count];
            Span<short> lastStored = stackalloc short[Vector<short>.Count];
            values[whole..].CopyTo(lastValues);
            clipped += QuantiseVectors(lastValues, lastStored);
            lastStored[..(values.Length - whole)].CopyTo(stored[whole..]);
        }

        if (clipped > 0)
        {
            Interlocked.Add(ref _clipped, clipped);
        }
    }

    /// <returns>How many values were clipped.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int QuantiseVectors(ReadOnlySpan<float> values, Span<short> stored)
    {
        ref float from = ref MemoryMarshal.GetReference(values);
        ref short to = ref MemoryMarshal.GetReference(stored[..values.Length]);
        Vector<float> factor = new(_factor), largest = new(short.MaxValue);
        int clipped = 0;
        for (nuint at = 0; at < (nuint)values.Length; at += (nuint)Vector<short>.Count)
        {
            Vector<float> low = Vector.Round(Vector.LoadUnsafe(ref from, at) * factor);
            Vector<float> high = Vector.Round(Vector.LoadUnsafe(ref from, at + (nuint)Vector<float>.Count) * factor);

            // NaN fails the comparison too.
            if (!Vector.AllWhereAllBitsSet(Vector.LessThanOrEqual(Vector.Abs(low), largest) & Vector.LessThanOrEqual(Vector.Abs(high), largest)))
            {
                clipped -= Vector.Sum(Vector.GreaterThan(Vector.Abs(low), largest) + Vector.GreaterThan(Vector.Abs(high), largest));
                (low, high) = (Limit(low, largest), Limit(high, largest));
            }

            Vector.Narrow(Vector.ConvertToInt32Native(low), Vector.ConvertToInt32Native(high)).StoreUnsafe(ref to, at);
        }

        return clipped;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Limit(Vector<float> rounded, Vector<float> largest) =>
        Vector.ConditionalSelect(Vector.IsNaN(rounded), new Vector<float>(short.MinValue), Vector.ClampNative(rounded, -largest, largest));
}
