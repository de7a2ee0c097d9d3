using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Reading;

namespace FuVar.Sharpening;

/// <summary>
/// What the finest bands tell of a pixel: its smoothed distances to typical pixels, which give each material its own
/// relation to the coarser bands; its principal components; and a one, whose blur is the share that was measured.
/// </summary>
internal readonly unsafe struct FineFeatures
{
    /// <summary>Three vectors of 16. A quarter as many cost 0.4 dB of the fused cube where materials are varied.</summary>
    public const int Centres = 48;

    /// <summary>No sensor has more independent bands at its finest resolution.</summary>
    public const int MostComponents = 8;

    // Rounds the tip of each distance's cone, in the units of the first component's variance.
    private const float Rounding = 0.1f;

    private readonly PixelConverter _components;
    private readonly Slab<float> _centres;

    public FineFeatures(Worker worker, SharpeningModel model)
    {
        Arena arena = worker.Arena;
        var projection = new Projection(worker, model.Axes.ToMatrix(arena), model.Origin.Values);
        _components = new PixelConverter(new BandSelection(model.FinestBands.ToSlab(arena), model.FinestScales.ToSlab(arena)), projection);
        _centres = model.Centres.ToSlab(arena);
    }

    public int Components => _components.Channels;

    /// <summary>The distances, the components and the one.</summary>
    public int Count => Centres + Components + 1;

    /// <summary>The components of a run of pixels in one row.</summary>
    public void ComponentsOf(Arena arena, in Planes planes, int row, int column, MaskedImage components) =>
        _components.Convert(arena, planes.From(row, column), planes.Step, components);

    /// <summary>Writes the features of some pixels' components. A pixel that was not measured gets zeros.</summary>
    public void Of(MaskedImage components, Image features)
    {
        Image pixels = components.Image;
        Simd.Require(pixels.Stride == Image.StrideUnit && features.Stride == Centres + Image.StrideUnit && features.PixelCount == pixels.PixelCount);
        Simd.Require(_centres.Length == Components * Centres);
        fixed (float* from = pixels.Values.Span, centres = _centres.Span, to = features.Values.Span)
        {
            Simd.Run(new Kernel(from, pixels.PixelCount, centres, Components, to));
        }

        Masks.FillInvalid(features, components.Valid, 0);
    }

    private readonly struct Kernel(float* pixels, int count, float* centres, int components, float* features) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            float* pixel = pixels, to = features;
            for (int i = 0; i < count; i++, pixel += Image.StrideUnit, to += Centres + Image.StrideUnit)
            {
                for (int first = 0; first < Centres; first += 3 * T.Count)
                {
                    T a = T.Broadcast(Rounding), b = a, c = a;
                    float* centre = centres + first;
                    for (int component = 0; component < components; component++, centre += Centres)
                    {
                        T x = T.Broadcast(pixel[component]);
                        T p = x - T.Load(centre), q = x - T.Load(centre + T.Count), r = x - T.Load(centre + (2 * T.Count));
                        a = T.MultiplyAdd(p, p, a);
                        b = T.MultiplyAdd(q, q, b);
                        c = T.MultiplyAdd(r, r, c);
                    }

                    T.Sqrt(a).Store(to + first);
                    T.Sqrt(b).Store(to + first + T.Count);
                    T.Sqrt(c).Store(to + first + (2 * T.Count));
                }

                for (int first = 0; first < Image.StrideUnit; first += T.Count)
                {
                    T.Load(pixel + first).Store(to + Centres + first);
                }

                to[Centres + components] = 1;
            }
        }
    }
}
