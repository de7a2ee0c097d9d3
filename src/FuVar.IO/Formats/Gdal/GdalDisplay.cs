using System.Globalization;
using static FuVar.IO.Gdal.GdalApi;

namespace FuVar.IO.Gdal;

/// <summary>What a file says about showing its pixels, which GDAL reports but does not apply.</summary>
/// <param name="Colours">Red, green and blue for each index, NaN where it is transparent; null if the numbers are the values.</param>
/// <param name="Pages">How many images a TIFF holds, without overviews and masks.</param>
/// <param name="Orientation">The EXIF code, if there is one.</param>
internal sealed record GdalDisplay(float[][]? Colours, int Pages, int? Orientation)
{
    public static GdalDisplay Of(nint dataset) => new(
        GDALGetRasterCount(dataset) == 1 ? ColoursOf(GDALGetRasterColorTable(GDALGetRasterBand(dataset, 1))) : null,
        GdalScope.Text(GDALGetDescription(GDALGetDatasetDriver(dataset))) != "GTiff" ? 1
            : GdalScope.Texts(GDALGetMetadata(dataset, "SUBDATASETS")).Count(item => item.Contains("_NAME=", StringComparison.Ordinal)),
        int.TryParse(GdalScope.Text(GDALGetMetadataItem(dataset, "EXIF_Orientation", null)), CultureInfo.InvariantCulture, out int code) ? code : null);

    private static float[][]? ColoursOf(nint table)
    {
        float[][] colours = new float[table == 0 ? 0 : GDALGetColorEntryCount(table)][];
        Span<short> entry = stackalloc short[4];
        for (int index = 0; index < colours.Length; index++)
        {
            bool isShown = GDALGetColorEntryAsRGB(table, index, entry) != 0 && entry[3] != 0;
            colours[index] = isShown ? [entry[0], entry[1], entry[2]] : [float.NaN, float.NaN, float.NaN];
        }

        // A ramp from black to white only says that the numbers are brightness.
        float[][] shown = [.. colours.Where(colour => !float.IsNaN(colour[0]))];
        bool isRamp = shown.All(colour => colour[0] == colour[1] && colour[1] == colour[2])
            && shown.Zip(shown.Skip(1)).All(step => step.First[0] <= step.Second[0]);
        return isRamp ? null : colours;
    }
}
