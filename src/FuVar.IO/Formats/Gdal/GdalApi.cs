using System.Runtime.InteropServices;

namespace FuVar.IO.Gdal;

/// <summary>
/// GDAL's C API. Strings come back as pointers because GDAL owns most of them. Call it only inside a <see cref="GdalScope"/>.
/// </summary>
internal static unsafe partial class GdalApi
{
    public const string Library = "gdal";
    public const uint Raster = 0x02, Multidimensional = 0x10, VerboseErrors = 0x40;

    // Set-up, errors and memory
    [LibraryImport(Library)]
    public static partial void GDALAllRegister();

    [LibraryImport(Library)]
    public static partial int GDALGetDriverCount();

    [LibraryImport(Library)]
    public static partial nint GDALGetDriver(int index);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALGetDriverByName(string name);

    [LibraryImport(Library)]
    public static partial void GDALDeregisterDriver(nint driver);

    [LibraryImport(Library)]
    public static partial void GDALSetCacheMax64(long bytes);

    [LibraryImport(Library)]
    public static partial void CPLPushErrorHandler(nint handler);

    [LibraryImport(Library)]
    public static partial void CPLPopErrorHandler();

    [LibraryImport(Library)]
    public static partial void CPLErrorReset();

    [LibraryImport(Library)]
    public static partial int CPLGetLastErrorType();

    [LibraryImport(Library)]
    public static partial nint CPLGetLastErrorMsg();

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint CPLGetThreadLocalConfigOption(string key, nint fallback);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial void CPLSetConfigOption(string key, string value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial void CPLSetThreadLocalConfigOption(string key, string? value);

    [LibraryImport(Library)]
    public static partial int CPLHTTPPushFetchCallback(delegate* unmanaged<nint, nint, nint, nint, nint, nint, nint, nint> fetch, nint state);

    [LibraryImport(Library)]
    public static partial int CPLHTTPPopFetchCallback();

    [LibraryImport(Library)]
    public static partial nint CPLCalloc(nuint count, nuint size);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint CPLStrdup(string text);

    [LibraryImport(Library)]
    public static partial void VSIFree(nint memory);

    [LibraryImport(Library)]
    public static partial void CSLDestroy(nint list);

    [LibraryImport(Library)]
    public static partial nint VSIGetFileSystemsPrefixes();

    [LibraryImport(Library)]
    public static partial FileSystemCallbacks* VSIAllocFilesystemPluginCallbacksStruct();

    [LibraryImport(Library)]
    public static partial int VSIInstallPluginHandler(nint prefix, FileSystemCallbacks* callbacks);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint VSIFOpenL(string path, string mode);

    [LibraryImport(Library)]
    public static partial nuint VSIFWriteL(ReadOnlySpan<byte> bytes, nuint size, nuint count, nint file);

    [LibraryImport(Library)]
    public static partial int VSIFCloseL(nint file);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial byte* VSIGetMemFileBuffer(string path, out ulong length, int seize);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int VSIUnlink(string path);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial XmlNode* CPLParseXMLFile(string path);

    [LibraryImport(Library)]
    public static partial void CPLDestroyXMLNode(XmlNode* node);

    [LibraryImport(Library)]
    public static partial long GDALGetCacheMax64();

    // Datasets and bands
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALIdentifyDriverEx(string path, uint flags, string?[] drivers, nint siblings);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALOpenEx(string path, uint flags, string?[] drivers, nint options, nint siblings);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALOpenEx(string path, uint flags, string?[] drivers, nint options, string?[] siblings);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALCreate(nint driver, string path, int columns, int rows, int bands, int type, string?[] options);

    [LibraryImport(Library)]
    public static partial void GDALFlushCache(nint dataset);

    [LibraryImport(Library)]
    public static partial void GDALClose(nint dataset);

    [LibraryImport(Library)]
    public static partial nint GDALGetDatasetDriver(nint dataset);

    [LibraryImport(Library)]
    public static partial nint GDALGetFileList(nint dataset);

    [LibraryImport(Library)]
    public static partial nint GDALGetDescription(nint item);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALGetMetadata(nint item, string? domain);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALGetMetadataItem(nint item, string key, string? domain);

    [LibraryImport(Library)]
    public static partial int GDALGetRasterXSize(nint dataset);

    [LibraryImport(Library)]
    public static partial int GDALGetRasterYSize(nint dataset);

    [LibraryImport(Library)]
    public static partial int GDALGetRasterCount(nint dataset);

    [LibraryImport(Library)]
    public static partial int GDALGetGCPCount(nint dataset);

    [LibraryImport(Library)]
    public static partial int GDALGetGeoTransform(nint dataset, Span<double> terms);

    [LibraryImport(Library)]
    public static partial int GDALSetGeoTransform(nint dataset, ReadOnlySpan<double> terms);

    [LibraryImport(Library)]
    public static partial nint GDALGetSpatialRef(nint dataset);

    [LibraryImport(Library)]
    public static partial int GDALSetSpatialRef(nint dataset, nint reference);

    [LibraryImport(Library)]
    public static partial int GDALDatasetRasterIOEx(
        nint dataset, int write, int column, int row, int columns, int rows, Span<byte> buffer, int bufferColumns, int bufferRows,
        int type, int bandCount, ReadOnlySpan<int> bands, long pixelBytes, long lineBytes, long bandBytes, nint extra);

    [LibraryImport(Library)]
    public static partial nint GDALGetRasterBand(nint dataset, int number);

    [LibraryImport(Library)]
    public static partial int GDALGetRasterDataType(nint band);

    [LibraryImport(Library)]
    public static partial int GDALGetRasterColorInterpretation(nint band);

    [LibraryImport(Library)]
    public static partial nint GDALGetRasterColorTable(nint band);

    [LibraryImport(Library)]
    public static partial int GDALGetColorEntryCount(nint table);

    [LibraryImport(Library)]
    public static partial int GDALGetColorEntryAsRGB(nint table, int index, Span<short> redGreenBlueAlpha);

    [LibraryImport(Library)]
    public static partial void GDALGetBlockSize(nint band, out int columns, out int rows);

    [LibraryImport(Library)]
    public static partial double GDALGetRasterNoDataValue(nint band, out int declared);

    [LibraryImport(Library)]
    public static partial double GDALGetRasterScale(nint band, out int declared);

    [LibraryImport(Library)]
    public static partial double GDALGetRasterOffset(nint band, out int declared);

    [LibraryImport(Library)]
    public static partial int GDALGetMaskFlags(nint band);

    [LibraryImport(Library)]
    public static partial nint GDALGetMaskBand(nint band);

    [LibraryImport(Library)]
    public static partial int GDALRasterIO(
        nint band, int write, int column, int row, int columns, int rows, Span<byte> buffer, int bufferColumns, int bufferRows,
        int type, int pixelBytes, int lineBytes);

    // Arrays in netCDF, HDF5 and Zarr files
    [LibraryImport(Library)]
    public static partial nint GDALDatasetGetRootGroup(nint dataset);

    [LibraryImport(Library)]
    public static partial nint GDALGroupGetGroupNames(nint group, nint options);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALGroupOpenGroup(nint group, string name, nint options);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALGroupGetMDArrayNames(nint group, string?[] options);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALGroupOpenMDArray(nint group, string name, nint options);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALGroupGetAttribute(nint group, string name);

    [LibraryImport(Library)]
    public static partial void GDALGroupRelease(nint group);

    [LibraryImport(Library)]
    public static partial nint* GDALMDArrayGetDimensions(nint array, out nuint count);

    [LibraryImport(Library)]
    public static partial void GDALReleaseDimensions(nint* dimensions, nuint count);

    [LibraryImport(Library)]
    public static partial nint GDALDimensionGetName(nint dimension);

    [LibraryImport(Library)]
    public static partial ulong GDALDimensionGetSize(nint dimension);

    [LibraryImport(Library)]
    public static partial nint GDALMDArrayGetUnit(nint array);

    [LibraryImport(Library)]
    public static partial double GDALMDArrayGetNoDataValueAsDouble(nint array, out int declared);

    [LibraryImport(Library)]
    public static partial double GDALMDArrayGetScale(nint array, out int declared);

    [LibraryImport(Library)]
    public static partial double GDALMDArrayGetOffset(nint array, out int declared);

    [LibraryImport(Library)]
    public static partial void GDALMDArrayRelease(nint array);

    [LibraryImport(Library)]
    public static partial nint GDALMDArrayGetDataType(nint array);

    [LibraryImport(Library)]
    public static partial int GDALExtendedDataTypeGetNumericDataType(nint type);

    [LibraryImport(Library)]
    public static partial nint GDALExtendedDataTypeCreate(int type);

    [LibraryImport(Library)]
    public static partial nint GDALExtendedDataTypeCreateString(nuint longest);

    [LibraryImport(Library)]
    public static partial int GDALExtendedDataTypeGetClass(nint type);

    [LibraryImport(Library)]
    public static partial void GDALExtendedDataTypeRelease(nint type);

    [LibraryImport(Library)]
    public static partial ulong* GDALMDArrayGetBlockSize(nint array, out nuint count);

    [LibraryImport(Library)]
    public static partial nint GDALMDArrayGetSpatialRef(nint array);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GDALMDArrayGetAttribute(nint array, string name);

    [LibraryImport(Library)]
    public static partial nint* GDALMDArrayGetAttributes(nint array, out nuint count, nint options);

    [LibraryImport(Library)]
    public static partial void GDALReleaseAttributes(nint* attributes, nuint count);

    [LibraryImport(Library)]
    public static partial nint GDALAttributeGetName(nint attribute);

    [LibraryImport(Library)]
    public static partial nint GDALAttributeGetDataType(nint attribute);

    [LibraryImport(Library)]
    public static partial ulong GDALAttributeGetTotalElementsCount(nint attribute);

    [LibraryImport(Library)]
    public static partial nint GDALAttributeReadAsStringArray(nint attribute);

    [LibraryImport(Library)]
    public static partial double* GDALAttributeReadAsDoubleArray(nint attribute, out nuint count);

    [LibraryImport(Library)]
    public static partial void GDALAttributeRelease(nint attribute);

    [LibraryImport(Library)]
    public static partial int GDALMDArrayRead(
        nint array, ReadOnlySpan<long> start, ReadOnlySpan<nint> count, nint step, nint stride, nint type, Span<byte> buffer, nint allocation,
        nuint allocationBytes);

    // Coordinate systems
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint OSRNewSpatialReference(string? wkt);

    [LibraryImport(Library)]
    public static partial void OSRRelease(nint reference);

    [LibraryImport(Library)]
    public static partial int OSRImportFromEPSG(nint reference, int code);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int OSRExportToWktEx(nint reference, out nint wkt, string?[] options);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint OSRGetAuthorityName(nint reference, string? node);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint OSRGetAuthorityCode(nint reference, string? node);

    [LibraryImport(Library)]
    public static partial nint OSRClone(nint reference);

    [LibraryImport(Library)]
    public static partial int OSRAutoIdentifyEPSG(nint reference);

    [LibraryImport(Library)]
    public static partial int OSRIsLocal(nint reference);

    [LibraryImport(Library)]
    public static partial int OSRIsGeographic(nint reference);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int OSRIsSameEx(nint one, nint other, string?[] options);

    [LibraryImport(Library)]
    public static partial void OSRSetAxisMappingStrategy(nint reference, int strategy);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial void OSRSetPROJSearchPaths(string?[] folders);

    [LibraryImport(Library)]
    public static partial void OSRSetPROJEnableNetwork(int enabled);

    [LibraryImport(Library)]
    public static partial nint OCTNewCoordinateTransformation(nint from, nint to);

    [LibraryImport(Library)]
    public static partial int OCTTransformEx(nint transformation, int count, Span<double> x, Span<double> y, nint z, nint succeeded);

    [LibraryImport(Library)]
    public static partial void OCTDestroyCoordinateTransformation(nint transformation);

    /// <summary>The start of VSIFilesystemPluginCallbacksStruct, which GDAL allocates.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct FileSystemCallbacks
    {
        public nint State;
        public delegate* unmanaged<nint, nint, nint, int, int> Stat;
        public nint Unlink, Rename, MakeFolder, RemoveFolder, ReadFolder;
        public delegate* unmanaged<nint, nint, nint, nint> Open;
        public delegate* unmanaged<nint, long> Tell;
        public delegate* unmanaged<nint, long, int, int> Seek;
        public delegate* unmanaged<nint, byte*, nuint, nuint, nuint> Read;
        public nint ReadRanges, GetRangeStatus;
        public delegate* unmanaged<nint, int> IsAtEnd;
        public nint Write, Flush, Truncate;
        public delegate* unmanaged<nint, int> Close;
    }

    /// <summary>CPLXMLNode.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct XmlNode
    {
        public const int Element = 0, Text = 1, Attribute = 2;

        public int Kind;
        public nint Value;
        public XmlNode* Next;
        public XmlNode* Child;
    }
}
