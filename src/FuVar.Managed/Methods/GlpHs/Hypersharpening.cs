using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Unmixing;

namespace FuVar.Methods.GlpHs;

/// <summary>
/// GLP-HS (Aiazzi et al. 2006, Selva et al. 2015): Z = U Yh + W (Ym − U S Ym), where U enlarges. Each band takes the
/// Laplacian detail of the mixture of multispectral bands that predicts it best on the coarse grid.
/// </summary>
internal static class Hypersharpening
{
    public static void Fuse(Worker worker, in Patch scene, Image fused)
    {
        Image lowPass = scene.Operator.Down(worker.Arena, scene.Fine);
        var mixture = new ChannelMap(worker.Arena, Regress(worker, scene, lowPass));
        worker.For(fused.Rows, new InjectDetail(scene, lowPass, mixture, fused));
    }

    /// <summary>
    /// W, as multispectral × hyperspectral bands: least squares with an intercept and no negative weight. Free weights
    /// on such similar bands would amplify their noise.
    /// </summary>
    private static Matrix Regress(Worker worker, in Patch scene, Image lowPass)
    {
        Arena arena = worker.Arena;
        int fineBands = lowPass.Channels, bands = scene.Coarse.Channels;
        Image predictors = Centred(arena, lowPass, scene.Comparable), targets = Centred(arena, scene.Coarse, scene.Comparable);
        Matrix gram = arena.Matrix(fineBands, fineBands), products = arena.Matrix(bands, fineBands), identity = arena.Matrix(fineBands, fineBands);
        ChannelMap.AddProducts(arena, predictors, predictors, gram);
        ChannelMap.AddProducts(arena, targets, predictors, products);
        identity.AddToDiagonal(1);

        // The solver works pixel by pixel, so each band's problem is laid out as a pixel.
        Image problems = arena.Image(1, bands, fineBands);
        for (int band = 0; band < bands; band++)
        {
            TensorPrimitives.ConvertTruncating<double, float>(products.Row(band), problems.Pixel(band));
        }

        NonNegativeSolver.Solve(worker, gram, sumToOne: false, problems, identity, problems);
        for (int band = 0; band < bands; band++)
        {
            TensorPrimitives.ConvertTruncating<float, double>(problems.Pixel(band)[..fineBands], products.Row(band));
        }

        return products.Transposed(arena);
    }

    private static Image Centred(Arena arena, Image image, ReadOnlySpan<bool> chosen)
    {
        Image pixels = Masks.Compact(arena.Copy(image), chosen);
        for (int channel = 0; channel < pixels.Channels; channel++)
        {
            double sum = 0;
            for (int i = 0; i < pixels.Columns; i++)
            {
                sum += pixels[0, i, channel];
            }

            for (int i = 0; i < pixels.Columns; i++)
            {
                pixels[0, i, channel] -= (float)(sum / pixels.Columns);
            }
        }

        return pixels;
    }

    private readonly struct InjectDetail(Patch scene, Image lowPass, ChannelMap mixture, Image fused) : IJob
    {
        public void Run(int row, Worker worker)
        {
            Image detail = worker.Arena.ImageUncleared(1, fused.Columns, lowPass.Channels);
            scene.Operator.Cubic.ApplyRow(lowPass, row, worker.Arena.TakeUncleared<float>(lowPass.RowLength), detail.Values);
            TensorPrimitives.Subtract<float>(scene.Fine.Row(row), detail.Values, detail.Values);
            for (int column = 0; column < fused.Columns; column++)
            {
                if (!scene.FineValid[(row * fused.Columns) + column])
                {
                    detail.Pixel(column).Clear();
                }
            }

            scene.Operator.Cubic.ApplyRow(scene.Coarse, row, worker.Arena.TakeUncleared<float>(scene.Coarse.RowLength), fused.Row(row));
            mixture.Apply(detail, fused.SliceRows(row, 1), accumulate: true);
        }
    }
}
