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
    [MethodImpl(Simd.Hot)]
    public static void Gather(ReadOnlySpan<float> planes, int planeStep, ReadOnlySpan<int> bands, ReadOnlySpan<float> scales, Image destination)
    {
        int count = destination.PixelCount;
        nint stride = destination.Stride;
        foreach (int band in bands)
        {
            Simd.Require(band >= 0 && ((long)band * planeStep) + count <= planes.Length);
        }

        Simd.Require(bands.Length <= stride && bands.Length <= scales.Length);
        fixed (float* source = planes, result = destination.Values.Span)
        {
            for (int first = 0; first < count; first += Group)
            {
                int pixels = Math.Min(Group, count - first), channel = 0;
                new Span<float>(result + (first * stride), pixels * (int)stride).Clear();
                for (; Avx.IsSupported && pixels == Group && channel + 4 <= bands.Length; channel += 4)
                {
                    for (int pixel = first; pixel < first + Group; pixel += Block)
                    {
                        Vector256<float> a = Vector256.Load(source + ((nint)bands[channel] * planeStep) + pixel) * scales[channel];
                        Vector256<float> b = Vector256.Load(source + ((nint)bands[channel + 1] * planeStep) + pixel) * scales[channel + 1];
                        Vector256<float> c = Vector256.Load(source + ((nint)bands[channel + 2] * planeStep) + pixel) * scales[channel + 2];
                        Vector256<float> d = Vector256.Load(source + ((nint)bands[channel + 3] * planeStep) + pixel) * scales[channel + 3];
                        TransposeHalves(ref a, ref b, ref c, ref d);
                        float* to = result + (pixel * stride) + channel;
                        StoreHalves(a, to, stride);
                        StoreHalves(b, to + stride, stride);
                        StoreHalves(c, to + (2 * stride), stride);
                        StoreHalves(d, to + (3 * stride), stride);
                    }
                }

                for (; channel < bands.Length; channel++)
                {
                    float* from = source + ((nint)bands[channel] * planeStep) + first, to = result + (first * stride) + channel;
                    float scale = scales[channel];
                    for (int i = 0; i < pixels; i++, to += stride)
                    {
                        *to = from[i] * scale;
                    }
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
}
