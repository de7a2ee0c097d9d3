using FuVar.IO.Files;
using FuVar.IO.Gdal;

namespace FuVar.IO.Products;

/// <summary>The variables of a netCDF or HDF5 file that give each pixel's centre in degrees of WGS 84.</summary>
internal sealed record SwathLocation(string Path, string Longitude, string Latitude)
{
    /// <summary>Null unless the image's file has a latitude and a longitude of the image's size.</summary>
    public static SwathLocation? Find(string image, RasterShape shape)
    {
        string path = InputName.Parse(image).File;
        if (!InputFile.Exists(path) || !ArrayFile.IsArrayFile(path))
        {
            return null;
        }

        using ArrayFile file = ArrayFile.Open(path);
        string? Named(params string[] names) => file.Variables.FirstOrDefault(variable =>
            names.Contains(variable[(variable.LastIndexOf('/') + 1)..], StringComparer.OrdinalIgnoreCase)
            && file.Sizes(variable) is [long rows, long columns] && rows == shape.Rows && columns == shape.Columns);
        return Named("lon", "longitude") is { } longitude && Named("lat", "latitude") is { } latitude ? new(path, longitude, latitude) : null;
    }

    /// <summary>Row after row, with NaN where the file has no position.</summary>
    public (double[] Longitudes, double[] Latitudes) Read()
    {
        using ArrayFile file = ArrayFile.Open(Path);
        double[] Degrees(string name, double limit)
        {
            double[] values = file.Numbers(name);
            double scale = file.AttributeNumbers(name, "scale_factor").FirstOrDefault(1), offset = file.AttributeNumbers(name, "add_offset").FirstOrDefault();
            double fill = file.AttributeNumbers(name, "_FillValue").FirstOrDefault(double.NaN);
            foreach (ref double value in values.AsSpan())
            {
                double degrees = (value * scale) + offset;
                value = value == fill || !(Math.Abs(degrees) <= limit) ? double.NaN : degrees > 180 ? degrees - 360 : degrees;
            }

            return values;
        }

        return (Degrees(Longitude, 360), Degrees(Latitude, 90));
    }
}
