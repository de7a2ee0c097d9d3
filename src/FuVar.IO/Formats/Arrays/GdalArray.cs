using System.Runtime.InteropServices;
using FuVar.IO.Samples;
using static FuVar.IO.Gdal.GdalApi;

namespace FuVar.IO.Gdal;

/// <summary>One variable of a netCDF, HDF5 or Zarr file. Its handle belongs to an <see cref="ArrayFile"/>, inside whose scope it is used.</summary>
internal sealed unsafe class GdalArray
{
    private const int TextClass = 1;

    private readonly nint _handle;
    private readonly bool _isText;

    public GdalArray(string fullName, nint handle)
    {
        (FullName, _handle) = (fullName, handle);
        nint* dimensions = GDALMDArrayGetDimensions(handle, out nuint rank);
        nint[] axes = new ReadOnlySpan<nint>(dimensions, (int)rank).ToArray();
        Sizes = [.. axes.Select(axis => (long)GDALDimensionGetSize(axis))];
        AxisNames = [.. axes.Select(axis => GdalScope.Text(GDALDimensionGetName(axis)) ?? "")];
        GDALReleaseDimensions(dimensions, rank);
        nint type = GDALMDArrayGetDataType(handle);
        (Type, _isText) = (GdalTypes.ToSampleType(GDALExtendedDataTypeGetNumericDataType(type)), GDALExtendedDataTypeGetClass(type) == TextClass);
        GDALExtendedDataTypeRelease(type);
    }

    public string FullName { get; }

    public string Name => FullName[(FullName.LastIndexOf('/') + 1)..];

    public string Group => FullName[..^Name.Length];

    public long[] Sizes { get; }

    /// <summary>As a double, because damaged sizes would overflow an integer.</summary>
    public double Count => Sizes.Aggregate(1.0, (count, size) => count * size);

    public string[] AxisNames { get; }

    /// <summary>Null for text, compound and complex variables.</summary>
    public SampleType? Type { get; }

    /// <summary>The axis that runs over dates; −1 if there is none.</summary>
    public int TimeAxis =>
        Sizes.Length < 3 ? -1 : Array.FindIndex(AxisNames, name => name.ToLowerInvariant() is "time" or "t" or "date" or "datetime" or "valid_time");

    /// <summary>The axes of one image: not that of time, nor, beyond three, those of length one.</summary>
    public int[] Axes => Enumerable.Range(0, Sizes.Length).Where(axis => axis != TimeAxis).ToArray() is var rest && rest.Length <= 3
        ? rest
        : [.. rest.Where(axis => Sizes[axis] > 1)];

    public string? Unit => GdalScope.Text(GDALMDArrayGetUnit(_handle)) is { Length: > 0 } unit ? unit : Text("units") ?? Text("Units");

    /// <summary>What the driver takes for nodata, which for Zarr is the fill value and no attribute.</summary>
    public double? NoData => GDALMDArrayGetNoDataValueAsDouble(_handle, out int declared) is var value && declared != 0 ? value : null;

    /// <summary>The Zarr driver takes this and the offset out of the attributes.</summary>
    public double? Scale => GDALMDArrayGetScale(_handle, out int declared) is var value && declared != 0 ? value : null;

    public double? Offset => GDALMDArrayGetOffset(_handle, out int declared) is var value && declared != 0 ? value : null;

    public ArrayAttribute Attribute(string name) => ArrayAttribute.Take(GDALMDArrayGetAttribute(_handle, name));

    public bool IsScalarText => _isText && Sizes.Length == 0;

    public string[] AttributeNames()
    {
        nint* attributes = GDALMDArrayGetAttributes(_handle, out nuint count, 0);
        string[] names = [.. new ReadOnlySpan<nint>(attributes, (int)count).ToArray().Select(item => GdalScope.Text(GDALAttributeGetName(item)) ?? "")];
        GDALReleaseAttributes(attributes, count);
        return names;
    }

    public string? Text(string attribute) => Attribute(attribute).Text;

    public double? Number(string attribute) => Attribute(attribute).Numbers is [double first, ..] ? first : null;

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

    /// <summary>The chunk's length along each axis; zero where the variable is stored whole, or the driver does not tell.</summary>
    public long[] Chunk()
    {
        ulong* lengths = GDALMDArrayGetBlockSize(_handle, out nuint rank);
        long[] chunk = (int)rank == Sizes.Length ? new ReadOnlySpan<long>(lengths, Sizes.Length).ToArray() : new long[Sizes.Length];
        VSIFree((nint)lengths);
        return chunk;
    }

    /// <summary>Reads a box in the variable's own order of axes, and says whether that worked.</summary>
    public bool TryRead(ReadOnlySpan<long> start, ReadOnlySpan<nint> count, SampleType type, Span<byte> destination) =>
        TryRead(start, count, GDALExtendedDataTypeCreate(GdalTypes.CodeOf(type)), destination);

    /// <summary>All of a small variable's numbers; empty if they cannot be read.</summary>
    public double[] ReadList()
    {
        double[] values = new double[Type is null ? 0 : (int)Count];
        return values.Length > 0 && TryReadAll(GDALExtendedDataTypeCreate(GdalTypes.Float64), MemoryMarshal.AsBytes(values.AsSpan())) ? values : [];
    }

    /// <summary>All of a small variable's strings; empty if it has none.</summary>
    public string[] ReadTexts()
    {
        nint[] pointers = new nint[_isText ? (int)Count : 0];
        bool read = pointers.Length > 0 && TryReadAll(GDALExtendedDataTypeCreateString(0), MemoryMarshal.AsBytes(pointers.AsSpan()));
        string[] texts = read ? [.. pointers.Select(text => GdalScope.Text(text) ?? "")] : [];
        Array.ForEach(pointers, VSIFree);
        return texts;
    }

    public void Release() => GDALMDArrayRelease(_handle);

    public override string ToString() => $"{FullName.TrimStart('/')} ({string.Join(" × ", Sizes)})";

    // One entry more than there are axes, so that a scalar's lists are not null.
    private bool TryReadAll(nint bufferType, Span<byte> destination) =>
        TryRead(new long[Sizes.Length + 1], [.. Sizes.Select(size => (nint)size), 1], bufferType, destination);

    private bool TryRead(ReadOnlySpan<long> start, ReadOnlySpan<nint> count, nint bufferType, Span<byte> destination)
    {
        bool read = GDALMDArrayRead(_handle, start, count, 0, 0, bufferType, destination, 0, 0) != 0;
        GDALExtendedDataTypeRelease(bufferType);
        return read;
    }
}
