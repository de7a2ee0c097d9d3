using System.Runtime.CompilerServices;

namespace FuVar.Kernels;

/// <summary>
/// The self-sorting mixed-radix Fourier transform along a row of pixels. Lanes are interleaved complex channels, so
/// every butterfly works on whole vectors. Any length works; a prime factor p above 7 costs in proportion to p.
/// </summary>
internal static unsafe class Stockham
{
    private const int MostPasses = 32;

    /// <summary>A second row, and one vector per pixel for the butterflies of large primes.</summary>
    public static int WorkLength(int length, int stride) => checked(length * (stride + 16));

    /// <summary>The roots come from <see cref="RootOfUnity.Tabulate"/>, for the same direction.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Transform(
        ReadOnlySpan<RootOfUnity> roots, int stride, bool inverse, ReadOnlySpan<float> source, Span<float> destination, Span<float> work)
    {
        int length = roots.Length;
        Simd.Require(stride % 16 == 0 && work.Length >= WorkLength(length, stride), $"{stride}{work.Length}{length}");
        Simd.Require(source.Length >= length * stride && destination.Length >= length * stride, $"{source.Length}{length}{stride}{destination.Length}");
        if (length == 1)
        {
            source[..stride].CopyTo(destination);
            return;
        }

        int* radices = stackalloc int[MostPasses];
        int passes = 0;
        for (uint rest = (uint)length; rest > 1; rest /= (uint)radices[passes++])
        {
            radices[passes] = NextRadix(rest);
        }

        fixed (RootOfUnity* table = roots)
        fixed (float* input = source, output = destination, spare = work)
        {
            float* from = input;
            for (int pass = 0, done = 1; pass < passes; done *= radices[pass++])
            {
                float* to = (passes - pass) % 2 == 1 ? output : spare;
                int radix = radices[pass];
                Simd.Run(new Pass(radix, length / (done * radix), done, done * stride, table, inverse, from, to, spare + (length * stride)));
                from = to;
            }
        }
    }

    private static int NextRadix(uint rest)
    {
        // The fewest passes win, and 16 is quicker as 4 × 4 than as 8 × 2.
        int radix = rest % 10 == 0 ? 10 : rest % 8 == 0 && rest % 32 != 16 ? 8 : rest % 9 == 0 ? 9
            : rest % 6 == 0 ? 6 : rest % 4 == 0 ? 4 : rest % 2 == 0 ? 2 : rest % 3 == 0 ? 3 : 5;
        while (rest % radix != 0)
        {
            radix = (long)radix * radix > rest ? (int)rest : radix + 2;
        }

        return radix;
    }

    /// <summary>
    /// Splits <paramref name="done"/> interleaved transforms of radix × groups points into radix times as many. Each
    /// point is a run of <paramref name="run"/> floats that shares its twiddles.
    /// </summary>
    private readonly struct Pass(
        int radix, int groups, int done, nint run, RootOfUnity* roots, bool inverse, float* source, float* destination, float* pairs) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            switch (radix)
            {
                case 2: Unrolled<T, Radix2>(); break;
                case 3: Unrolled<T, Radix3>(); break;
                case 4: Unrolled<T, Radix4>(); break;
                case 5: Unrolled<T, Radix5>(); break;
                case 6: Unrolled<T, Radix6>(); break;
                case 7: Unrolled<T, Radix7>(); break;
                case 8: Unrolled<T, Radix8>(); break;
                case 9: Unrolled<T, Radix9>(); break;
                case 10: Unrolled<T, Radix10>(); break;
                default: AnyOdd<T>(); break;
            }
        }

        /// <summary>Two methods, because the compiler stops inlining before it has fitted two large butterflies into one.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void Unrolled<T, TButterfly>()
            where T : unmanaged, ILanes<T>
            where TButterfly : struct, IButterfly
        {
            FirstGroup<T, TButterfly>();
            if (groups > 1)
            {
                TwiddledGroups<T, TButterfly>();
            }
        }

        [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
        private void FirstGroup<T, TButterfly>()
            where T : unmanaged, ILanes<T>
            where TButterfly : struct, IButterfly
        {
            T turn = RootOfUnity.QuarterTurn<T>(inverse);
            nint step = run, gap = groups * step;
            for (float* x = source, y = destination, end = x + step; x < end; x += T.Count, y += T.Count)
            {
                TButterfly.Apply(x, gap, turn, new Outputs(y, step, null, 0, false));
            }
        }

        [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
        private void TwiddledGroups<T, TButterfly>()
            where T : unmanaged, ILanes<T>
            where TButterfly : struct, IButterfly
        {
            T turn = RootOfUnity.QuarterTurn<T>(inverse);
            nint step = run, gap = groups * step;
            RootOfUnity* table = roots;
            for (nint group = 1; group < groups; group++)
            {
                nint power = group * done;
                for (float* x = source + (group * step), y = destination + (group * radix * step), end = x + step; x < end; x += T.Count, y += T.Count)
                {
                    TButterfly.Apply(x, gap, turn, new Outputs(y, step, table, power, true));
                }
            }
        }

        /// <summary>Outputs k and radix − k share their sums over the mirrored inputs' sums and differences.</summary>
        [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
        private void AnyOdd<T>()
            where T : unmanaged, ILanes<T>
        {
            nint gap = groups * run, half = radix / 2, unit = groups * done, length = unit * radix;
            RootOfUnity* table = roots;
            float* end = pairs + (2 * half * T.Count);
            for (nint group = 0; group < groups; group++)
            {
                for (nint lane = 0; lane < run; lane += T.Count)
                {
                    float* x = source + (group * run) + lane, low = x + gap, high = x + ((radix - 1) * gap);
                    var y = new Outputs(destination + (group * radix * run) + lane, run, table, group * done, group > 0);
                    T first = T.Load(x), total = first;
                    for (float* p = pairs; p < end; p += 2 * T.Count, low += gap, high -= gap)
                    {
                        T a = T.Load(low), b = T.Load(high), sum = a + b;
                        total += sum;
                        sum.Store(p);
                        T.SwapPairs(a - b).Store(p + T.Count);
                    }

                    y.SetFirst(total);

                    // Two outputs at a time hide the latency; an odd one out pairs with its own mirror.
                    for (nint k = 1; k <= half; k += 2)
                    {
                        T even0 = first, odd0 = default, even1 = first, odd1 = default;
                        nint step0 = k * unit, step1 = step0 + unit, at0 = step0, at1 = step1;
                        for (float* p = pairs; p < end; p += 2 * T.Count)
                        {
                            T sum = T.Load(p), difference = T.Load(p + T.Count);
                            even0 = T.MultiplyAdd(table[at0].Cosine<T>(), sum, even0);
                            odd0 = T.MultiplyAdd(table[at0].Sines<T>(), difference, odd0);
                            even1 = T.MultiplyAdd(table[at1].Cosine<T>(), sum, even1);
                            odd1 = T.MultiplyAdd(table[at1].Sines<T>(), difference, odd1);
                            at0 = Wrap(at0 + step0 - length, length);
                            at1 = Wrap(at1 + step1 - length, length);
                        }

                        y.Set(k, even0 + odd0);
                        y.Set(radix - k, even0 - odd0);
                        y.Set(k + 1, even1 + odd1);
                        y.Set(radix - k - 1, even1 - odd1);
                    }
                }
            }
        }

        /// <summary>Adds the length to a negative index, without a branch to mispredict.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static nint Wrap(nint index, nint length) => index + (length & (index >> ((8 * sizeof(nint)) - 1)));
    }
}
