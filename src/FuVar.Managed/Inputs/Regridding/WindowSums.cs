using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Inputs.Regridding;

/// <summary>Sums over a window of an image's pixels, a channel per lane.</summary>
internal static unsafe class WindowSums
{
    /// <summary>result = Σ down[i] · across[j] · image[row + i, column + j].</summary>
    [MethodImpl(Simd.Hot)]
    public static void Weighted(Image image, int row, int column, ReadOnlySpan<float> down, ReadOnlySpan<float> across, Span<float> result)
    {
        Simd.Require(row >= 0 && column >= 0 && row + down.Length <= image.Rows && column + across.Length <= image.Columns && result.Length == image.Stride);
        fixed (float* first = &image[row, column, 0], y = down, x = across, sum = result)
        {
            Simd.Run(new WeightedKernel(first, image.RowLength, image.Stride, y, down.Length, x, across.Length, sum));
        }
    }

    /// <summary>The same for a footprint at two phases, and for its slopes down and across.</summary>
    [MethodImpl(Simd.Hot)]
    public static void WithSlopes(
        Image image, int row, int column, in Footprint footprint, int down, int across, Span<float> result, Span<float> slopeY, Span<float> slopeX)
    {
        (AxisFootprint y, AxisFootprint x) = footprint;
        Simd.Require(row >= 0 && column >= 0 && row + y.Taps <= image.Rows && column + x.Taps <= image.Columns);
        Simd.Require(result.Length == image.Stride && slopeY.Length == image.Stride && slopeX.Length == image.Stride);
        fixed (float* first = &image[row, column, 0], wy = y.Weights(down), sy = y.Slopes(down), wx = x.Weights(across), sx = x.Slopes(across))
        fixed (float* sum = result, byY = slopeY, byX = slopeX)
        {
            Simd.Run(new SlopesKernel(first, image.RowLength, image.Stride, wy, sy, y.Taps, wx, sx, x.Taps, sum, byY, byX));
        }
    }

    /// <summary>result = Σ left[i, j] · right[row + i, column + j], over a window of the left image. Both have one vector of channels.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Products(Image left, RasterWindow window, Image right, int row, int column, Span<float> result)
    {
        Simd.Require(left.Stride == Image.StrideUnit && right.Stride == Image.StrideUnit && result.Length == Image.StrideUnit);
        Simd.Require(!window.IsEmpty && window.Row >= 0 && window.Column >= 0 && window.EndRow <= left.Rows && window.EndColumn <= left.Columns);
        Simd.Require(row + window.Row >= 0 && column + window.Column >= 0 && row + window.EndRow <= right.Rows && column + window.EndColumn <= right.Columns);
        fixed (float* a = &left[window.Row, window.Column, 0], b = &right[row + window.Row, column + window.Column, 0], sum = result)
        {
            Simd.Run(new ProductsKernel(a, left.RowLength, b, right.RowLength, window.Rows, window.Columns, sum));
        }
    }

    private readonly struct WeightedKernel(float* first, int rowLength, int stride, float* down, int rows, float* across, int columns, float* result) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            // Two rows and two vectors at once hide the multiply-add's latency. An odd one out is done twice.
            for (nint lane = 0; lane < stride; lane += 2 * T.Count)
            {
                nint next = lane + T.Count < stride ? T.Count : 0;
                T total = default, totalNext = default;
                for (nint i = 0; i < rows; i += 2)
                {
                    T upper = default, upperNext = default, lower = default, lowerNext = default;
                    float* pixel = first + (i * rowLength) + lane;
                    nint below = i + 1 < rows ? rowLength : 0;
                    for (nint j = 0; j < columns; j++, pixel += stride)
                    {
                        T weight = T.Broadcast(across[j]);
                        upper = T.MultiplyAdd(weight, T.Load(pixel), upper);
                        upperNext = T.MultiplyAdd(weight, T.Load(pixel + next), upperNext);
                        lower = T.MultiplyAdd(weight, T.Load(pixel + below), lower);
                        lowerNext = T.MultiplyAdd(weight, T.Load(pixel + below + next), lowerNext);
                    }

                    T ofUpper = T.Broadcast(down[i]), ofLower = T.Broadcast(i + 1 < rows ? down[i + 1] : 0);
                    total = T.MultiplyAdd(ofUpper, upper, T.MultiplyAdd(ofLower, lower, total));
                    totalNext = T.MultiplyAdd(ofUpper, upperNext, T.MultiplyAdd(ofLower, lowerNext, totalNext));
                }

                total.Store(result + lane);
                totalNext.Store(result + lane + next);
            }
        }
    }

    private readonly struct SlopesKernel(
        float* first, int rowLength, int stride, float* down, float* downSlopes, int rows, float* across, float* acrossSlopes, int columns,
        float* result, float* slopeY, float* slopeX) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            for (nint lane = 0; lane < stride; lane += T.Count)
            {
                T total = default, totalY = default, totalX = default;
                for (nint i = 0; i < rows; i++)
                {
                    T sum = default, slope = default;
                    float* pixel = first + (i * rowLength) + lane;
                    for (nint j = 0; j < columns; j++, pixel += stride)
                    {
                        T value = T.Load(pixel);
                        sum = T.MultiplyAdd(T.Broadcast(across[j]), value, sum);
                        slope = T.MultiplyAdd(T.Broadcast(acrossSlopes[j]), value, slope);
                    }

                    total = T.MultiplyAdd(T.Broadcast(down[i]), sum, total);
                    totalY = T.MultiplyAdd(T.Broadcast(downSlopes[i]), sum, totalY);
                    totalX = T.MultiplyAdd(T.Broadcast(down[i]), slope, totalX);
                }

                total.Store(result + lane);
                totalY.Store(slopeY + lane);
                totalX.Store(slopeX + lane);
            }
        }
    }

    private readonly struct ProductsKernel(float* left, int leftRow, float* right, int rightRow, int rows, int columns, float* result) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            for (nint lane = 0; lane < Image.StrideUnit; lane += T.Count)
            {
                T total = default;
                for (nint i = 0; i < rows; i++)
                {
                    // A sum for each row lets the rows overlap in the processor.
                    T sum = default;
                    float* a = left + (i * leftRow) + lane, b = right + (i * rightRow) + lane;
                    for (nint j = 0; j < columns * Image.StrideUnit; j += Image.StrideUnit)
                    {
                        sum = T.MultiplyAdd(T.Load(a + j), T.Load(b + j), sum);
                    }

                    total += sum;
                }

                total.Store(result + lane);
            }
        }
    }
}
