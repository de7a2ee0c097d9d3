using FuVar.IO;
using FuVar.IO.Pairs;
using FuVar.IO.Text;

namespace FuVar.Runs.Outputs;

/// <summary>The bands of a cube that are written.</summary>
internal static class OutputBands
{
    /// <summary>Counted from zero, in the cube's order; null where no list is given.</summary>
    public static int[]? Choose(string? list, RasterMetadata cube, int bands)
    {
        string setting = Caller.Names("--output-bands", "OutputRequest.Bands");
        return list is null ? null
            : BandSelection.Listed(list, cube, bands, "the cube", setting) is [_, ..] chosen ? chosen
            : throw new FusionInputException($"{setting} {Excerpt.Of(list)} holds no band of the cube.");
    }

    /// <summary>Bands with neither wavelengths nor names are named after their numbers in the whole cube.</summary>
    public static RasterMetadata Describe(RasterMetadata cube, int[]? bands)
    {
        T[] Chosen<T>(IReadOnlyList<T> all) => all.Count == 0 ? [] : [.. bands.Select(band => all[band])];

        return bands is null ? cube : cube with
        {
            Wavelengths = Chosen(cube.Wavelengths),
            Widths = Chosen(cube.Widths),
            BadBands = Chosen(cube.BadBands),
            BandNames = cube.Wavelengths.Count + cube.BandNames.Count > 0 ? Chosen(cube.BandNames) : [.. bands.Select(band => $"band_{band + 1}")],
        };
    }
}
