using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Statistics;

/// <summary>
/// Typical pixels of an image, among its leading components. A regression on the distances to them gives each material a
/// relation of its own. The components are half whitened, so that weak ones count in a distance but their noise does not rule it.
/// </summary>
/// <param name="Values">What can be stored: the axes, a row for each band, and then the centres, a row for each component.</param>
/// <param name="Bands">Of the image.</param>
/// <param name="Count">The typical pixels: a multiple of 16.</param>
internal readonly unsafe record struct TypicalPixels(Slab<float> Values, int Bands, int Count)
{
    /// <summary>No multispectral sensor has more independent bands.</summary>
    public const int MostComponents = 8;

    // Rounds the tip of each distance's cone, in the units of the first component's variance.
    private const float Rounding = 0.1f;

    // A component weaker than this share of the first is rounding.
    private const double LeastVariance = 1e-6;

    public int Components => Math.Min(Bands, MostComponents);

    private Span<float> Centres => Values.Span.Slice(Bands * Components, Components * Count);

    public static int Length(int bands, int count) => Math.Min(bands, MostComponents) * (bands + count);

    /// <summary>Fills the values from pixels that stand for the image.</summary>
    public void Fit(Worker worker, Image points)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        Matrix axes = PrincipalAxes.Of(worker, Covariances.Of(arena, points), Components).HalfWhitening(arena, LeastVariance);
        TensorPrimitives.ConvertTruncating<double, float>(axes.Values, Values);

        Matrix centres = arena.Matrix(Count, Components);
        KMeans.FindCentres(arena, new ChannelMap(arena, axes).Apply(arena, points), centres);
        TensorPrimitives.ConvertTruncating<double, float>(centres.Transposed(arena).Values, Centres);
    }

    /// <summary>From a plane for each band, writes one for each distance and then one for each component. Their length is a multiple of 16.</summary>
    [MethodImpl(Simd.Hot)]
    public void Describe(ReadOnlySpan<float> bands, int length, Span<float> features)
    {
        Simd.Require(length % Image.StrideUnit == 0 && Count % Image.StrideUnit == 0 && features.Length >= (Count + Components) * length);
        MatrixProduct.Multiply(Components, length, Bands, Values, 1, Components, bands, length, features[(Count * length)..], length);
        fixed (float* centres = Centres, to = features)
        {
            Simd.Run(new Kernel(to + (Count * length), length, centres, Components, Count, to));
        }
    }

    private readonly struct Kernel(float* pixels, nint length, float* centres, int components, nint count, float* distances) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            (nint step, nint down) = (length, count);
            for (nint first = 0; first < down; first += 4)
            {
                for (nint i = 0; i < step; i += T.Count)
                {
                    T a = T.Broadcast(Rounding), b = a, c = a, d = a;
                    float* pixel = pixels + i, centre = centres + first, to = distances + (first * step) + i;
                    for (int k = components; k > 0; k--, pixel += step, centre += down)
                    {
                        T x = T.Load(pixel), p = x - T.Broadcast(centre[0]), q = x - T.Broadcast(centre[1]);
                        T r = x - T.Broadcast(centre[2]), s = x - T.Broadcast(centre[3]);
                        a = T.MultiplyAdd(p, p, a);
                        b = T.MultiplyAdd(q, q, b);
                        c = T.MultiplyAdd(r, r, c);
                        d = T.MultiplyAdd(s, s, d);
                    }

                    T.Sqrt(a).Store(to);
                    T.Sqrt(b).Store(to + step);
                    T.Sqrt(c).Store(to + (2 * step));
                    T.Sqrt(d).Store(to + (3 * step));
                }
            }
        }
    }
}
