using FuVar.IO.Files;
using FuVar.IO.Samples;
using FuVar.IO.Sensors;

namespace FuVar.IO.Envi;

/// <summary>An ENVI spectral library: a one-band image with a spectrum in each line.</summary>
/// <param name="Spectra">A row per spectrum.</param>
/// <param name="Wavelengths">In nanometres; empty if the header has none.</param>
/// <param name="Files">The data file and the header.</param>
/// <param name="Notes">What was assumed.</param>
internal sealed record EnviLibrary(NumericTable Spectra, IReadOnlyList<double> Wavelengths, string[] Files, IReadOnlyList<string> Notes)
{
    private const int MostValues = 16 << 20;

    public static bool IsLibrary(string path) =>
        File.Exists(path) && (EnviFiles.IsHeader(path) || EnviFiles.IsData(path)) && EnviBands.IsLibrary(EnviRaster.ReadHeader(path));

    public static EnviLibrary Read(string path)
    {
        List<string> notes = [];
        EnviHeader header = EnviRaster.ReadHeader(path);
        var layout = EnviLayout.From(header, notes);
        (int count, int samples) = (layout.Shape.Rows, layout.Shape.Columns);
        if (layout.Shape.Bands != 1 || layout.Shape.ValueCount > MostValues)
        {
            throw header.Fault($"a spectral library has one band and at most {MostValues} values, and this is {layout.Shape}");
        }

        RasterMetadata metadata = EnviBands.Describe(header, samples, notes);
        BandCoding[] codings = EnviBands.Codings(header, 1);
        RawBlock block = layout.OpenData(path, notes);
        using InputBytes data = block.Bytes;
        float[] values = new float[count * samples];
        block.Read(codings, new Planes(layout.Shape.Extent, values));
        string[] names = header.Items("spectra names");
        double[] good = [.. values.Select((value, at) => metadata.BadBands.ElementAtOrDefault(at % samples) ? double.NaN : value)];
        var spectra = new NumericTable(good, count, samples)
        {
            RowNames = names.Length == count ? names : [],
        };
        return new EnviLibrary(spectra, metadata.Wavelengths, [data.Name, header.Path], notes);
    }
}
