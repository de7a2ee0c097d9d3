using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Survey;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Unmixing;

/// <summary>Vertex component analysis (Nascimento and Bioucas-Dias 2005), with the affine projection.</summary>
internal static class VertexComponents
{
    // With one direction per vertex, the seed moves PSNR by over 1 dB; the best of several halves that and gains 0.3 dB.
    private const int Directions = 16;

    // A vertex that rises less than this share of the points' extent above the others is float32's rounding.
    private const double LeastHeight = 1e-6;

    /// <summary>Fills each row of <paramref name="endmembers"/> with an extreme pixel, denoised by the principal components.</summary>
    public static void Extract(Worker worker, in BandMoments moments, Image pixels, int seed, Matrix endmembers)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        int dimensions = Math.Clamp(endmembers.Rows - 1, 1, endmembers.Columns);
        Matrix basis = arena.Matrix(dimensions, endmembers.Columns);
        worker.Algebra.SymmetricEigen(moments.Covariance, arena.Take<double>(dimensions), basis);
        Image points = arena.ImageUncleared(pixels.Rows, pixels.Columns, dimensions);
        new Projection(worker, basis, moments.Mean).Apply(pixels, points);
        Extract(worker, points, basis, moments.Mean, seed, endmembers);
    }

    /// <summary>The same for points that are already coordinates in a basis about the mean.</summary>
    public static void Extract(Worker worker, Image points, Matrix basis, ReadOnlySpan<double> mean, int seed, Matrix endmembers)
    {
        using var scope = worker.Arena.Scope();
        Matrix vertices = worker.Arena.Matrix(endmembers.Rows, basis.Rows);
        Pick(worker.Arena, points, seed, vertices);
        worker.Algebra.Multiply(vertices, false, basis, false, endmembers);
        for (int p = 0; p < endmembers.Rows; p++)
        {
            TensorPrimitives.Add(endmembers.Row(p), mean, endmembers.Row(p));
        }
    }

    /// <summary>
    /// Each vertex is the farthest point along a random direction orthogonal to those found. Of several such points,
    /// the one that adds most volume to the simplex is kept.
    /// </summary>
    private static void Pick(Arena arena, Image points, int seed, Matrix vertices)
    {
        int count = points.PixelCount, size = vertices.Columns + 1;
        Span<float> planes = arena.TakeUncleared<float>(size * count), reach = arena.TakeUncleared<float>(Directions * count);
        Span<float> directions = arena.Take<float>(Directions * size);
        Interleaving.Scatter(points, size - 1, planes, count);
        PixelSums.Squares(points, reach);
        float lift = MathF.Sqrt(TensorPrimitives.Max(reach[..count]));
        planes[^count..].Fill(lift);

        var random = new SeededRandom(seed);
        Matrix found = arena.Matrix(size, size);
        Span<double> vector = arena.Take<double>(size), widest = arena.Take<double>(size);
        found[0, size - 1] = 1;
        for (int p = 0, spanned = 0; p < vertices.Rows; p++)
        {
            for (int draw = 0; draw < Directions; draw++)
            {
                foreach (ref double entry in vector)
                {
                    entry = random.NextGaussian();
                }

                RemoveSpan(vector, found, Math.Max(spanned, 1));
                TensorPrimitives.ConvertTruncating<double, float>(vector, directions[(draw * size)..]);
            }

            MatrixProduct.Multiply(Directions, count, size, directions, size, 1, planes, count, reach, count);
            double height = -1;
            for (int draw = 0; draw < Directions; draw++)
            {
                ReadOnlySpan<float> point = points.Pixel(TensorPrimitives.IndexOfMaxMagnitude(reach.Slice(draw * count, count)))[..(size - 1)];
                TensorPrimitives.ConvertTruncating(point, vector);
                vector[^1] = lift;
                RemoveSpan(vector, found, spanned);
                if (TensorPrimitives.Norm<double>(vector) > height)
                {
                    height = TensorPrimitives.Norm<double>(vector);
                    TensorPrimitives.ConvertTruncating(point, vertices.Row(p));
                    vector.CopyTo(widest);
                }
            }

            TensorPrimitives.Divide(widest, Math.Max(height, double.Epsilon), found.Row(spanned));

            // Once the vertices span the space, a fresh search finds further extreme points.
            spanned = height > LeastHeight * lift && spanned < size - 1 ? spanned + 1 : 0;
        }
    }

    private static void RemoveSpan(Span<double> vector, Matrix orthonormal, int count)
    {
        for (int j = 0; j < count; j++)
        {
            TensorPrimitives.MultiplyAdd(orthonormal.Row(j), -TensorPrimitives.Dot<double>(vector, orthonormal.Row(j)), vector, vector);
        }
    }
}
