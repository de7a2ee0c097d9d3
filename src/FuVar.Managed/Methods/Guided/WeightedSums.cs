using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Statistics;

namespace FuVar.Methods.Guided;

/// <summary>The training set's weighted sums of products: features × features, K × features and K × K, and the sum of the weights.</summary>
internal readonly record struct WeightedSums(Matrix Gram, Matrix Cross, Matrix Targets, double Weight)
{
    // A region's side in coarse pixels, and how many pixels' worth of evidence holds its map to the scene's.
    private const double RegionSide = 9, RegionPull = 30;

    public static WeightedSums Of(Worker worker, in TrainingSet training)
    {
        var sums = NormalEquations.Take(worker.Arena, Features.Count, training.TargetMean.Length);
        sums.AddParts(worker, training.Patches.Length, new Products(training.Patches));
        double weight = Covariances.Negligible;
        foreach (TrainingPatch patch in training.Patches.Span)
        {
            weight += TensorPrimitives.Sum<float>(patch.Weights);
        }

        return new WeightedSums(sums.Gram, sums.Cross, sums.Targets, weight);
    }

    /// <summary>
    /// The sums once every small region may add a linear map of its own, as <see cref="LocalRegression"/> later will.
    /// Otherwise the nonlinear features would be bent to tell the regions apart, and draw texture that is not there.
    /// </summary>
    public WeightedSums WithoutRegions(Worker worker, in TrainingSet training)
    {
        Arena arena = worker.Arena;
        NormalEquations rest = new NormalEquations(Gram, Cross, Targets).Copy(arena);
        Matrix prior = Covariances.Block(arena, Gram, Features.FirstLinear, LocalRegression.Inputs);
        TensorPrimitives.Multiply<double>(prior.Values, RegionPull / Math.Max(training.Count, 1), prior.Values);
        rest.AddParts(worker, training.Patches.Length, new Regions(training.Patches, prior));
        return new WeightedSums(rest.Gram, rest.Cross, rest.Targets, Weight);
    }

    private static Image Cut(Arena arena, Image image, RasterWindow region)
    {
        Image cut = arena.ImageUncleared(region.Rows, region.Columns, image.Channels);
        for (int row = 0; row < region.Rows; row++)
        {
            image.SliceRows(region.Row + row, 1).SlicePixels(region.Column, region.Columns).Values.Span.CopyTo(cut.Row(row));
        }

        return cut;
    }

    /// <summary>Takes the Schur complement of one region's linear terms.</summary>
    private static void Remove(Worker worker, in TrainingPatch patch, RasterWindow region, Matrix prior, NormalEquations rest)
    {
        const int Terms = LocalRegression.Inputs;
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        Image inputs = Cut(arena, patch.Inputs, region), linear = arena.Image(region.Rows, region.Columns, Terms);
        for (int i = 0; i < linear.PixelCount; i++)
        {
            float weight = patch.Weights[((region.Row + (i / region.Columns)) * patch.Inputs.Columns) + region.Column + (i % region.Columns)];
            TensorPrimitives.Multiply(inputs.Pixel(i).Slice(Features.FirstLinear, Terms), weight, linear.Pixel(i));
        }

        Matrix withInputs = arena.Matrix(Terms, Features.Count), withTargets = arena.Matrix(Terms, rest.Targets.Rows), own = arena.Copy(prior);
        ChannelMap.AddProducts(arena, linear, inputs, withInputs);
        ChannelMap.AddProducts(arena, linear, Cut(arena, patch.Targets, region), withTargets);
        for (int i = 0; i < Terms; i++)
        {
            TensorPrimitives.Add<double>(own.Row(i), withInputs.Row(i).Slice(Features.FirstLinear, Terms), own.Row(i));
        }

        Matrix inverse = Covariances.Precision(worker, own), solved = worker.Algebra.Product(inverse, withInputs);
        Subtract(rest.Gram, withInputs, solved);
        Subtract(rest.Cross, withTargets, solved);
        Subtract(rest.Targets, withTargets, worker.Algebra.Product(inverse, withTargets));

        void Subtract(Matrix sums, Matrix left, Matrix right) =>
            TensorPrimitives.Subtract<double>(sums.Values, worker.Algebra.Product(left, right, transposeLeft: true).Values, sums.Values);
    }

    private readonly struct Products(Slab<TrainingPatch> patches) : IPartialSums
    {
        public void Add(int part, Worker worker, NormalEquations sums) =>
            sums.Add(worker.Arena, patches[part].Inputs, patches[part].Targets, patches[part].Weights);
    }

    private readonly struct Regions(Slab<TrainingPatch> patches, Matrix prior) : IPartialSums
    {
        public void Add(int part, Worker worker, NormalEquations sums)
        {
            (int rows, int columns) = (patches[part].Inputs.Rows, patches[part].Inputs.Columns);
            (int down, int across) = ((int)Math.Max(1, Math.Round(rows / RegionSide)), (int)Math.Max(1, Math.Round(columns / RegionSide)));
            for (int region = 0; region < down * across; region++)
            {
                (int i, int j) = Math.DivRem(region, across);
                (int top, int left) = (i * rows / down, j * columns / across);
                Remove(worker, patches[part], new RasterWindow(top, left, ((i + 1) * rows / down) - top, ((j + 1) * columns / across) - left), prior, sums);
            }
        }
    }
}
