using FuVar.IO.Gdal;
using FuVar.IO.Text;

namespace FuVar.IO.Products;

/// <summary>
/// PRISMA Level 2D: a cube for each detector, as rows × bands × columns with falling wavelengths and some empty slots,
/// and a panchromatic image of the same ground. Scales, wavelengths and corners are attributes of the root.
/// </summary>
internal sealed class PrismaReader() : ArrayProductReader(Cubes + "VNIR_Cube")
{
    private const string Cubes = "/PRS_L2D_HCO/Data Fields/", Pan = "/PRS_L2D_PCO/Data Fields/";

    // Flags: 1 is invalid in Level 1, and 4 saturated. A value that came out negative (2) was set to 0, which is close to the truth.
    private static readonly MaskRule Errors = new() { Bits = MaskRule.BitsOf(0, 2) };

    protected override ProductLayout Read(string path, ArrayFile file, string cube, bool isFine)
    {
        double Root(string name) => Attribute(path, file, "/", name);
        string Required(string ending) => Variable(file, ending) ?? throw Lacks(path, ending[1..]);
        BandCoding Coding(string part) => new((Root($"L2Scale{part}Max") - Root($"L2Scale{part}Min")) / ushort.MaxValue, Root($"L2Scale{part}Min"), null);
        List<string> absent = [];
        QualityLayer[] Defects(string ending, MaskRule rule, BandAxis? axis)
        {
            string? name = Variable(file, ending);
            absent.AddRange(name is null ? [ending.Split('/')[^1]] : []);
            return name is null ? [] : [new("defects and saturation", $"{path}:{name}", rule, axis)];
        }

        // The corners are the centres of the cube's corner pixels.
        long[] sizes = file.Sizes(cube)!;
        (double west, double north) = (Root("Product_ULcorner_easting"), Root("Product_ULcorner_northing"));
        (double width, double height) = (Step(Root("Product_LRcorner_easting") - west, sizes[2]), Step(north - Root("Product_LRcorner_northing"), sizes[0]));
        var place = new Georeference(new GeoTransform(west - (width / 2), width, 0, north + (height / 2), 0, -height), $"EPSG:{(int)Root("Epsg_Code")}");

        BandLayer Detector(string part)
        {
            double[] centres = file.AttributeNumbers("/", $"List_Cw_{part}");
            string name = part.ToUpperInvariant();
            BandCoding[] codings = centres.Length > 0 ? ForEachBand(path, centres.Length, Coding(part)) : throw Lacks(path, $"List_Cw_{part}");
            return new($"{path}:{Required($"{Cubes}{name}_Cube")}", codings)
            {
                Axis = BandAxis.Middle,
                Background = 0,
                Metadata = new() { Wavelengths = centres, Widths = file.AttributeNumbers("/", $"List_Fwhm_{part}"), Georeference = place },
                Quality = Defects($"{Cubes}{name}_PIXEL_L2_ERR_MATRIX", Errors.BandForBand(), BandAxis.Middle),
            };
        }

        BandLayer Panchromatic(string name) => file.Sizes(name) is [> 0 and long rows, > 0 and long columns]
            ? new($"{path}:{name}", [Coding("Pan") with { NoData = 0 }])
            {
                Metadata = new()
                {
                    BandNames = ["pan"],
                    Georeference = place with { Transform = place.Transform.Rescale((double)sizes[2] / columns, (double)sizes[0] / rows) },
                },
                Quality = Defects($"{Pan}PIXEL_L2_ERR_MATRIX", Errors, null),
            }
            : throw Lacks(path, "panchromatic image");

        return new ProductLayout(
            isFine ? "PRISMA L2D, panchromatic" : "PRISMA L2D", path, isFine ? [Panchromatic(Required($"{Pan}Cube"))] : [Detector("Vnir"), Detector("Swir")])
        {
            SortsBands = !isFine,
            AbsentQuality = absent,
            Time = Timestamps.Parse(file.AttributeText("/", "Product_StartTime")),
            Notes = ["Level 2D has no cloud layer, so clouds are not masked."],
        };
    }

    // The corners are float32, which rounds a northing by up to half a metre at either end.
    private static double Step(double span, long pixels) =>
        span / (pixels - 1) is var step && Math.Abs(step - Math.Round(step)) * (pixels - 1) <= 1 ? Math.Round(step) : span / (pixels - 1);
}
