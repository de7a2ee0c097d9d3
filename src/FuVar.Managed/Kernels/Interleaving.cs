using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using FuVar.Memory;

namespace FuVar.Kernels;

/// <summary>Conversions between the band-sequential order of files and the pixel-interleaved order of the solvers.</summary>
internal static unsafe class Interleaving
{
    // One cache line of a plane at a time keeps both sides in the first-level cache.
    private const int Group = 16;

    // With AVX, a block of this many pixels and half as many channels is transposed in registers.
    private const int Block = 8;

    /// <summary>Channel c of the destination = scales[c] · plane bands[c]. Pixel 0 is the first value of each plane.</summary>
    public static void Gather(ReadOnlySpan<float> planes, int planeStep, ReadOnlySpan<int> bands, ReadOnlySpan<float> scales, Image destination) =>
        Gather(planes, planeStep, bands, scales, destination, []);

    /// <summary>The same, and each pixel's sum of squares unless that span is empty.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Gather(
        ReadOnlySpan<float> planes, int planeStep, ReadOnlySpan<int> bands, ReadOnlySpan<float> scales, Image destination, Span<float> squares)
    {
        int count = destination.PixelCount, stride = destination.Stride;
        foreach (int band in bands)
        {
            Simd.Require(band >= 0 && ((long)band * planeStep) + count <= planes.Length);
        }

        Simd.Require(bands.Length <= stride && bands.Length <= scales.Length && (squares.IsEmpty || squares.Length >= count));
        fixed (float* source = planes, factors = scales, result = destination.Values.Span, sums = squares)
        fixed (int* chosen = bands)
        {
            float* unwanted = stackalloc float[Group];
            for (int start = 0; start < count; start += Group)
            {
                // The last group overlaps the one before it.
                int first = Math.Max(Math.Min(start, count - Group), 0);
                var group = new PlaneGroup(source + first, planeStep, chosen, factors, bands.Length);
                float* to = result + ((nint)first * stride), sum = sums is null ? unwanted : sums + first;
                if (count >= Group && Avx512F.IsSupported && Vector512.IsHardwareAccelerated)
                {
                    GatherSquares(group, to, stride, sum);
                }
                else if (count >= Group && Avx.IsSupported)
                {
                    GatherBlocks(group, 0, to, stride, sum);
                    GatherBlocks(group, Block, to + (Block * stride), stride, sum + Block);
                }
                else
                {
                    GatherValues(group, Math.Min(Group, count), to, stride, sum);
                }
            }
        }
    }

    /// <summary>Plane c = channel c of the source, for its first <paramref name="channels"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Scatter(Image source, int channels, Span<float> planes, int planeStep)
    {
        int count = source.PixelCount;
        nint stride = source.Stride;
        Simd.Require(channels <= stride && ((channels - 1L) * planeStep) + count <= planes.Length);
        fixed (float* pixels = source.Values.Span, result = planes)
        {
            int blockChannels = Avx.IsSupported ? channels & -4 : 0, blockPixels = count & -Block;
            for (int channel = 0; channel < blockChannels; channel += 4)
            {
                float* from = pixels + channel, to = result + ((nint)channel * planeStep);
                for (int i = 0; i < blockPixels; i += Block, from += Block * stride)
                {
                    Vector256<float> a = LoadHalves(from, stride), b = LoadHalves(from + stride, stride);
                    Vector256<float> c = LoadHalves(from + (2 * stride), stride), d = LoadHalves(from + (3 * stride), stride);
                    TransposeHalves(ref a, ref b, ref c, ref d);
                    a.Store(to + i);
                    b.Store(to + planeStep + i);
                    c.Store(to + (2 * (nint)planeStep) + i);
                    d.Store(to + (3 * (nint)planeStep) + i);
                }
            }

            for (int channel = 0; channel < channels; channel++)
            {
                int first = channel < blockChannels ? blockPixels : 0;
                float* from = pixels + (first * stride) + channel, to = result + ((nint)channel * planeStep);
                for (int i = first; i < count; i++, from += stride)
                {
                    to[i] = *from;
                }
            }
        }
    }

    /// <summary>Four perfect shuffles of sixteen vectors transpose them.</summary>
    [MethodImpl(Simd.Hot)]
    private static void GatherSquares(PlaneGroup group, float* pixels, nint stride, float* squares)
    {
        Vector512<float> total = default;
        for (int channel = 0; channel < stride; channel += Group)
        {
            Vector512<float> a = group.Line(channel, ref total), b = group.Line(channel + 1, ref total);
            Vector512<float> c = group.Line(channel + 2, ref total), d = group.Line(channel + 3, ref total);
            Vector512<float> e = group.Line(channel + 4, ref total), f = group.Line(channel + 5, ref total);
            Vector512<float> g = group.Line(channel + 6, ref total), h = group.Line(channel + 7, ref total);
            Vector512<float> i = group.Line(channel + 8, ref total), j = group.Line(channel + 9, ref total);
            Vector512<float> k = group.Line(channel + 10, ref total), l = group.Line(channel + 11, ref total);
            Vector512<float> m = group.Line(channel + 12, ref total), n = group.Line(channel + 13, ref total);
            Vector512<float> o = group.Line(channel + 14, ref total), p = group.Line(channel + 15, ref total);
            Zip(ref a, ref i); Zip(ref b, ref j); Zip(ref c, ref k); Zip(ref d, ref l);
            Zip(ref e, ref m); Zip(ref f, ref n); Zip(ref g, ref o); Zip(ref h, ref p);
            Zip(ref a, ref e); Zip(ref b, ref f); Zip(ref c, ref g); Zip(ref d, ref h);
            Zip(ref i, ref m); Zip(ref j, ref n); Zip(ref k, ref o); Zip(ref l, ref p);
            Zip(ref a, ref c); Zip(ref b, ref d); Zip(ref e, ref g); Zip(ref f, ref h);
            Zip(ref i, ref k); Zip(ref j, ref l); Zip(ref m, ref o); Zip(ref n, ref p);
            Zip(ref a, ref b); Zip(ref c, ref d); Zip(ref e, ref f); Zip(ref g, ref h);
            Zip(ref i, ref j); Zip(ref k, ref l); Zip(ref m, ref n); Zip(ref o, ref p);
            float* to = pixels + channel;
            a.Store(to); b.Store(to += stride); c.Store(to += stride); d.Store(to += stride);
            e.Store(to += stride); f.Store(to += stride); g.Store(to += stride); h.Store(to += stride);
            i.Store(to += stride); j.Store(to += stride); k.Store(to += stride); l.Store(to += stride);
            m.Store(to += stride); n.Store(to += stride); o.Store(to += stride); p.Store(to + stride);
        }

        total.Store(squares);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Zip(ref Vector512<float> one, ref Vector512<float> other) => (one, other) = (
            Avx512F.PermuteVar16x32x2(one, Vector512.Create(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23), other),
            Avx512F.PermuteVar16x32x2(one, Vector512.Create(8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31), other));
    }

    [MethodImpl(Simd.Hot)]
    private static void GatherBlocks(PlaneGroup group, int first, float* pixels, nint stride, float* squares)
    {
        Vector256<float> total = default;
        for (int channel = 0; channel < stride; channel += 4)
        {
            Vector256<float> a = group.Half(channel, first), b = group.Half(channel + 1, first);
            Vector256<float> c = group.Half(channel + 2, first), d = group.Half(channel + 3, first);
            total += (a * a) + (b * b) + ((c * c) + (d * d));
            TransposeHalves(ref a, ref b, ref c, ref d);
            StoreHalves(a, pixels + channel, stride);
            StoreHalves(b, pixels + channel + stride, stride);
            StoreHalves(c, pixels + channel + (2 * stride), stride);
            StoreHalves(d, pixels + channel + (3 * stride), stride);
        }

        total.Store(squares);
    }

    [MethodImpl(Simd.Hot)]
    private static void GatherValues(PlaneGroup group, int count, float* pixels, nint stride, float* squares)
    {
        new Span<float>(pixels, count * (int)stride).Clear();
        new Span<float>(squares, count).Clear();
        for (int channel = 0; channel < group.Channels; channel++)
        {
            float* from = group.Plane(channel), to = pixels + channel;
            float scale = group.Scale(channel);
            for (int i = 0; i < count; i++, to += stride)
            {
                *to = from[i] * scale;
                squares[i] += *to * *to;
            }
        }
    }

    /// <summary>Transposes the 4 × 4 block in the vectors' lower halves, and the one in their upper halves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void TransposeHalves(ref Vector256<float> a, ref Vector256<float> b, ref Vector256<float> c, ref Vector256<float> d)
    {
        Vector256<double> lowAb = Avx.UnpackLow(a, b).AsDouble(), highAb = Avx.UnpackHigh(a, b).AsDouble();
        Vector256<double> lowCd = Avx.UnpackLow(c, d).AsDouble(), highCd = Avx.UnpackHigh(c, d).AsDouble();
        a = Avx.UnpackLow(lowAb, lowCd).AsSingle();
        b = Avx.UnpackHigh(lowAb, lowCd).AsSingle();
        c = Avx.UnpackLow(highAb, highCd).AsSingle();
        d = Avx.UnpackHigh(highAb, highCd).AsSingle();
    }

    /// <summary>Four channels of a pixel, and of the pixel four further on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> LoadHalves(float* pixel, nint stride) => Vector256.Create(Vector128.Load(pixel), Vector128.Load(pixel + (4 * stride)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreHalves(Vector256<float> values, float* pixel, nint stride)
    {
        values.GetLower().Store(pixel);
        values.GetUpper().Store(pixel + (4 * stride));
    }

    /// <summary>A group of pixels in the chosen planes, scaled. Channels past the last are zero.</summary>
    private readonly struct PlaneGroup(float* planes, nint planeStep, int* bands, float* scales, int channels)
    {
        public int Channels => channels;

        public float* Plane(int channel) => planes + (bands[channel] * planeStep);

        public float Scale(int channel) => scales[channel];

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector512<float> Line(int channel, ref Vector512<float> squares)
        {
            if (channel >= channels)
            {
                return default;
            }

            // A cube has more planes than the processor can follow.
            float* from = Plane(channel);
            Simd.Prefetch(from + (2 * Group));
            Vector512<float> values = Vector512.Load(from) * scales[channel];
            squares += values * values;
            return values;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector256<float> Half(int channel, int first) => channel < channels ? Vector256.Load(Plane(channel) + first) * scales[channel] : default;
    }
}
