using System.Globalization;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Products;

/// <summary>Tiny products, laid out as the agencies' are. All show the 120 m square whose top left corner is at 0, 120.</summary>
internal static class Imitations
{
    public const string EnmapStem = "ENMAP01-____L2A-DT01_20230601T104526Z", LandsatStem = "LC09_L2SP_193023_20230601_20230603_02_T1";

    public static string Image(this ScratchFolder folder, string name, int metres, Func<int, int, int, double> value, int bands = 1, double west = 0)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(folder[name])!);
        return folder.Save(name, Make(new RasterShape(120 / metres, 120 / metres, bands), value), At(west, 120, metres));
    }

    public static string Text(this ScratchFolder folder, string name, string text)
    {
        File.WriteAllText(folder[name], text);
        return folder[name];
    }

    public static float[] Pixel(this IRasterSource image, int row, int column) => image.Values(new RasterWindow(row, column, 1, 1));

    public static InputImage Open(params string[] paths) => InputImage.Open(new ImageInput(paths));

    /// <summary>Three bands that store 1000, 2000 and 3000, with background at 0, 0, cloud at 1, 1 and a defect in band 2 at 2, 2.</summary>
    public static string Enmap(this ScratchFolder folder)
    {
        string stem = $"enmap/{EnmapStem}";
        folder.Image($"{stem}-SPECTRAL_IMAGE.BSQ", 30, (row, column, band) => row + column == 0 ? -32768 : 1000 * (band + 1), bands: 3);
        folder.Image($"{stem}-QL_QUALITY_CLOUD.BSQ", 30, (row, column, _) => (row, column) == (1, 1) ? 1 : 0);
        folder.Image($"{stem}-QL_PIXELMASK.BSQ", 30, (row, column, band) => (row, column, band) == (2, 2, 1) ? 1 : 0, bands: 3);
        return folder.Text($"{stem}-METADATA.XML",
            "<level_X><base><level>L2A</level><temporalCoverage><startTime>2023-06-01T10:45:26.5Z</startTime></temporalCoverage></base>"
            + "<specific><backgroundValue>-32768</backgroundValue><bandCharacterisation>"
            + string.Concat(Enumerable.Range(1, 3).Select(band =>
                $"<bandID><wavelengthCenterOfBand>{400 + (100 * band)}</wavelengthCenterOfBand><FWHMOfBand>9</FWHMOfBand>"
                + $"<GainOfBand>0.000{band}</GainOfBand><OffsetOfBand>0.01</OffsetOfBand></bandID>"))
            + "</bandCharacterisation></specific></level_X>");
    }

    /// <summary>B02 at 10 and 20 m, B11 at 20 m, B01 at 60 m and a preview. The 20 m pixel at 1, 1 is cloud, and B02 is saturated at 5, 5.</summary>
    public static string Sentinel2(this ScratchFolder folder, string product = "S2B.SAFE", double west = 0)
    {
        List<string> listed = [];
        void Add(string band, int metres, Func<int, int, int, double> value)
        {
            listed.Add($"GRANULE/L2A_T33UUU/IMG_DATA/R{metres}m/T33UUU_{band}_{metres}m");
            folder.Image($"{product}/{listed[^1]}.tif", metres, value, west: west);
        }

        RequireGdal();
        Add("B02", 20, (_, _, _) => 9999);
        Add("B02", 10, (row, column, _) => (row, column) == (5, 5) ? 65535 : 2000);
        Add("B11", 20, (_, column, _) => 3000 + (100 * column));
        Add("B01", 60, (_, _, _) => 1500);
        Add("TCI", 10, (_, _, _) => 77);
        Add("SCL", 20, (row, column, _) => (row, column) == (1, 1) ? 9 : 4);
        return folder.Text($"{product}/MTD_MSIL2A.xml",
            "<n1:Level-2A_User_Product "
            + "xmlns:n1='urn:psd'><PRODUCT_START_TIME>2023-06-02T10:15:59.024Z</PRODUCT_START_TIME><SPACECRAFT_NAME>Sentinel-2B</SPACECRAFT_NAME>"
            + string.Concat(listed.Select(name => $"<IMAGE_FILE>{name}</IMAGE_FILE>"))
            + "<BOA_QUANTIFICATION_VALUE>10000</BOA_QUANTIFICATION_VALUE>"
            + string.Concat(Enumerable.Range(0, 13).Select(id => $"<BOA_ADD_OFFSET band_id='{id}'>{(id == 11 ? -2000 : -1000)}</BOA_ADD_OFFSET>"))
            + "</n1:Level-2A_User_Product>");
    }

    /// <summary>Bands 2 and 3, which store 20000, with shadow at 0, 1 and band 3 saturated at 2, 2.</summary>
    public static string Landsat(this ScratchFolder folder)
    {
        RequireGdal();
        folder.Image($"{LandsatStem}_SR_B2.TIF", 30, (_, _, _) => 20000);
        folder.Image($"{LandsatStem}_SR_B3.TIF", 30, (_, _, _) => 20000);
        folder.Image($"{LandsatStem}_QA_PIXEL.TIF", 30, (row, column, _) => (row, column) == (0, 1) ? 23888 : 21824);
        folder.Image($"{LandsatStem}_QA_RADSAT.TIF", 30, (row, column, _) => (row, column) == (2, 2) ? 4 : 0);
        return folder.Text($"{LandsatStem}_MTL.txt", $"""
            GROUP = LANDSAT_METADATA_FILE
              GROUP = PRODUCT_CONTENTS
                FILE_NAME_BAND_2 = "{LandsatStem}_SR_B2.TIF"
                FILE_NAME_BAND_3 = "{LandsatStem}_SR_B3.TIF"
                FILE_NAME_QUALITY_L1_PIXEL = "{LandsatStem}_QA_PIXEL.TIF"
                FILE_NAME_QUALITY_L1_RADIOMETRIC_SATURATION = "{LandsatStem}_QA_RADSAT.TIF"
              END_GROUP = PRODUCT_CONTENTS
              SPACECRAFT_ID = "LANDSAT_9"
              DATE_ACQUIRED = 2023-06-01
              GROUP = LEVEL1_RADIOMETRIC_RESCALING
                REFLECTANCE_MULT_BAND_2 = 2.0E-05
              END_GROUP = LEVEL1_RADIOMETRIC_RESCALING
              GROUP = LEVEL2_SURFACE_REFLECTANCE_PARAMETERS
                REFLECTANCE_MULT_BAND_2 = 2.75e-05
                REFLECTANCE_MULT_BAND_3 = 2.75e-05
                REFLECTANCE_ADD_BAND_2 = -0.2
                REFLECTANCE_ADD_BAND_3 = -0.2
              END_GROUP = LEVEL2_SURFACE_REFLECTANCE_PARAMETERS
            END_GROUP = LANDSAT_METADATA_FILE
            END
            """);
    }

    /// <summary>A netCDF-4 file, which is HDF5, from <see cref="Group"/>, <see cref="Variable"/> and <see cref="Attribute"/>.</summary>
    public static string Arrays(this ScratchFolder folder, string name, params string[] contents)
    {
        string dimensions = string.Concat(Enumerable.Range(0, 3)
            .SelectMany(axis => Enumerable.Range(1, 12).Select(size => $"<Dimension name='d{axis}_{size}' size='{size}'/>")));
        string vrt = folder.Text("arrays.vrt", $"<VRTDataset><Group name='/'>{dimensions}{string.Concat(contents)}</Group></VRTDataset>");
        GdalTools.Run("gdalmdimtranslate", "-q", "-of", "netCDF", vrt, folder["arrays.nc"]);
        File.Move(folder["arrays.nc"], folder[name]);
        return folder[name];
    }

    public static string Group(string path, params string[] contents) =>
        path.Split('/').AsEnumerable().Reverse().Aggregate(string.Concat(contents), (inner, name) => $"<Group name='{name}'>{inner}</Group>");

    /// <summary>Its values come from the indices along its axes.</summary>
    public static string Variable(string name, int[] sizes, Func<int[], double> value, params string[] attributes)
    {
        IEnumerable<int[]> cells = sizes.Aggregate<int, IEnumerable<int[]>>([[]], (starts, size) =>
            starts.SelectMany(start => Enumerable.Range(0, size).Select(index => start.Append(index).ToArray())));
        return $"<Array name='{name}'><DataType>Float64</DataType>{string.Concat(sizes.Select((size, axis) => $"<DimensionRef ref='/d{axis}_{size}'/>"))}"
            + $"<InlineValues>{string.Join(' ', cells.Select(cell => Number(value(cell))))}</InlineValues>{string.Concat(attributes)}</Array>";
    }

    /// <summary>A scalar string.</summary>
    public static string Variable(string name, string text, params string[] attributes) =>
        $"<Array name='{name}'><DataType>String</DataType><InlineValuesWithValueElement><Value>{text}</Value></InlineValuesWithValueElement>"
        + $"{string.Concat(attributes)}</Array>";

    public static string Attribute(string name, params double[] values) =>
        $"<Attribute name='{name}'><DataType>Float64</DataType>{string.Concat(values.Select(value => $"<Value>{Number(value)}</Value>"))}</Attribute>";

    public static string Attribute(string name, string text) => $"<Attribute name='{name}'><DataType>String</DataType><Value>{text}</Value></Attribute>";

    private static string Number(double value) => value.ToString(CultureInfo.InvariantCulture);
}
