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

    /// <summary>From an image's bands to its components.</summary>
    public ChannelMap ToComponents(Arena arena)
    {
        Matrix axes = arena.Matrix(Bands, Components);
        TensorPrimitives.ConvertTruncating<float, double>(Values.Span[..axes.Values.Length], axes.Values);
        return new ChannelMap(arena, axes);
    }

    /// <summary>Fills the values from pixels that stand for the image.</summary>
    public void Fit(Worker worker, Image points)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        Matrix axes = PrincipalAxes.Of(worker, Covariances.Of(arena, points), Components).HalfWhitening(arena, LeastVariance);
        TensorPrimitives.ConvertTruncating<double, float>(axes.Values, Values);

        Matrix centres = arena.Matrix(Count, Components);
        KMeans.FindCentres(arena, ToComponents(arena).Apply(arena, points), centres);
        TensorPrimitives.ConvertTruncating<double, float>(centres.Transposed(arena).Values, Centres);
    }

    /// <summary>Writes each pixel's distances into another image's channels, from one on.</summary>
    [MethodImpl(Simd.Hot)]
    public void Distances(Image components, Image destination, int firstChannel)
    {
        Simd.Require(components.Stride == Image.StrideUnit && components.PixelCount == destination.PixelCount);
        Simd.Require(firstChannel >= 0 && firstChannel + Count <= destination.Stride && Count % Image.StrideUnit == 0);
        fixed (float* from = components.Values.Span, centres = Centres, to = destination.Values.Span)
        {
            Simd.Run(new Kernel(from, components.PixelCount, centres, Components, Count, to + firstChannel, destination.Stride));
        }
    }

    private readonly struct Kernel(float* pixels, int count, float* centres, int components, int centreCount, float* distances, int stride) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            float* pixel = pixels, to = distances;
            for (int i = 0; i < count; i++, pixel += Image.StrideUnit, to += stride)
            {
                for (nint first = 0; first < centreCount; first += T.Count)
                {
                    T sum = T.Broadcast(Rounding);
                    float* centre = centres + first;
                    for (nint k = 0; k < components; k++, centre += centreCount)
                    {
                        T difference = T.Broadcast(pixel[k]) - T.Load(centre);
                        sum = T.MultiplyAdd(difference, difference, sum);
                    }

                    T.Sqrt(sum).Store(to + first);
                }
            }
        }
    }
}
