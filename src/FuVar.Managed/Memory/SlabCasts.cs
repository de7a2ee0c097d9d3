using System.Runtime.CompilerServices;

namespace FuVar.Memory;

internal static unsafe class SlabCasts
{
    /// <summary>The same memory as values of another type.</summary>
    public static Slab<T> Cast<T>(this Slab<double> slab)
        where T : unmanaged => new((T*)Unsafe.AsPointer(ref slab[0]), slab.Length * sizeof(double) / sizeof(T));
}
