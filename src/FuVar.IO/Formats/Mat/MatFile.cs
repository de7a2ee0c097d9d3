using System.Runtime.InteropServices;
using FuVar.IO.Files;
using FuVar.IO.Samples;
using FuVar.IO.Text;

namespace FuVar.IO.Mat;

/// <summary>The variables of a MAT file of version 4, 5 or 7.3, read through matio.</summary>
internal sealed unsafe class MatFile
{
    private const int DeepestField = 4, MostMatrixValues = 16 << 20;

    // Deflate packs about 1000 to 1 at best, and MATLAB may store doubles as bytes before that.
    private const double BestCompression = 10_000;

    private static readonly SampleType[] ClassTypes =
    [
        SampleType.Float64, SampleType.Float64, SampleType.Float32, SampleType.Int8, SampleType.UInt8, SampleType.Int16,
        SampleType.UInt16, SampleType.Int32, SampleType.UInt32, SampleType.Int64, SampleType.UInt64,
    ];

    // matio has one logger for the process, and the HDF5 beneath it need not be thread-safe.
    private static readonly Lock Gate = new();
    private static string? _complaint;

    private readonly List<MatVariable> _variables = [];
    private readonly long _length;
    private readonly int _count;
    private bool _passedOver;

    public MatFile(string path)
    {
        Path = path;
        (_length, _count) = MatLength.RequireWhole(path);
        bool isEmpty = true;
        Use(file =>
        {
            MatioApi.Variable* variable;
            for (int index = 0; index < _count && (variable = Next(file)) is not null; index++, MatioApi.Free(variable))
            {
                isEmpty = false;
                Walk(variable, "", 0, (found, _) => _variables.Add(found));
            }
        });
        if (isEmpty)
        {
            throw Damaged("no variable can be read from it");
        }
    }

    public string Path { get; }

    public IReadOnlyList<MatVariable> Variables => _variables;

    public IEnumerable<string> Notes => _passedOver ? ["Variables that matio cannot read, such as function handles, were passed over."] : [];

    /// <summary>The named variable, or else the only candidate.</summary>
    public MatVariable Choose(string? name, string kind, Func<MatVariable, bool> allowed, IEnumerable<MatVariable> candidates)
    {
        MatVariable[] matching = [.. name is null ? candidates : _variables.Where(variable => variable.Name == name && allowed(variable)).Take(1)];
        return matching.Length == 1 ? RequirePlausible(matching[0]) : throw VariableChoice.Refusal(Path, name, kind, matching, _variables);
    }

    /// <summary>Reads a variable. The caller frees <paramref name="owner"/> with <see cref="Free"/>.</summary>
    /// <returns>The column-major numbers, or a <see cref="MatioApi.Sparse"/>.</returns>
    public nint Load(MatVariable wanted, out nint owner)
    {
        nint data = 0, top = 0;
        try
        {
            Use(file =>
            {
                top = (nint)Find(file, wanted.Name.Split('.')[0]);
                bool isRead = top != 0 && MatioApi.ReadData(file, (MatioApi.Variable*)top) == 0;
                Walk((MatioApi.Variable*)top, "", 0, (found, pointer) =>
                {
                    var variable = (MatioApi.Variable*)pointer;
                    bool complete = found.IsSparse ? variable->DataType == MatioApi.DoubleData : variable->Bytes >= wanted.Count * wanted.Type.Size();
                    data = isRead && complete && found.Name == wanted.Name && found.Type == wanted.Type && found.IsSparse == wanted.IsSparse
                        ? variable->Data
                        : data;
                });
            });
            owner = top;
            return data != 0 ? data : throw Damaged($"{wanted} has no data");
        }
        catch
        {
            Free(top);
            throw;
        }
    }

    public static void Free(nint owner) => MatioApi.Free((MatioApi.Variable*)owner);

    /// <summary>A small variable's values, column after column.</summary>
    public double[] ReadValues(MatVariable variable)
    {
        double[] values = variable.Count <= MostMatrixValues ? new double[(int)variable.Count]
            : throw new FusionInputException($"{Path}: {variable} is larger than the limit of {MostMatrixValues} values for a matrix.");
        nint data = Load(variable, out nint owner);
        try
        {
            if (variable.IsSparse)
            {
                Scatter(*(MatioApi.Sparse*)data, (int)variable.Sizes[0], values);
            }
            else if (variable.Type == SampleType.Float64)
            {
                Marshal.Copy(data, values, 0, values.Length);
            }
            else
            {
                float[] narrow = new float[values.Length];
                SampleDecoder.Decode(
                    variable.Type, new ReadOnlySpan<byte>((void*)data, values.Length * variable.Type.Size()), new BandCoding(1, 0, null), narrow);
                System.Numerics.Tensors.TensorPrimitives.ConvertTruncating<float, double>(narrow, values);
            }

            return values;
        }
        finally
        {
            Free(owner);
        }
    }

    private static void RequireLibrary(string subject)
    {
        if (NativeLibraries.Matio == 0)
        {
            throw new FusionInputException(
                $"Reading {subject} needs matio, which was not found. Install it (on Debian 12: apt-get install libmatio11), "
                + "or set FUVAR_MATIO_LIBRARY to its library file.");
        }
    }

    /// <summary>matio does not recognise the class names that h5py writes in version 7.3 files. HDF5 can read any numbers as doubles.</summary>
    private static MatioApi.Variable* WithClass(MatioApi.Variable* variable)
    {
        if (variable is not null && variable->Class == MatioApi.UnknownClass)
        {
            (variable->Class, variable->DataType, variable->DataSize) = (MatioApi.DoubleClass, MatioApi.DoubleData, sizeof(double));
        }

        return variable;
    }

    private static void Walk(MatioApi.Variable* variable, string prefix, int depth, Action<MatVariable, nint> visit)
    {
        if (variable is null || variable->Name == 0 || variable->Sizes is null || variable->Rank < 2)
        {
            return;
        }

        string name = prefix + Marshal.PtrToStringUTF8(variable->Name);
        long[] sizes = [.. new ReadOnlySpan<nuint>(variable->Sizes, variable->Rank).ToArray().Select(size => (long)size)];
        int type = variable->Class - MatioApi.SparseClass;
        if (type >= 0 && type < ClassTypes.Length && variable->IsComplex == 0 && sizes.All(size => size > 0))
        {
            visit(new MatVariable(name, sizes, ClassTypes[type], type == 0), (nint)variable);
        }
        else if (variable->Class == MatioApi.StructClass && sizes is [1, 1] && variable->Data != 0 && depth < DeepestField)
        {
            for (uint field = 0; field < MatioApi.FieldCount(variable); field++)
            {
                Walk(MatioApi.Field(variable, field, 0), name + ".", depth + 1, visit);
            }
        }
    }

    [UnmanagedCallersOnly]
    private static void Log(int level, nint message)
    {
        const int ErrorOrCritical = 1 | 2;
        _complaint ??= (level & ErrorOrCritical) != 0 ? Marshal.PtrToStringUTF8(message) : null;
    }

    /// <summary>In a version 7.3 file, matio stops for good at a variable that it cannot describe, unless its place is moved on.</summary>
    private MatioApi.Variable* Next(nint file)
    {
        var state = (MatioApi.OpenFile*)file;
        MatioApi.Variable* variable;
        while ((variable = MatioApi.ReadNextInfo(file)) is null && state->IsVersion73 && state->NextIndex < state->Count)
        {
            (state->NextIndex, _complaint, _passedOver) = (state->NextIndex + 1, null, true);
        }

        return WithClass(variable);
    }

    private MatioApi.Variable* Find(nint file, string name)
    {
        MatioApi.Variable* variable;
        while ((variable = Next(file)) is not null && Marshal.PtrToStringUTF8(variable->Name) != name)
        {
            MatioApi.Free(variable);
        }

        return variable;
    }

    private FusionInputException Damaged(string cause) => new($"{Path} is damaged or is not a MAT file: {Excerpt.Of(cause, 200).TrimEnd('.', ' ')}.");

    private MatVariable RequirePlausible(MatVariable variable) => variable.IsSparse || variable.Count * variable.Type.Size() <= BestCompression * _length
        ? variable
        : throw Damaged($"{variable} cannot fit in its {_length} bytes");

    private void Scatter(MatioApi.Sparse sparse, int rows, double[] values)
    {
        for (int column = 0; column + 1 < sparse.ColumnStartCount; column++)
        {
            for (uint entry = sparse.ColumnStarts[column]; entry < sparse.ColumnStarts[column + 1]; entry++)
            {
                long at = entry < Math.Min(sparse.RowCount, sparse.ValueCount) && sparse.Rows[entry] < rows
                    ? ((long)column * rows) + sparse.Rows[entry]
                    : long.MaxValue;
                values[at < values.Length ? at : throw Damaged("a sparse matrix has an entry outside its size")] = sparse.Values[entry];
            }
        }
    }

    private void Use(Action<nint> action)
    {
        RequireLibrary(Path);
        lock (Gate)
        {
            _complaint = null;
            _ = MatioApi.SetLogger("fuvar", &Log);
            NativeLibraries.SilenceHdf5(NativeLibraries.Matio);
            nint file = MatioApi.Open(Path, 0);
            if (file != 0)
            {
                action(file);
                _ = MatioApi.Close(file);
            }

            if (file == 0 || _complaint is not null)
            {
                throw Damaged(_complaint ?? "matio cannot open it");
            }
        }
    }
}
