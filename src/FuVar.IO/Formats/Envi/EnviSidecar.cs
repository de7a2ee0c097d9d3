using FuVar.IO.Formats;
using FuVar.IO.Samples;
using FuVar.IO.Text;

namespace FuVar.IO.Envi;

/// <summary>The header that ENVI writes beside a TIFF or other image, to hold what that format cannot.</summary>
internal static class EnviSidecar
{
    /// <summary>Null if there is none for this number of bands.</summary>
    public static Sidecar? Beside(string image, RasterShape shape, SampleType type, List<string> notes)
    {
        try
        {
            if (EnviFiles.FindHeader(image) is not { } path || EnviHeader.Read(path) is var header && header.Integer("bands") != shape.Bands)
            {
                return null;
            }

            // The header may be that of a raw file from which the image was made. Its bands then still hold, but not its scale or place.
            RasterMetadata bands = EnviBands.Describe(header, shape.Bands, header["wavelength"] is null ? [] : notes);
            bool isOwn = header.Integer("lines") == shape.Rows && header.Integer("samples") == shape.Columns
                && header.Integer("data type") is { } code && EnviLayout.TypeOf(header, code) == type
                && (header["file type"]?.Contains("tiff", StringComparison.OrdinalIgnoreCase) == true || EnviFiles.DataCandidates(path).Length <= 1);
            return !isOwn ? new Sidecar(path, bands, []) : new Sidecar(
                path,
                bands with { Georeference = EnviMapInfo.Read(header, []), AcquisitionTime = Timestamps.Parse(header["acquisition time"]) },
                EnviBands.Codings(header, shape.Bands));
        }
        catch (FusionInputException error)
        {
            notes.Add($"The header beside it was ignored. {error.Message} [sidecar-ignored]");
            return null;
        }
    }
}
