using FuVar.IO.Envi;
using FuVar.IO.Files;
using FuVar.IO.Gdal;
using FuVar.IO.Mat;

namespace FuVar.IO.Formats;

/// <summary>Picks the reader for a name, by the file's first bytes where they tell. A new format is an <see cref="ImageReader"/> and a line here.</summary>
internal static class RasterFormats
{
    private enum Kind
    {
        Unknown,
        Mat,
        Arrays,
        Image,
    }

    public static ImageReader Open(string name, RasterReadOptions options)
    {
        (string path, string? variable) = InputName.Parse(name);
        if (InputFile.IsZarr(path))
        {
            return ArrayRaster.Open(name, path, variable, options);
        }

        // While this is open, a compressed member is unpacked only once for all who look at it.
        using InputBytes bytes = InputBytes.Open(path);
        Kind kind = Sniff(bytes) is not Kind.Unknown and var marked ? marked : KindOfName(path);
        return kind switch
        {
            Kind.Arrays => ArrayRaster.Open(name, path, variable, options),
            _ when options.Time is not null => throw new FusionInputException($"{name}: only netCDF, HDF5 and Zarr have a time axis to pick a date from."),
            Kind.Mat => File.Exists(path)
                ? MatRaster.Open(name, path, variable, options.BandAxis)
                : throw new FusionInputException($"{path}: a MAT file is not read from an archive; unpack it first."),
            _ when variable is not null || options.BandAxis is not null => throw new FusionInputException(
                $"{name}: only MAT, netCDF, HDF5 and Zarr hold named variables or need a band axis, and {path} is none of them."),
            Kind.Image when !options.IsProductMember && Factors.FactorRaster.TryOpen(path) is { } factors => factors,
            Kind.Image => GdalRaster.Open(path, options),

            // ENVI also writes headers for TIFF files, to hold their wavelengths.
            _ when EnviFiles.IsHeader(path) =>
                EnviFiles.DataCandidates(path) is [string only] && IsImage(only) ? GdalRaster.Open(only, options) : EnviRaster.Open(path),
            _ when EnviFiles.FindHeader(path) is not null => EnviRaster.Open(path),
            _ when Archive.HasArchiveName(path) => throw new FusionInputException($"{path} is an archive; name an image in it, as in {path}/folder/image.tif."),
            _ => throw new FusionInputException(
                $"{path} is not a GeoTIFF, JPEG 2000, JPEG, VRT, netCDF, HDF5 or MAT file, "
                + $"and has no ENVI header beside it, such as {Path.ChangeExtension(path, ".hdr")}."),
        };
    }

    // Raw data has no mark of its own, so a header beside it decides, unless the name promises another format.
    private static Kind KindOfName(string path) => Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".tif" or ".tiff" or ".jp2" or ".j2k" or ".vrt" or ".png" or ".jpg" or ".jpeg" => Kind.Image,
        ".nc" or ".nc4" or ".h5" or ".hdf5" or ".he5" => Kind.Arrays,
        ".mat" => Kind.Mat,
        _ => Kind.Unknown,
    };

    private static bool IsImage(string path)
    {
        using InputBytes bytes = InputBytes.Open(path);
        return Sniff(bytes) == Kind.Image;
    }

    private static Kind Sniff(InputBytes bytes)
    {
        ReadOnlySpan<byte> start = bytes.ReadStart(stackalloc byte[256]);
        bool isImage = start.StartsWith("II*\0"u8) || start.StartsWith("MM\0*"u8) || start.StartsWith("II+\0\b\0"u8) || start.StartsWith("MM\0+\0\b"u8)
            || start.StartsWith("\0\0\0\fjP  "u8) || start.StartsWith("EHFA_HEADER_TAG"u8) || start.IndexOf("<VRTDataset"u8) >= 0;
        return start.StartsWith("MATLAB"u8) ? Kind.Mat : ArrayFile.HasMark(start) ? Kind.Arrays : isImage ? Kind.Image : Kind.Unknown;
    }
}
