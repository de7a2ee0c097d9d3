using System.Runtime.InteropServices;
using FuVar.IO.Samples;
using static FuVar.IO.Gdal.GdalApi;

namespace FuVar.IO.Gdal;

/// <summary>One variable of a netCDF or HDF5 file. Its handle belongs to an <see cref="ArrayFile"/>.</summary>
internal sealed unsafe class GdalArray
{
    private readonly nint _handle;

    public GdalArray(string fullName, nint handle)
    {
        (FullName, _handle) = (fullName, handle);
        nint* dimensions = GDALMDArrayGetDimensions(handle, out nuint rank);
        nint[] axes = new ReadOnlySpan<nint>(dimensions, (int)rank).ToArray();
        Sizes = [.. axes.Select(axis => (long)GDALDimensionGetSize(axis))];
        AxisNames = [.. axes.Select(axis => GdalScope.Text(GDALDimensionGetName(axis)) ?? "")];
        GDALReleaseDimensions(dimensions, rank);
        nint type = GDALMDArrayGetDataType(handle);
        Type = GdalTypes.ToSampleType(GDALExtendedDataTypeGetNumericDataType(type));
        GDALExtendedDataTypeRelease(type);
    }

    public string FullName { get; }

    public string Name => FullName[(FullName.LastIndexOf('/') + 1)..];

    public long[] Sizes { get; }

    public string[] AxisNames { get; }

    /// <summary>Null for text, compound and complex variables.</summary>
    public SampleType? Type { get; }

    /// <summary>The axes that count: beyond three, those of length one (such as a single date) are passed over.</summary>
    public int[] Axes => [.. Enumerable.Range(0, Sizes.Length).Where(axis => Sizes.Length <= 3 || Sizes[axis] > 1)];

    public string? Unit => GdalScope.Text(GDALMDArrayGetUnit(_handle)) is { Length: > 0 } unit ? unit : Text("units") ?? Text("Units");

    public string? Text(string attribute) => ReadAttribute(attribute, handle => GdalScope.Text(GDALAttributeReadAsString(handle)));

    public double? Number(string attribute) => ReadAttribute<double?>(attribute, handle => GDALAttributeReadAsDouble(handle));

    public string? Crs()
    {
        nint reference = GDALMDArrayGetSpatialRef(_handle);
        string? crs = SpatialReference.Describe(reference);
        if (reference != 0)
        {
            OSRRelease(reference);
        }

        return crs;
    }

    /// <summary>The chunk's length along each axis; zero where the variable is stored whole.</summary>
    public long[] Chunk()
    {
        ulong* lengths = GDALMDArrayGetBlockSize(_handle, out nuint rank);
        long[] chunk = (int)rank == Sizes.Length ? new ReadOnlySpan<long>(lengths, Sizes.Length).ToArray() : new long[Sizes.Length];
        VSIFree((nint)lengths);
        return chunk;
    }

    /// <summary>Reads a box in the variable's own order of axes, and says whether that worked.</summary>
    public bool TryRead(ReadOnlySpan<long> start, ReadOnlySpan<nint> count, SampleType type, Span<byte> destination)
    {
        nint bufferType = GDALExtendedDataTypeCreate(GdalTypes.CodeOf(type));
        bool read = GDALMDArrayRead(_handle, start, count, 0, 0, bufferType, destination, 0, 0) != 0;
        GDALExtendedDataTypeRelease(bufferType);
        return read;
    }

    /// <summary>A one-dimensional variable's values; empty if they cannot be read.</summary>
    public double[] ReadList()
    {
        double[] values = new double[Sizes[0]];
        return TryRead([0], [values.Length], SampleType.Float64, MemoryMarshal.AsBytes(values.AsSpan())) ? values : [];
    }

    public void Release() => GDALMDArrayRelease(_handle);

    public override string ToString() => $"{FullName.TrimStart('/')} ({string.Join(" × ", Sizes)})";

    private T? ReadAttribute<T>(string name, Func<nint, T> read)
    {
        nint attribute = GDALMDArrayGetAttribute(_handle, name);
        if (attribute == 0)
        {
            return default;
        }

        T value = read(attribute);
        GDALAttributeRelease(attribute);
        return value;
    }
}
