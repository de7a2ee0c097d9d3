using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace FuVar.Kernels;

/// <summary>A loop over vectors of any width. Its arguments are the struct's fields.</summary>
internal interface IKernel
{
    void Run<T>()
        where T : unmanaged, ILanes<T>;
}

/// <summary>Runs kernels at the widest vector width that the processor accelerates.</summary>
internal static class Simd
{
    /// <summary>For kernels: compiled optimised at once, because a fusion can end before tiered compilation starts.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    public static int VectorBits => Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Run<TKernel>(TKernel kernel)
        where TKernel : struct, IKernel, allows ref struct
    {
        if (Vector512.IsHardwareAccelerated)
        {
            kernel.Run<Lanes512>();
        }
        else if (Vector256.IsHardwareAccelerated)
        {
            kernel.Run<Lanes256>();
        }
        else
        {
            kernel.Run<Lanes128>();
        }
    }

    /// <summary>Asks for a cache line, where the processor has a way to. Any address will do.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void Prefetch(void* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(address);
        }
    }

    /// <summary>The check at a kernel's door, past which it reads and writes through pointers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Require(bool condition, [CallerArgumentExpression(nameof(condition))] string text = "")
    {
        if (!condition)
        {
            Fail(text);
        }
    }

    /// <summary>The same, with sizes that are named only if the check fails: <c>Require(a.Length == n, $"{a.Length}{n}")</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Require(
        bool condition, [InterpolatedStringHandlerArgument(nameof(condition))] Sizes sizes, [CallerArgumentExpression(nameof(condition))] string text = "")
    {
        if (!condition)
        {
            Fail(text, sizes.Text);
        }
    }

    [DoesNotReturn]
    private static void Fail(string text, string? sizes = null) => throw new ArgumentException($"A kernel's arguments do not satisfy {text}{sizes}.");

    [InterpolatedStringHandler]
    internal struct Sizes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Sizes(int literalLength, int formattedCount, bool condition, out bool shouldAppend) => shouldAppend = !condition;

        public string? Text { get; private set; }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AppendFormatted(long size, [CallerArgumentExpression(nameof(size))] string name = "") => Text = With(Text, name, size);

        [MethodImpl(MethodImplOptions.NoInlining)]
        private static string With(string? text, string name, long size) => FormattableString.Invariant($"{text}, {name} = {size}");
    }
}
