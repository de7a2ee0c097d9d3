using System.Runtime.CompilerServices;

namespace FuVar.Memory;

/// <summary>
/// Hands out a stored table's values as one array after another, each from a whole double on. Over an empty table it only
/// finds the length. A later format may add arrays at the end: an older table is then padded with zeros.
/// </summary>
internal unsafe struct TableLayout(Slab<double> values)
{
    /// <summary>The doubles that the arrays so far take.</summary>
    public int Length { get; private set; }

    public Slab<T> Take<T>(int count)
        where T : unmanaged
    {
        int first = Length, doubles = ((count * sizeof(T)) + sizeof(double) - 1) / sizeof(double);
        Length += doubles;
        return values.IsEmpty || count == 0 ? default : new Slab<T>((T*)Unsafe.AsPointer(ref values.Slice(first, doubles)[0]), count);
    }

    public Matrix Matrix(int rows, int columns) => new(Take<double>(rows * columns), rows, columns);
}
