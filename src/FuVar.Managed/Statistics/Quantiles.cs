using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Statistics;

/// <summary>Order statistics.</summary>
internal static class Quantiles
{
    // The halvings of all 2³² floats that are made. The result is right to one part in 2¹¹.
    private const int Halvings = 20;

    /// <summary>The value with this share of the others below it, by sorting a copy. Zero if there are none.</summary>
    public static T Of<T>(Arena arena, ReadOnlySpan<T> values, double share)
        where T : unmanaged
    {
        using var scope = arena.Scope();
        Span<T> sorted = arena.Copy(values);
        sorted.Sort();
        return sorted.IsEmpty ? default : sorted[Math.Min((int)(share * sorted.Length), sorted.Length - 1)];
    }

    public static T Median<T>(Arena arena, ReadOnlySpan<T> values)
        where T : unmanaged => Of(arena, values, 0.5);

    /// <summary>Reorders both lists.</summary>
    public static double WeightedMedian(Span<double> values, Span<double> weights)
    {
        values.Sort(weights);
        double rest = TensorPrimitives.Sum<double>(weights) / 2;
        int index = 0;
        while (index < values.Length - 1 && (rest -= weights[index]) > 0)
        {
            index++;
        }

        return values.IsEmpty ? 0 : values[index];
    }

    /// <summary>About the value with so many others below it. Counting needs no copy, skips NaN, and is several times as fast as sorting.</summary>
    [MethodImpl(Simd.Hot)]
    public static float OfRank(ReadOnlySpan<float> values, int rank)
    {
        // Integers in the order of the floats that they stand for.
        long low = int.MinValue;
        for (int halving = 1; halving <= Halvings; halving++)
        {
            long middle = low + (1L << (32 - halving));
            low = float.IsNaN(Float(middle)) ? (middle < 0 ? middle : low) : CountBelow(values, Float(middle)) <= rank ? middle : low;
        }

        return Float(low);

        static float Float(long order) => BitConverter.Int32BitsToSingle(order < 0 ? (int)order ^ int.MaxValue : (int)order);
    }

    [MethodImpl(Simd.Hot)]
    public static int CountBelow(ReadOnlySpan<float> values, float limit)
    {
        Vector<int> counts = default;
        foreach (Vector<float> value in MemoryMarshal.Cast<float, Vector<float>>(values))
        {
            counts -= Vector.LessThan(value, new Vector<float>(limit));
        }

        int count = Vector.Sum(counts);
        foreach (float value in values[^(values.Length % Vector<float>.Count)..])
        {
            count += value < limit ? 1 : 0;
        }

        return count;
    }

    public static int CountEqual(ReadOnlySpan<float> values, float value) => CountBelow(values, float.BitIncrement(value)) - CountBelow(values, value);
}
