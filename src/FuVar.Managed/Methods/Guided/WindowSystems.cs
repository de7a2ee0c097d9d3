using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Methods.Guided;

/// <summary>
/// The normal equations of one small regression per pixel, as an image. Each of a system's rows is one vector of
/// the Gram matrix and then the padded right-hand sides, so elimination works on whole vectors.
/// </summary>
internal static unsafe class WindowSystems
{
    /// <summary>Where the first row keeps the targets' sum of squares.</summary>
    public const int ErrorLane = Image.StrideUnit - 1;

    private const int Inputs = LocalRegression.Inputs;

    /// <summary>Each pixel's own terms. Smoothing them gives the windows' systems.</summary>
    public static Image Products(Arena arena, Image inputs, Image errors)
    {
        Simd.Require(inputs.Stride == Image.StrideUnit && inputs.PixelCount == errors.PixelCount);
        Image products = arena.ImageUncleared(inputs.Rows, inputs.Columns, Inputs * (inputs.Stride + errors.Stride));
        fixed (float* x = inputs.Values.Span, e = errors.Values.Span, to = products.Values.Span)
        {
            Simd.Run(new ProductKernel(x, e, errors.Stride, inputs.PixelCount, to));
        }

        return products;
    }

    /// <summary>
    /// Adds pull · prior + ridge · I to each Gram matrix G and eliminates in place. Finds the trace of Bᵀ G⁻¹ B, the sum
    /// of squares that the regression explains, and G⁻¹ B too unless <paramref name="solutions"/> is empty.
    /// </summary>
    public static void Solve(Image systems, Image prior, ReadOnlySpan<float> pulls, float ridge, Span<float> explained, Span<float> solutions)
    {
        int count = systems.PixelCount, width = systems.Stride / Inputs;
        Simd.Require(width % Image.StrideUnit == 0 && prior.Values.Length == Inputs * Image.StrideUnit && pulls.Length == count && explained.Length == count);
        Simd.Require(ridge > 0 && (solutions.IsEmpty || solutions.Length == count * Inputs * (width - Image.StrideUnit)));
        explained.Clear();
        fixed (float* rows = systems.Values.Span, priors = prior.Values.Span, strengths = pulls, squares = explained, to = solutions)
        {
            Simd.Run(new SolveKernel(rows, count, width, priors, strengths, ridge, squares, to));
        }
    }

    private readonly struct ProductKernel(float* inputs, float* errors, int stride, int count, float* products) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            float* x = inputs, e = errors, to = products;
            for (int pixel = 0; pixel < count; pixel++, x += Image.StrideUnit, e += stride)
            {
                float* system = to;
                for (int i = 0; i < Inputs; i++)
                {
                    T factor = T.Broadcast(x[i]);
                    for (int lane = 0; lane < Image.StrideUnit; lane += T.Count, to += T.Count)
                    {
                        (factor * T.Load(x + lane)).Store(to);
                    }

                    for (int lane = 0; lane < stride; lane += T.Count, to += T.Count)
                    {
                        (factor * T.Load(e + lane)).Store(to);
                    }
                }

                T squares = default;
                for (int lane = 0; lane < stride; lane += T.Count)
                {
                    squares = T.MultiplyAdd(T.Load(e + lane), T.Load(e + lane), squares);
                }

                system[ErrorLane] = T.Sum(squares);
            }
        }
    }

    /// <summary>Gauss-Jordan elimination. Each step runs over all pixels, whose chains of divisions then overlap.</summary>
    private readonly struct SolveKernel(
        float* systems, int count, nint width, float* prior, float* pulls, float ridge, float* explained, float* solutions) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            float* row = systems;
            for (int pixel = 0; pixel < count; pixel++)
            {
                T pull = T.Broadcast(pulls[pixel]);
                for (int i = 0; i < Inputs; i++, row += width)
                {
                    for (int lane = 0; lane < Image.StrideUnit; lane += T.Count)
                    {
                        T.MultiplyAdd(pull, T.Load(prior + (i * Image.StrideUnit) + lane), T.Load(row + lane)).Store(row + lane);
                    }
                }
            }

            for (int pivot = 0; pivot < Inputs; pivot++)
            {
                for (int pixel = 0; pixel < count; pixel++)
                {
                    explained[pixel] += Eliminate<T>(systems + (pixel * Inputs * width), pivot, solutions is null ? pivot + 1 : 0);
                }
            }

            for (float* from = systems, to = solutions; solutions is not null && from < row; from += width)
            {
                for (nint lane = Image.StrideUnit; lane < width; lane += T.Count, to += T.Count)
                {
                    T.Load(from + lane).Store(to);
                }
            }
        }

        /// <summary>Returns the sum of squares that this input explains beyond the earlier ones.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private float Eliminate<T>(float* system, int pivot, int firstRow)
            where T : unmanaged, ILanes<T>
        {
            // A diagonal entry is first read as a pivot, so the ridge can join it here.
            nint length = width;
            float* source = system + (pivot * length);
            T reciprocal = T.Broadcast(1 / (float.MaxNative(source[pivot], 0) + ridge)), squares = default;
            for (nint lane = 0; lane < length; lane += T.Count)
            {
                T value = T.Load(source + lane), scaled = value * reciprocal;
                squares = lane < Image.StrideUnit ? squares : T.MultiplyAdd(value, scaled, squares);
                scaled.Store(source + lane);
            }

            for (float* row = system + (firstRow * length), end = system + (Inputs * length); row < end; row += length)
            {
                T factor = T.Broadcast(-row[pivot]);
                for (nint lane = 0; lane < length && row != source; lane += T.Count)
                {
                    T.MultiplyAdd(factor, T.Load(source + lane), T.Load(row + lane)).Store(row + lane);
                }
            }

            return T.Sum(squares);
        }
    }
}
