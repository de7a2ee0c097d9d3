using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Statistics;

namespace FuVar.Methods.OtherDate;

/// <summary>How much a pixel of the fine image resembles each of the scene's typical materials.</summary>
internal readonly struct MaterialShares
{
    /// <summary>One vector per pixel.</summary>
    public const int Count = Image.StrideUnit;

    // A squared distance below the rounding of its terms. The first axis has unit variance.
    private const float Nearest = 1e-4f;

    // Keeps the shares of a wild pixel, far from every material, finite.
    private const float Tiny = 1e-30f;

    private readonly ChannelMap _embedding, _cross, _sum;
    private readonly Slab<float> _mean, _negatedSquares;

    /// <param name="arena">Holds the maps.</param>
    /// <param name="embedding">From the fine bands to the space in which distances are taken.</param>
    /// <param name="centres">In that space: the materials about the scene's mean, and then that mean.</param>
    public MaterialShares(Arena arena, Matrix embedding, Matrix centres)
    {
        Matrix ones = arena.Matrix(centres.Columns, Count);
        ones.Values.Span.Fill(1);
        (_embedding, _sum) = (new ChannelMap(arena, embedding), new ChannelMap(arena, ones));
        _cross = new ChannelMap(arena, centres.SliceRows(0, Count).Transposed(arena), -2);
        (_mean, _negatedSquares) = (arena.Take<float>(Image.StrideOf(centres.Columns)), arena.Take<float>(Count));
        TensorPrimitives.ConvertTruncating<double, float>(centres.Row(Count), _mean);
        for (int material = 0; material < Count; material++)
        {
            _negatedSquares[material] = -(float)TensorPrimitives.SumOfSquares<double>(centres.Row(material));
        }
    }

    /// <summary>Fills the embedding, which whitens the pixels halfway so that colour counts beside brightness, and the centres, by k-means.</summary>
    public static MaterialShares Fit(Worker worker, Matrix pixels, Matrix embedding, Matrix centres)
    {
        Arena arena = worker.Arena;
        PrincipalAxes.Of(worker, DateSample.Covariance(worker, pixels, out Matrix mean)).HalfWhitening(arena, Nearest).Values.Span.CopyTo(embedding.Values);
        worker.Algebra.Multiply(mean, false, embedding, false, centres.SliceRows(Count, 1));
        Matrix points = worker.Algebra.Product(pixels, embedding);
        for (int i = 0; i < points.Rows; i++)
        {
            TensorPrimitives.Subtract<double>(points.Row(i), centres.Row(Count), points.Row(i));
        }

        KMeans.FindCentres(arena, arena.ImageOf(points), centres.SliceRows(0, Count));
        return new MaterialShares(arena, embedding, centres);
    }

    /// <summary>Shares that sum to one and fall with the fourth power of the distance.</summary>
    public Image Of(Arena arena, Image pixels)
    {
        Image shares = SquaredDistances(arena, pixels);
        Span<float> values = shares.Values, totals = arena.TakeUncleared<float>(shares.PixelCount);
        TensorPrimitives.MaxNumber(values, Nearest, values);
        TensorPrimitives.Reciprocal<float>(values, values);
        PixelSums.Squares(shares, totals);
        TensorPrimitives.Add(totals, Tiny, totals);
        TensorPrimitives.Reciprocal<float>(totals, totals);
        TensorPrimitives.Multiply<float>(values, values, values);
        PixelScaling.Multiply(values, totals);
        return shares;
    }

    private Image SquaredDistances(Arena arena, Image pixels)
    {
        Image points = _embedding.Apply(arena, pixels);
        PixelSums.Subtract(points, _mean);
        Image distances = _cross.Apply(arena, points);
        TensorPrimitives.Multiply<float>(points.Values, points.Values, points.Values);
        _sum.Apply(points, distances, accumulate: true);
        PixelSums.Subtract(distances, _negatedSquares);
        return distances;
    }
}
