using System.Globalization;
using System.Text;
using FuVar.IO.Formats;
using FuVar.IO.Samples;
using FuVar.IO.Text;

namespace FuVar.IO.Envi;

/// <summary>Composes the header of a band-sequential output.</summary>
internal static class EnviHeaderText
{
    public static string Compose(string path, RasterShape shape, RasterMetadata metadata, EnviProjection? projection, SampleEncoder encoder)
    {
        var text = new StringBuilder().Append(CultureInfo.InvariantCulture, $"""
            ENVI
            samples = {shape.Columns}
            lines = {shape.Rows}
            bands = {shape.Bands}
            header offset = 0
            file type = ENVI Standard
            data type = {(encoder.Type == SampleType.Int16 ? 2 : 4)}
            interleave = bsq
            byte order = {(BitConverter.IsLittleEndian ? 0 : 1)}
            data ignore value = {encoder.NoData}

            """);
        if (metadata.Georeference is { } place)
        {
            text.Append(EnviMapInfo.Format(place.Transform, projection!.WithWkt())
                ?? throw new FusionInputException($"{path}: ENVI cannot describe this sheared grid; write a .tif instead."));
        }

        text.Append(metadata.AcquisitionTime is { } time ? $"acquisition time = {Timestamps.Format(time)}\n" : "");
        text.Append(encoder.Scale == 1 ? "" : $"reflectance scale factor = {(1 / encoder.Scale).ToString("G15", CultureInfo.InvariantCulture)}\n");
        text.Append(DisplayBands.TrueColour(metadata) is [int red, int green, int blue] ? $"default bands = {{{red + 1}, {green + 1}, {blue + 1}}}\n" : "");
        text.Append(metadata.Wavelengths.Count > 0 ? "wavelength units = Nanometers\n" : "");
        AppendList(text, "wavelength", metadata.Wavelengths.Select(Format));
        AppendList(text, "fwhm", metadata.Widths.Select(Format));
        AppendList(text, "bbl", metadata.BadBands.Select(bad => bad ? "0" : "1"));
        AppendList(text, "data gain values", Enumerable.Repeat(Format(encoder.Scale), encoder.Scale == 1 ? 0 : shape.Bands));
        AppendList(text, "band names", metadata.BandNames.Select(AsListItem));
        return text.ToString();
    }

    private static string Format(double number) => number.ToString(CultureInfo.InvariantCulture);

    // The format has no escapes, so the marks that would end a name, a list or a line are replaced.
    private static string AsListItem(string name) =>
        string.Concat(name.Select(letter => letter switch { ',' or ';' => '-', '{' => '(', '}' => ')', _ => char.IsControl(letter) ? ' ' : letter }))
            .Trim().TrimStart('#') is { Length: > 0 } item ? item : "-";

    // Short lines, because GDAL stops reading a header at a very long one.
    private static void AppendList(StringBuilder text, string key, IEnumerable<string> items)
    {
        string lines = string.Join(",\n ", items.Chunk(8).Select(line => string.Join(", ", line)));
        text.Append(lines.Length > 0 ? $"{key} = {{\n {lines}}}\n" : "");
    }
}
