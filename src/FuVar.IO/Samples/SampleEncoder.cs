using System.Numerics;
using System.Runtime.InteropServices;

namespace FuVar.IO.Samples;

/// <summary>Turns values into an output's stored numbers: float32, or int16 with a scale.</summary>
internal sealed class SampleEncoder(double? int16Scale)
{
    private const float FloatNoData = -9999;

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

    private void Quantise(ReadOnlySpan<float> values, Span<short> stored)
    {
        float factor = (float)(1 / Scale);
        Vector<int> outside = Vector<int>.Zero;
        int step = Vector<short>.Count, index = 0;
        for (; index <= values.Length - step; index += step)
        {
            Quantise(values[index..], factor, ref outside).CopyTo(stored[index..]);
        }

        Span<float> lastValues = stackalloc float[step];
        Span<short> lastStored = stackalloc short[step];
        values[index..].CopyTo(lastValues);
        Quantise(lastValues, factor, ref outside).CopyTo(lastStored);
        lastStored[..(values.Length - index)].CopyTo(stored[index..]);
        if (outside != Vector<int>.Zero)
        {
            Interlocked.Add(ref _clipped, Vector.Sum(outside));
        }
    }

    private static Vector<short> Quantise(ReadOnlySpan<float> values, float factor, ref Vector<int> outside) => Vector.Narrow(
        Round(new Vector<float>(values) * factor, ref outside), Round(new Vector<float>(values[Vector<float>.Count..]) * factor, ref outside));

    private static Vector<int> Round(Vector<float> scaled, ref Vector<int> outside)
    {
        var largest = new Vector<float>(short.MaxValue);
        Vector<float> rounded = Vector.Round(scaled);
        outside -= Vector.GreaterThan(Vector.Abs(rounded), largest);
        return Vector.ConvertToInt32Native(Vector.ConditionalSelect(Vector.IsNaN(scaled), new Vector<float>(short.MinValue), Vector.ClampNative(rounded, -largest, largest)));
    }
}
