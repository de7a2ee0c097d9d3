using FuVar.Assessment;
using FuVar.Pictures;
using FuVar.Runs.Pictures;

namespace FuVar.Runs.Assessing;

/// <summary>The pictures and spectra of one place at full resolution.</summary>
internal sealed class CloseUpPanels(FusionAssessment found, CloseUp place)
{
    public CloseUp Place => place;

    /// <summary>What the places are ranked by.</summary>
    public double Doubt => (place.Uncertainty ?? place.Change)?.Values.ToArray().Where(float.IsFinite).DefaultIfEmpty().Average() ?? 0;

    public IEnumerable<Panel> Pictures(float changeScale, float uncertaintyScale)
    {
        int[] bands = found.Glance.CubeBands.TrueColour;
        Overview fused = Planes(place.Fused, bands), fine = Planes(place.Fine, found.Glance.FineBands.TrueColour);
        Overview coarse = fused with { Planes = [.. bands.Select(band => place.Owners.Select(owner => CubeValue(band, owner)).ToArray())] };
        yield return new("cube", "its own pixels", Picture.Composite(coarse, 0, fused.Stretch()));
        yield return new("result", "", Picture.Composite(fused, 0, fused.Stretch()));
        yield return new("fine image", "its own stretch", Picture.Composite(fine, 0, fine.Stretch()));
        if (place.Change is not null)
        {
            yield return new("change", "", Picture.HeatMap(Planes(place.Change, [0]), changeScale));
        }

        if (place.Uncertainty is not null)
        {
            yield return new("uncertainty", "", Picture.HeatMap(Planes(place.Uncertainty, [0]), uncertaintyScale));
        }
    }

    /// <summary>A cube pixel with much contrast inside, where fusion has most to do and most to get wrong. Null if none is measured.</summary>
    public LineChart? Spectra()
    {
        const double Contrast = 0.9;
        int pixels = place.Owners.Length;
        int[] bands = found.Glance.CubeBands.All;
        int[][] owned = [.. Enumerable.Range(0, pixels).Where(i => float.IsFinite(Brightness(i) + CubeValue(bands[0], place.Owners[i])))
            .GroupBy(i => place.Owners[i]).Select(group => group.OrderBy(Brightness).ToArray()).OrderBy(group => Brightness(group[^1]) - Brightness(group[0]))];
        if (owned.Length == 0)
        {
            return null;
        }

        int[] chosen = owned[(int)(Contrast * owned.Length)];
        var axis = new SpectralAxis(found.Wavelengths);
        (int row, int column) = Math.DivRem(chosen[0], place.Window.Columns);
        return new LineChart(
            $"One pixel of the cube, near row {place.Window.Row + row}, column {place.Window.Column + column}, and the result inside it", axis.Title, "Value",
            [
                new("the cube's pixel", LineChart.Black, Along(band => CubeValue(band, place.Owners[chosen[0]])), Thickness: 2.5),
                new("the brightest fine pixel", LineChart.Palette[3], Along(band => place.Fused.Values.Span[(band * pixels) + chosen[^1]])),
                new("the darkest fine pixel", LineChart.Palette[0], Along(band => place.Fused.Values.Span[(band * pixels) + chosen[0]])),
            ]);

        float Brightness(int pixel) => bands.Sum(band => place.Fused.Values.Span[(band * pixels) + pixel]);

        IEnumerable<OxyPlot.DataPoint> Along(Func<int, double> value) => axis.Points(Enumerable.Range(0, place.Fused.Shape.Bands).Select(value));
    }

    private static Overview Planes(Cube image, int[] bands)
    {
        (int rows, int columns, _) = image.Shape;
        return new Overview([.. bands.Select(band => image.Values.Slice(band * rows * columns, rows * columns).ToArray())], rows, columns);
    }

    private float CubeValue(int band, int pixel) =>
        pixel < 0 ? float.NaN : place.Surroundings.Values.Values.Span[(band * place.Surroundings.Centres.Length) + pixel];
}
