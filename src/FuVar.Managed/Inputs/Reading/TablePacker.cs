using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FuVar.Memory;

namespace FuVar.Inputs.Reading;

/// <summary>
/// Lays the tables of a stage's model out in one run of doubles, or takes them from it. A table is its rows and its
/// columns as two doubles, then the bytes of its values, padded with zeros to whole doubles.
/// </summary>
internal ref struct TablePacker
{
    private readonly Span<double> _run;
    private readonly Direction _direction;

    public TablePacker(Direction direction, Span<double> run = default)
    {
        _run = run;
        _direction = direction;
    }

    public enum Direction
    {
        /// <summary>Only finds the <see cref="Length"/>.</summary>
        Measure,
        Pack,
        Unpack,
    }

    /// <summary>The doubles that the tables so far take.</summary>
    public int Length { get; private set; }

    public void Visit<T>(Table<T> table)
        where T : unmanaged
    {
        if (_direction == Direction.Unpack)
        {
            table.Resize((int)_run[Length], (int)_run[Length + 1]);
        }

        int doubles = (int)((((long)table.Values.Length * Unsafe.SizeOf<T>()) + sizeof(double) - 1) / sizeof(double));
        Span<byte> bytes = MemoryMarshal.AsBytes(table.Values);
        if (_direction == Direction.Pack)
        {
            _run[Length + 1 + doubles] = 0;
            (_run[Length], _run[Length + 1]) = (table.Rows, table.Columns);
            bytes.CopyTo(MemoryMarshal.AsBytes(_run.Slice(Length + 2, doubles)));
        }
        else if (_direction == Direction.Unpack)
        {
            MemoryMarshal.AsBytes(_run.Slice(Length + 2, doubles))[..bytes.Length].CopyTo(bytes);
        }

        Length += 2 + doubles;
    }
}
