namespace FuVar.Memory;

/// <summary>A matrix in managed memory that outlives a workspace, and keeps its array when it is set again.</summary>
internal sealed class Table<T>
    where T : unmanaged
{
    private T[] _values = [];

    public int Rows { get; private set; }

    public int Columns { get; private set; }

    public Span<T> Values => _values.AsSpan(0, Rows * Columns);

    public Span<T> Row(int row) => Values.Slice(row * Columns, Columns);

    /// <summary>Empties the table and makes room, so that no later size up to this allocates.</summary>
    public void Reserve(long capacity)
    {
        (Rows, Columns) = (0, 0);
        _values = _values.Length < capacity ? GC.AllocateUninitializedArray<T>(checked((int)capacity)) : _values;
    }

    /// <summary>Sets the size. The caller writes every value.</summary>
    public Span<T> Resize(int rows, int columns)
    {
        Reserve((long)rows * columns);
        (Rows, Columns) = (rows, columns);
        return Values;
    }

    public void Set(ReadOnlySpan<T> values) => values.CopyTo(Resize(1, values.Length));

    /// <summary>Makes a table of one row longer, with zeros.</summary>
    public void Pad(int length)
    {
        Array.Resize(ref _values, Math.Max(length, _values.Length));
        _values.AsSpan(Columns..length).Clear();
        Columns = length;
    }

    public Slab<T> ToSlab(Arena arena) => arena.Copy<T>(Values);
}

internal static class Tables
{
    public static void Set(this Table<double> table, Matrix matrix) => matrix.Values.Span.CopyTo(table.Resize(matrix.Rows, matrix.Columns));

    public static Matrix ToMatrix(this Table<double> table, Arena arena) => new(table.ToSlab(arena), table.Rows, table.Columns);
}
