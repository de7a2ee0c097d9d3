using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace FuVar.Kernels;

/// <summary>A complex factor, laid out so that multiplying interleaved complex lanes by it takes two broadcasts.</summary>
internal readonly struct RootOfUnity
{
    private readonly double _sines;
    private readonly float _cosine;

    /// <summary>exp(2πi · turns).</summary>
    private RootOfUnity(double turns)
    {
        (double sine, double cosine) = double.SinCosPi(2 * turns);
        _cosine = (float)cosine;
        _sines = Vector128.Create((float)-sine, (float)sine, 0, 0).AsDouble().ToScalar();
    }

    /// <summary>Root k = exp(∓2πik / length), with the upper sign unless <paramref name="inverse"/>.</summary>
    public static void Tabulate(Span<RootOfUnity> roots, bool inverse)
    {
        for (int k = 0; k < roots.Length; k++)
        {
            roots[k] = new RootOfUnity((inverse ? k : -k) / (double)roots.Length);
        }
    }

    /// <summary>Multiplies pixel group · radix + k of a row by root group · k: the step between a transform's two factors.</summary>
    [MethodImpl(Simd.Hot)]
    public static unsafe void Twiddle(ReadOnlySpan<RootOfUnity> roots, int radix, Span<float> row)
    {
        Simd.Require(roots.Length % radix == 0 && row.Length % (16 * roots.Length) == 0, $"{roots.Length}{radix}{row.Length}");
        fixed (RootOfUnity* table = roots)
        fixed (float* pixels = row)
        {
            Simd.Run(new Twiddles(table, roots.Length / radix, radix, row.Length / roots.Length, pixels));
        }
    }

    /// <summary>The factor on swapped pairs that turns them a quarter, in the transform's direction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T QuarterTurn<T>(bool inverse)
        where T : unmanaged, ILanes<T> =>
        Pairs<T>(Vector128.Create(-1f, 1, 0, 0).AsDouble().ToScalar()) * T.Broadcast(inverse ? 1 : -1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Cosine<T>()
        where T : unmanaged, ILanes<T> => T.Broadcast(_cosine);

    /// <summary>(−sin, sin) in every pair of lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Sines<T>()
        where T : unmanaged, ILanes<T> => Pairs<T>(_sines);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Times<T>(T x)
        where T : unmanaged, ILanes<T> => T.MultiplyAdd(T.SwapPairs(x), Sines<T>(), x * Cosine<T>());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Pairs<T>(double pair)
        where T : unmanaged, ILanes<T> =>
        typeof(T) == typeof(Lanes512) ? (T)(object)new Lanes512(Vector512.Create(pair).AsSingle())
        : typeof(T) == typeof(Lanes256) ? (T)(object)new Lanes256(Vector256.Create(pair).AsSingle())
        : (T)(object)new Lanes128(Vector128.Create(pair).AsSingle());

    private readonly unsafe struct Twiddles(RootOfUnity* roots, int groups, int radix, nint stride, float* row) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            for (int group = 1; group < groups; group++)
            {
                float* pixel = row + (((group * radix) + 1) * stride);
                for (RootOfUnity* root = roots + group, last = roots + (group * radix); root < last; root += group)
                {
                    for (float* end = pixel + stride; pixel < end; pixel += T.Count)
                    {
                        root->Times(T.Load(pixel)).Store(pixel);
                    }
                }
            }
        }
    }
}
