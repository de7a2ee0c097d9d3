using System.Globalization;
using System.Text;
using FuVar.IO;
using FuVar.IO.Areas;
using FuVar.IO.Text;

namespace FuVar.Runs.Outputs;

/// <summary>A product at points and plots, as CSV: a row for each, and a column for each band.</summary>
/// <param name="Plots">In their file's order.</param>
/// <param name="Values">The product's means.</param>
/// <param name="Errors">Those of its uncertainty, if it has one.</param>
internal sealed record PlotTable(IReadOnlyList<Plot> Plots, PlotMeans Values, PlotMeans? Errors)
{
    public IEnumerable<string> Warnings => Plots.Where((_, plot) => Values.PixelsOf(plot) == 0).Select(plot => plot.Name).ToArray() is [_, ..] empty
        ? [$"{empty.Length} of {Plots.Count} points or plots have no spectrum, because they are masked or lie outside the images: "
            + $"{Excerpt.Of(string.Join(", ", empty), 200)}. [empty-points]"]
        : [];

    public string Format(RasterMetadata metadata)
    {
        IEnumerable<string> headings = Enumerable.Range(0, Values.Bands).Select(band => metadata.Wavelengths.Count > 0
            ? Number(metadata.Wavelengths[band], "G7")
            : CsvCell.Of(metadata.BandNames.ElementAtOrDefault(band) ?? $"band_{band + 1}"));
        var text = new StringBuilder(Errors is null ? "id,x,y,pixels," : "id,x,y,pixels,error,").AppendJoin(',', headings).Append('\n');
        foreach ((int index, Plot plot) in Plots.Index())
        {
            text.Append(CultureInfo.InvariantCulture, $"{CsvCell.Of(plot.Name)},{Number(plot.X, "G12")},{Number(plot.Y, "G12")},{Values.PixelsOf(index)},");
            text.Append(Errors is null ? "" : Number(Errors.MeanOf(index, 0), "G4") + ",");
            text.AppendJoin(',', Enumerable.Range(0, Values.Bands).Select(band => Number(Values.MeanOf(index, band), "G7"))).Append('\n');
        }

        return text.ToString();
    }

    private static string Number(double value, string format) => double.IsFinite(value) ? value.ToString(format, CultureInfo.InvariantCulture) : "";
}
