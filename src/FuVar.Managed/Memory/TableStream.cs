using System.Runtime.InteropServices;

namespace FuVar.Memory;

/// <summary>What is done to each table of a model, in the order in which the model lists them.</summary>
internal interface ITableVisitor
{
    void Visit<T>(Table<T> table)
        where T : unmanaged;
}

/// <summary>Writes a table as its int32 rows and columns, and then its values.</summary>
internal sealed class TableWriter(BinaryWriter writer) : ITableVisitor
{
    public void Visit<T>(Table<T> table)
        where T : unmanaged
    {
        writer.Write(table.Rows);
        writer.Write(table.Columns);
        writer.Write(MemoryMarshal.AsBytes(table.Values));
    }
}

/// <summary>Reads what a <see cref="TableWriter"/> wrote.</summary>
internal sealed class TableReader(BinaryReader reader) : ITableVisitor
{
    public void Visit<T>(Table<T> table)
        where T : unmanaged
    {
        int rows = reader.ReadInt32(), columns = reader.ReadInt32();
        if (rows < 0 || columns < 0 || (long)rows * columns > reader.BaseStream.Length)
        {
            throw new EndOfStreamException();
        }

        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(table.Resize(rows, columns)));
    }
}
