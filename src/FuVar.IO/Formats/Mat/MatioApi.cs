using System.Runtime.InteropServices;

namespace FuVar.IO.Mat;

/// <summary>The part of matio that reads MAT files.</summary>
internal static unsafe partial class MatioApi
{
    public const int UnknownClass = 0, StructClass = 2, SparseClass = 5, DoubleClass = 6, DoubleData = 9;

    private const string Library = "matio";

    [LibraryImport(Library, EntryPoint = "Mat_LogInitFunc", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SetLogger(string program, delegate* unmanaged<int, nint, void> log);

    [LibraryImport(Library, EntryPoint = "Mat_Open", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint Open(string path, int mode);

    [LibraryImport(Library, EntryPoint = "Mat_Close")]
    public static partial int Close(nint file);

    [LibraryImport(Library, EntryPoint = "Mat_VarReadNextInfo")]
    public static partial Variable* ReadNextInfo(nint file);

    [LibraryImport(Library, EntryPoint = "Mat_VarReadDataAll")]
    public static partial int ReadData(nint file, Variable* variable);

    [LibraryImport(Library, EntryPoint = "Mat_VarFree")]
    public static partial void Free(Variable* variable);

    [LibraryImport(Library, EntryPoint = "Mat_VarGetNumberOfFields")]
    public static partial uint FieldCount(Variable* variable);

    [LibraryImport(Library, EntryPoint = "Mat_VarGetStructFieldByIndex")]
    public static partial Variable* Field(Variable* variable, nuint field, nuint element);

    /// <summary>The start of mat_t, which matio keeps private.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct OpenFile
    {
        public nint Stream, Header, SubsystemOffset, Name;
        public int Version, IsSwapped, Mode;
        public CLong DataStart;
        public nuint NextIndex, Count;

        /// <summary>False also for a matio with another layout, in which these fields would hold other numbers.</summary>
        public readonly bool IsVersion73 => Version == 0x200 && DataStart.Value == 128;
    }

    /// <summary>The start of matvar_t.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Variable
    {
        public nuint Bytes;
        public int Rank, DataType, DataSize, Class, IsComplex, IsGlobal, IsLogical;
        public nuint* Sizes;
        public nint Name, Data;
    }

    /// <summary>mat_sparse_t: compressed columns.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Sparse
    {
        public uint Capacity;
        public uint* Rows;
        public uint RowCount;
        public uint* ColumnStarts;
        public uint ColumnStartCount, ValueCount;
        public double* Values;
    }
}
