using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Methods.Guided;

/// <summary>Wiener shrinkage of each channel by its own energy in a window.</summary>
internal static unsafe class LocalWiener
{
    /// <summary>target −= part · min(1, noise / local mean of part²). The target may be the part itself.</summary>
    public static void RemoveNoise(Arena arena, Image part, float noise, double windowSigma, Image target)
    {
        Simd.Require(noise > 0 && part.RowLength == target.RowLength);
        using var scope = arena.Scope();
        SeparableMap window = GaussianWindow.Map(arena, part, windowSigma);
        Image squares = arena.ImageUncleared(part.Rows, part.Columns, part.Channels);
        Span<float> scratch = arena.TakeUncleared<float>(part.RowLength), energy = arena.TakeUncleared<float>(part.RowLength);
        TensorPrimitives.Multiply<float>(part.Values, part.Values, squares.Values);
        for (int row = 0; row < part.Rows; row++)
        {
            window.ApplyRow(squares, row, scratch, energy);
            fixed (float* values = part.Row(row), energies = energy, result = target.Row(row))
            {
                Simd.Run(new Kernel(values, energies, noise, result, energy.Length));
            }
        }
    }

    private readonly struct Kernel(float* part, float* energy, float noise, float* target, int length) : IKernel
    {
        [MethodImpl(Simd.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            T floor = T.Broadcast(noise);
            for (nint i = 0; i < length; i += T.Count)
            {
                (T.Load(target + i) - (T.Load(part + i) * (floor / T.Max(T.Load(energy + i), floor)))).Store(target + i);
            }
        }
    }
}
