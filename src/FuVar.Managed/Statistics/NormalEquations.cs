using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Statistics;

/// <summary>Sums that come in independent parts.</summary>
internal interface IPartialSums
{
    void Add(int part, Worker worker, NormalEquations sums);
}

/// <summary>The sums of products of a regression: inputs × inputs, targets × inputs, and targets × targets.</summary>
internal readonly record struct NormalEquations(Matrix Gram, Matrix Cross, Matrix Targets)
{
    public static NormalEquations Take(Arena arena, int inputs, int targets) =>
        new(arena.Matrix(inputs, inputs), arena.Matrix(targets, inputs), arena.Matrix(targets, targets));

    public static long Bytes(long inputs, long targets) => (sizeof(double) * ((inputs * (inputs + targets)) + (targets * targets))) + 256;

    public NormalEquations Copy(Arena arena) => new(arena.Copy(Gram), arena.Copy(Cross), arena.Copy(Targets));

    public void Clear()
    {
        Gram.Values.Span.Clear();
        Cross.Values.Span.Clear();
        Targets.Values.Span.Clear();
    }

    /// <summary>Adds every pixel of two images, with its weight unless there are none.</summary>
    public void Add(Arena arena, Image inputs, Image targets, ReadOnlySpan<float> weights = default)
    {
        using var scope = arena.Scope();
        Image weightedInputs = Weighted(arena, inputs, weights), weightedTargets = Weighted(arena, targets, weights);
        ChannelMap.AddProducts(arena, weightedInputs, inputs, Gram);
        ChannelMap.AddProducts(arena, weightedTargets, inputs, Cross);
        ChannelMap.AddProducts(arena, weightedTargets, targets, Targets);
    }

    public void Add(in NormalEquations other)
    {
        TensorPrimitives.Add<double>(Gram.Values, other.Gram.Values, Gram.Values);
        TensorPrimitives.Add<double>(Cross.Values, other.Cross.Values, Cross.Values);
        TensorPrimitives.Add<double>(Targets.Values, other.Targets.Values, Targets.Values);
    }

    /// <summary>The threads sum groups of parts that depend on the sizes alone, so the bits do not depend on the threads.</summary>
    public void AddParts<TParts>(Worker worker, int count, TParts parts)
        where TParts : struct, IPartialSums
    {
        const int MostGroupBytes = 2 << 20;
        using var scope = worker.Arena.Scope();
        Slab<NormalEquations> groups = worker.Arena.Take<NormalEquations>((int)Math.Min(count, 1 + (MostGroupBytes / Bytes(Gram.Rows, Targets.Rows))));
        for (int group = 0; group < groups.Length; group++)
        {
            groups[group] = group == 0 ? this : Take(worker.Arena, Gram.Rows, Targets.Rows);
        }

        worker.For(groups.Length, new Summing<TParts>(parts, count, groups));
        for (int group = 1; group < groups.Length; group++)
        {
            Add(groups[group]);
        }
    }

    /// <summary>Targets × inputs. The ridge is a share of the inputs' mean power.</summary>
    public Matrix Solve(Worker worker, double ridge)
    {
        Matrix weights = worker.Arena.Copy(Cross);
        DenseSystems.Solve(worker, Gram, weights, ridge);
        return weights;
    }

    /// <summary>The sum of squares that a solution explains of one target.</summary>
    public double Explained(Matrix weights, int target) => TensorPrimitives.Dot<double>(weights.Row(target), Cross.Row(target));

    /// <summary>A copy with a factor on each pixel; the image itself without factors.</summary>
    public static Image Weighted(Arena arena, Image image, ReadOnlySpan<float> factors)
    {
        if (factors.IsEmpty)
        {
            return image;
        }

        Image weighted = arena.Copy(image);
        PixelScaling.Multiply(weighted.Values, factors);
        return weighted;
    }

    private readonly struct Summing<TParts>(TParts parts, int count, Slab<NormalEquations> groups) : IJob
        where TParts : struct, IPartialSums
    {
        public void Run(int item, Worker worker)
        {
            for (int part = item; part < count; part += groups.Length)
            {
                worker.ThrowIfCancelled();
                using var scope = worker.Arena.Scope();
                parts.Add(part, worker, groups[item]);
            }
        }
    }
}
