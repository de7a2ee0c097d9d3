using System.Buffers.Binary;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FuVar.IO.Samples;

/// <summary>Turns stored numbers into float32 values, with NaN for nodata.</summary>
internal static class SampleDecoder
{
    // Headers round the largest float32, a common nodata value, to anything from 3.4e38 up.
    private const float NearLargestFloat = 3.4e38f;

    /// <summary>Decodes one band's numbers, in this machine's byte order. Float32 may be decoded in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Decode(SampleType type, ReadOnlySpan<byte> stored, in BandCoding coding, Span<float> values)
    {
        switch (type)
        {
            case SampleType.UInt8: DecodeNarrow<byte>(stored, coding, values); break;
            case SampleType.Int8: DecodeNarrow<sbyte>(stored, coding, values); break;
            case SampleType.UInt16: DecodeWords<ushort>(stored, coding, values); break;
            case SampleType.Int16: DecodeWords<short>(stored, coding, values); break;
            case SampleType.UInt32: DecodeWide<uint>(stored, coding, values); break;
            case SampleType.Int32: DecodeWide<int>(stored, coding, values); break;
            case SampleType.UInt64: DecodeWide<ulong>(stored, coding, values); break;
            case SampleType.Int64: DecodeWide<long>(stored, coding, values); break;
            case SampleType.Float64: DecodeWide<double>(stored, coding, values); break;
            default:
                MemoryMarshal.Cast<byte, float>(stored)[..values.Length].CopyTo(values);
                Apply(coding, values);
                break;
        }
    }

    public static void ReverseByteOrder(Span<byte> stored, int size)
    {
        switch (size)
        {
            case 2: BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, ushort>(stored), MemoryMarshal.Cast<byte, ushort>(stored)); break;
            case 4: BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, uint>(stored), MemoryMarshal.Cast<byte, uint>(stored)); break;
            case 8: BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, ulong>(stored), MemoryMarshal.Cast<byte, ulong>(stored)); break;
        }
    }

    private static (double Least, double Most) ValidRange(in BandCoding coding)
    {
        (double least, double most) = coding.ValidRange ?? (double.NegativeInfinity, double.PositiveInfinity);
        float largest = MathF.BitDecrement(NearLargestFloat);
        return Math.Abs(coding.NoData ?? 0) >= NearLargestFloat ? (Math.Max(least, -largest), Math.Min(most, largest)) : (least, most);
    }

    private static void DecodeNarrow<T>(ReadOnlySpan<byte> stored, in BandCoding coding, Span<float> values)
        where T : unmanaged, INumberBase<T>
    {
        TensorPrimitives.ConvertTruncating(MemoryMarshal.Cast<byte, T>(stored)[..values.Length], values);
        Apply(coding, values);
    }

    /// <summary>The 16-bit numbers of nearly every delivered product, in one pass. The last vector overlaps the one before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void DecodeWords<T>(ReadOnlySpan<byte> stored, in BandCoding coding, Span<float> values)
        where T : unmanaged, INumberBase<T>
    {
        int step = Vector<short>.Count;
        if (values.Length < step)
        {
            DecodeNarrow<T>(stored, coding, values);
            return;
        }

        var rule = new Rule(coding);
        ref short from = ref MemoryMarshal.GetReference(MemoryMarshal.Cast<byte, short>(stored)[..values.Length]);
        ref float to = ref MemoryMarshal.GetReference(values);
        var mask = new Vector<int>(typeof(T) == typeof(ushort) ? ushort.MaxValue : -1);
        for (int start = 0; start < values.Length; start += step)
        {
            nuint at = (nuint)Math.Min(start, values.Length - step);
            Vector.Widen(Vector.LoadUnsafe(ref from, at), out Vector<int> low, out Vector<int> high);
            rule.Apply(Vector.ConvertToSingle(low & mask)).StoreUnsafe(ref to, at);
            rule.Apply(Vector.ConvertToSingle(high & mask)).StoreUnsafe(ref to, at + (nuint)Vector<float>.Count);
        }
    }

    // These types lose digits in float32, so nodata is compared and the offset added before narrowing.
    private static void DecodeWide<T>(ReadOnlySpan<byte> stored, in BandCoding coding, Span<float> values)
        where T : unmanaged, INumberBase<T>
    {
        ReadOnlySpan<T> numbers = MemoryMarshal.Cast<byte, T>(stored)[..values.Length];
        (double noData, double scale, double offset) = (coding.NoData ?? double.NaN, coding.Scale, coding.Offset);
        (double least, double most) = ValidRange(coding);
        for (int index = 0; index < numbers.Length; index++)
        {
            double number = double.CreateTruncating(numbers[index]);
            values[index] = number == noData || number < least || number > most ? float.NaN : (float)((number * scale) + offset);
        }
    }

    private static void Apply(in BandCoding coding, Span<float> values)
    {
        if (coding is { NoData: null or double.NaN, ValidRange: null, Scale: 1, Offset: 0 })
        {
            return;
        }

        var rule = new Rule(coding);
        Span<Vector<float>> vectors = MemoryMarshal.Cast<float, Vector<float>>(values);
        foreach (ref Vector<float> vector in vectors)
        {
            vector = rule.Apply(vector);
        }

        foreach (ref float value in values[(vectors.Length * Vector<float>.Count)..])
        {
            value = rule.Apply(new Vector<float>(value))[0];
        }
    }

    /// <summary>A coding in float32, in every lane.</summary>
    private readonly struct Rule
    {
        private readonly Vector<float> _noData, _least, _most, _scale, _offset;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Rule(in BandCoding coding)
        {
            (double least, double most) = ValidRange(coding);
            (_noData, _least, _most) = (new((float)(coding.NoData ?? double.NaN)), new((float)least), new((float)most));
            (_scale, _offset) = (new((float)coding.Scale), new((float)coding.Offset));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<float> Apply(Vector<float> stored) => Vector.ConditionalSelect(
            Vector.Equals(stored, _noData) | Vector.LessThan(stored, _least) | Vector.GreaterThan(stored, _most),
            new Vector<float>(float.NaN),
            (stored * _scale) + _offset);
    }
}
