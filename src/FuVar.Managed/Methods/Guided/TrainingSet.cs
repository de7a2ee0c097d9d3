using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Methods.Guided;

/// <summary>One sample on the coarse grid. Detail and weights are zero where the images cannot be compared.</summary>
/// <param name="Inputs">The detail of the features, made on the fine grid and then blurred as the sensor blurs.</param>
/// <param name="Targets">The detail of the hyperspectral coefficients.</param>
/// <param name="Comparable">Where the two can be compared.</param>
/// <param name="Weights">How much each pixel counts.</param>
internal readonly record struct TrainingPatch(Image Inputs, Image Targets, Slab<bool> Comparable, Slab<float> Weights);

/// <summary>What the scene's regression learns from.</summary>
internal readonly struct TrainingSet
{
    // Roughness is a mean over many pixels, and one row in so many is enough.
    private const int RoughnessStep = 4;

    public TrainingSet(Worker worker, Slab<Patch> samples, in Projection projection, in GuidedModel model)
    {
        Arena arena = worker.Arena;
        samples = arena.Copy<Patch>(samples);
        foreach (ref Patch sample in samples.Span)
        {
            sample = FineGaps.Intact(arena, sample);
        }

        Patches = arena.Take<TrainingPatch>(samples.Length);
        Slab<Sums> sums = arena.Take<Sums>(samples.Length + 1);
        for (int i = 0; i < sums.Length; i++)
        {
            sums[i] = new Sums(arena.Take<double>(Features.Count), arena.Take<double>(projection.Channels), arena.Matrix(Features.Count, Features.Count));
        }

        for (int i = 0; i < samples.Length; i++)
        {
            (int rows, int columns) = (samples[i].Coarse.Rows, samples[i].Coarse.Columns);
            Patches[i] = new TrainingPatch(
                arena.Image(rows, columns, Features.Count), arena.Image(rows, columns, projection.Channels),
                samples[i].Comparable, arena.Take<float>(rows * columns));
        }

        worker.For(samples.Length, new Preparation(samples, Patches, sums, projection, model.Guide, new Features(arena, model.Guide, model.Centres)));
        (InputMean, TargetMean, Roughness) = sums[samples.Length];
        long differences = 0;
        for (int i = 0; i < samples.Length; i++)
        {
            Count += Masks.Count(samples[i].Comparable);
            differences += sums[i].Differences;
            TensorPrimitives.Add<double>(InputMean, sums[i].Inputs, InputMean);
            TensorPrimitives.Add<double>(TargetMean, sums[i].Targets, TargetMean);
            TensorPrimitives.Add<double>(Roughness.Values, sums[i].Roughness.Values, Roughness.Values);
        }

        TensorPrimitives.Divide<double>(InputMean, Math.Max(Count, 1), InputMean);
        TensorPrimitives.Divide<double>(TargetMean, Math.Max(Count, 1), TargetMean);
        TensorPrimitives.Divide<double>(Roughness.Values, 2 * Math.Max(differences, 1), Roughness.Values);
    }

    public Slab<TrainingPatch> Patches { get; }

    /// <summary>The number of comparable pixels.</summary>
    public int Count { get; }

    /// <summary>The means before detail was taken.</summary>
    public Slab<double> InputMean { get; }

    public Slab<double> TargetMean { get; }

    /// <summary>Half the covariance of the features' steps between diagonal fine neighbours, which the coarse grid barely sees.</summary>
    public Matrix Roughness { get; }

    private record struct Sums(Slab<double> Inputs, Slab<double> Targets, Matrix Roughness)
    {
        public int Differences { get; set; }
    }

    private readonly struct Preparation(
        Slab<Patch> samples, Slab<TrainingPatch> patches, Slab<Sums> sums, Projection projection, Guide guide, Features features) : IJob
    {
        public void Run(int item, Worker worker)
        {
            Arena arena = worker.Arena;
            (Patch sample, TrainingPatch patch) = (samples[item], patches[item]);
            BlurFeatures(arena, sample, patch.Inputs, ref sums[item]);
            projection.Apply(sample.Coarse, patch.Targets);
            PaddedPixel.AddValid(patch.Inputs, patch.Comparable, sums[item].Inputs);
            PaddedPixel.AddValid(patch.Targets, patch.Comparable, sums[item].Targets);

            GaussianWindow window = DetailComparison.WindowOf(arena, sample);
            window.KeepDetail(arena, patch.Inputs);
            window.KeepDetail(arena, patch.Targets);
            for (int i = 0; i < patch.Weights.Length; i++)
            {
                patch.Weights[i] = patch.Comparable[i] ? 1 : 0;
            }
        }

        /// <summary>S of the features, adding each fine row to the coarse rows that see it.</summary>
        private void BlurFeatures(Arena arena, in Patch sample, Image coarse, ref Sums total)
        {
            using var scope = arena.Scope();
            Image fine = guide.Of(arena, sample);
            Image current = arena.Image(1, fine.Columns, Features.Count), previous = arena.Image(1, fine.Columns, Features.Count);
            Span<float> narrowed = arena.Take<float>(coarse.RowLength);
            for (int row = 0; row < fine.Rows; row++)
            {
                (current, previous) = (previous, current);
                features.OfRow(fine, row, current);
                for (int term = 0; term < sample.Operator.Terms.Length; term++)
                {
                    AxisMap viewers = sample.Operator.AdjointTerms[term].Y;
                    sample.Operator.Terms[term].X.AlongRow(current.Values, narrowed, coarse.Stride);
                    for (int tap = 0; tap < viewers.Taps; tap++)
                    {
                        Span<float> target = coarse.Row(viewers.Start(row) + tap);
                        TensorPrimitives.MultiplyAdd<float>(narrowed, viewers.Weights(row)[tap], target, target);
                    }
                }

                if (row % RoughnessStep == 1 && fine.Columns > 1)
                {
                    Image steps = previous.SlicePixels(0, fine.Columns - 1);
                    Slab<bool> valid = sample.FineValid.Slice((row * fine.Columns) + 1, steps.Columns);
                    TensorPrimitives.Subtract<float>(current.SlicePixels(1, steps.Columns).Values, steps.Values, steps.Values);
                    Masks.AddProducts(arena, steps, steps, valid, total.Roughness);
                    total.Differences += Masks.Count(valid);
                }
            }
        }
    }
}
