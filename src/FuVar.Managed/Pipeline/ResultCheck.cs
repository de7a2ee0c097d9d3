using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Inputs.Reading;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Methods;
using FuVar.Patches;
using FuVar.Statistics;

namespace FuVar.Pipeline;

/// <summary>Solves a small window of the scene, and compares it with both images.</summary>
internal static class ResultCheck
{
    // In coarse pixels. A window that is solved only for this check is kept smaller.
    private const int Side = 20, SolvedSide = 12, FewestPixels = 64;

    // Neighbouring bands are added up to so many.
    private const int Lanes = Image.StrideUnit;

    // Of all the cube's detail.
    private const double Faint = 0.005;

    public static RasterWindow WindowIn(RasterWindow sample, Method method)
    {
        int side = method.FitGivesResult ? Side : SolvedSide;
        (int rows, int columns) = (Math.Min(side, sample.Rows), Math.Min(side, sample.Columns));
        return new RasterWindow(sample.Row + ((sample.Rows - rows) / 2), sample.Column + ((sample.Columns - columns) / 2), rows, columns);
    }

    /// <param name="worker">The leading thread.</param>
    /// <param name="fitted">All but this check.</param>
    /// <param name="fine">The fine image in the model's scale.</param>
    /// <param name="place">Where the sample lies.</param>
    /// <param name="sample">One of the fit's.</param>
    /// <param name="solved">The sample's result, where <see cref="Method.FitGivesResult"/>.</param>
    public static Contradiction Run(Worker worker, FittedScene fitted, in PixelReader fine, RasterWindow place, in Patch sample, SolvedWindow solved)
    {
        using var stage = Telemetry.Measure(Stage.Check);
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        RasterWindow window = WindowIn(place, fitted.Method), fineWindow = fitted.Frame.FineOf(window);
        MaskedImage cube = new MaskedImage(sample.Coarse, sample.CoarseValid).Crop(arena, place, window);
        var raw = new RawWindow(fine, fineWindow, arena.TakeUncleared<float>((int)fineWindow.PixelCount * fine.Source.Shape.Bands));
        for (int chunk = 0; chunk < raw.Chunks.Count; chunk++)
        {
            raw.ReadChunk(worker, chunk);
        }

        var tile = new Tile(fitted.Frame, window, window, new LoadedPixels(window, cube, raw), fitted.Blur(arena));
        Patch seen = tile.PatchOf(arena, window);
        if (Masks.Count(seen.Comparable) < FewestPixels)
        {
            return default;
        }

        Table<double> spectra = fitted.Basis.Rows > 0 ? fitted.Basis : fitted.Endmembers;
        Image factors;
        if (!fitted.Method.FitGivesResult)
        {
            TileModel model = fitted.Method.Prepare(worker, fitted);
            MaskedImage projected = cube with { Image = arena.Image(window.Rows, window.Columns, model.Projection.Channels) };
            model.Projection.Apply(cube.Image, projected.Image);
            factors = Leading(fitted.Method.Solve(worker, fitted, model, tile with { Pixels = tile.Pixels with { Coarse = projected } }, spectra.Rows));
        }
        else
        {
            factors = arena.Image(fineWindow.Rows, fineWindow.Columns, Leading(solved).Channels);
            Leading(solved).CopyWindow(fitted.Frame.FineOf(place), fineWindow, factors);
        }

        Matrix broad = arena.Matrix(cube.Image.Channels, Lanes);
        for (int band = 0; band < broad.Rows; band++)
        {
            broad[band, band * Lanes / broad.Rows] = 1;
        }

        Matrix basis = worker.Algebra.Product(spectra.ToMatrix(arena), broad);
        return Compare(arena, seen, new ChannelMap(arena, broad).Apply(arena, seen.Coarse), new ChannelMap(arena, basis).Apply(arena, factors));

        static Image Leading(in SolvedWindow solved) => solved.Coefficients.IsEmpty ? solved.Abundances : solved.Coefficients;
    }

    private static Contradiction Compare(Arena arena, in Patch seen, Image cube, Image result)
    {
        Image missed = seen.Operator.Down(arena, result), guide = seen.Operator.Down(arena, seen.Fine);
        TensorPrimitives.Subtract<float>(missed.Values, cube.Values, missed.Values);
        Span<float> own = Detail(arena, cube, seen.Comparable), misfit = Detail(arena, missed, seen.Comparable);
        Span<float> texture = Detail(arena, result, seen.FineValid);
        double ofFine = TensorPrimitives.Sum<float>(Detail(arena, seen.Fine, seen.FineValid)) / Total(Detail(arena, guide, seen.Comparable));

        // One band that is ruined is enough, unless the cube has next to no detail in it.
        TensorPrimitives.Max<float>(own, (float)(Faint * Total(own)), own);
        TensorPrimitives.Divide<float>(texture, own, texture);
        double most = ofFine > 0 ? TensorPrimitives.Max<float>(texture) / ofFine : 0;
        return new Contradiction(Math.Sqrt(TensorPrimitives.Sum<float>(misfit) / Total(own)), Math.Sqrt(most));

        static double Total(Span<float> energies) => TensorPrimitives.Sum<float>(energies) + Covariances.Negligible;
    }

    /// <summary>For each channel, the energy of what an image has beyond its mean within a pixel or two. It uses up the image.</summary>
    private static Span<float> Detail(Arena arena, Image image, Slab<bool> valid)
    {
        Span<float> energies = arena.Take<float>(image.Stride);
        using var scope = arena.Scope();
        new GaussianWindow(arena, image, 1, valid).KeepDetail(arena, image);
        for (int i = 0; i < image.PixelCount; i++)
        {
            TensorPrimitives.MultiplyAdd<float>(image.Pixel(i), image.Pixel(i), energies, energies);
        }

        return energies;
    }
}
