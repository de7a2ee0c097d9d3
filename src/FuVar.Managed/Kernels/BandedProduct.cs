using System.Runtime.CompilerServices;

namespace FuVar.Kernels;

/// <summary>Weighted sums of neighbouring pixels or rows: blur, decimation and interpolation along one axis.</summary>
internal static unsafe class BandedProduct
{
    /// <summary>
    /// Item i of the destination = Σ weights[i, t] · item (starts[i] + t) of the source. An item is
    /// <paramref name="length"/> floats, a multiple of 16. The starts must not reach past <paramref name="inputs"/>.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static void Apply(
        ReadOnlySpan<int> starts, ReadOnlySpan<float> weights, int taps, int inputs,
        ReadOnlySpan<float> source, Span<float> destination, int length, bool accumulate)
    {
        Simd.Require(length % 16 == 0 && weights.Length == starts.Length * taps);
        Simd.Require(source.Length >= (long)inputs * length && destination.Length >= (long)starts.Length * length);
        fixed (int* first = starts)
        fixed (float* w = weights, from = source, to = destination)
        {
            Simd.Run(new Kernel(first, starts.Length, w, taps, from, to, length, accumulate));
        }
    }

    /// <summary>Four sums run side by side to hide the latency of their chains. Each is one chain in order of its taps, however they are grouped.</summary>
    private readonly struct Kernel(
        int* starts, int outputs, float* weights, int taps, float* source, float* destination, nint length, bool accumulate) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            nint wide = length - (length % (4 * T.Count));
            int grouped = wide < length ? outputs - (outputs % 4) : 0;
            if (wide > 0)
            {
                FourVectors<T>(wide);
            }

            for (nint lane = wide; lane < length; lane += T.Count)
            {
                FourOutputs<T>(grouped, lane);
                for (int output = grouped; output < outputs; output++)
                {
                    float* p = source + (starts[output] * length) + lane, to = destination + (output * length) + lane;
                    T sum = accumulate ? T.Load(to) : default;
                    for (int t = 0; t < taps; t++, p += length)
                    {
                        sum = T.MultiplyAdd(T.Broadcast(weights[(output * taps) + t]), T.Load(p), sum);
                    }

                    sum.Store(to);
                }
            }
        }

        [MethodImpl(Simd.Hot)]
        private void FourVectors<T>(nint end)
            where T : unmanaged, ILanes<T>
        {
            (nint step, int count, bool adds) = (length, taps, accumulate);
            for (int output = 0; output < outputs; output++)
            {
                float* w = weights + (output * count), from = source + (starts[output] * step), to = destination + (output * step);
                for (float* last = to + end; to < last; from += 4 * T.Count, to += 4 * T.Count)
                {
                    T a = default, b = default, c = default, d = default;
                    if (adds)
                    {
                        a = T.Load(to);
                        b = T.Load(to + T.Count);
                        c = T.Load(to + (2 * T.Count));
                        d = T.Load(to + (3 * T.Count));
                    }

                    float* p = from;
                    for (nint t = 0; t < count; t++, p += step)
                    {
                        T weight = T.Broadcast(w[t]);
                        a = T.MultiplyAdd(weight, T.Load(p), a);
                        b = T.MultiplyAdd(weight, T.Load(p + T.Count), b);
                        c = T.MultiplyAdd(weight, T.Load(p + (2 * T.Count)), c);
                        d = T.MultiplyAdd(weight, T.Load(p + (3 * T.Count)), d);
                    }

                    a.Store(to);
                    b.Store(to + T.Count);
                    c.Store(to + (2 * T.Count));
                    d.Store(to + (3 * T.Count));
                }
            }
        }

        [MethodImpl(Simd.Hot)]
        private void FourOutputs<T>(int end, nint lane)
            where T : unmanaged, ILanes<T>
        {
            (nint step, nint count, bool adds) = (length, taps, accumulate);
            float* from = source + lane, to = destination + lane, w = weights;
            for (int* first = starts, last = first + end; first < last; first += 4, to += 4 * step, w += 3 * count)
            {
                T a = default, b = default, c = default, d = default;
                if (adds)
                {
                    a = T.Load(to);
                    b = T.Load(to + step);
                    c = T.Load(to + (2 * step));
                    d = T.Load(to + (3 * step));
                }

                float* p = from + (first[0] * step), q = from + (first[1] * step), r = from + (first[2] * step), s = from + (first[3] * step);
                for (nint at = 0, stop = count * step; at < stop; at += step, w++)
                {
                    a = T.MultiplyAdd(T.Broadcast(*w), T.Load(p + at), a);
                    b = T.MultiplyAdd(T.Broadcast(w[count]), T.Load(q + at), b);
                    c = T.MultiplyAdd(T.Broadcast(w[2 * count]), T.Load(r + at), c);
                    d = T.MultiplyAdd(T.Broadcast(w[3 * count]), T.Load(s + at), d);
                }

                a.Store(to);
                b.Store(to + step);
                c.Store(to + (2 * step));
                d.Store(to + (3 * step));
            }
        }
    }
}
