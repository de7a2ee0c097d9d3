using FuVar.Runs.Pictures;
using OxyPlot;

namespace FuVar.Cli.Experiments;

/// <summary>The charts of a comparison. A method has one colour in all of them.</summary>
internal sealed class ComparisonCharts(Comparison comparison)
{
    private readonly SpectralAxis _axis = new(comparison.Scene.Wavelengths);

    private IEnumerable<MethodRun> Alternating => comparison.Runs.Where(run => run.GivesBothDates);

    public static OxyColor ColourOf(MethodRun run) => run.Method is { } method ? LineChart.Palette[(int)method % LineChart.Palette.Count] : LineChart.Grey;

    public LineChart PsnrByBand() => new(
        "PSNR by band", _axis.Title, "PSNR (dB)",
        [.. comparison.Runs.Select(run => new ChartLine(run.Name, ColourOf(run), _axis.Points(run.Errors.PsnrByBand)))]);

    public IEnumerable<LineChart> Spectra() => comparison.SpectraOf(comparison.Scene.Reference).Select((truth, i) => new LineChart(
        $"{comparison.Pixels[i].Label} pixel: row {comparison.Pixels[i].Place.Row}, column {comparison.Pixels[i].Place.Column}", _axis.Title, "Value",
        [
            new ChartLine("reference", LineChart.Black, _axis.Points(truth), Thickness: 3),
            .. comparison.Runs.Select(run => new ChartLine(run.Name, ColourOf(run), _axis.Points(run.Spectra[i]), Thickness: 1.1)),
        ]));

    /// <summary>For each method, its endmembers and their Ψ in the same colours.</summary>
    public IEnumerable<LineChart> Scaling() => Alternating.SelectMany<MethodRun, LineChart>(run =>
    [
        new($"{run.Name}: {run.Model!.EndmemberCount} endmembers", _axis.Title, "Value", PerEndmember(run, run.Model.Endmembers.ToArray())),
        new($"{run.Name}: Ψ", _axis.Title, "Ψ", PerEndmember(run, run.Model.Scaling.ToArray())),
    ]);

    public IEnumerable<LineChart> Convergence() => Alternating.Where(run => run.Model!.History.Length > 1).Select(run => new LineChart(
        run.Name, "Alternation", "Relative change",
        [
            new ChartLine("abundances", ColourOf(run), Steps(run, step => step.AbundanceChange), Marked: true),
            new ChartLine("Ψ", LineChart.Black, Steps(run, step => step.ScalingChange), Marked: true),
        ])
    { LogY = true, WholeX = true });

    public IEnumerable<LineChart> Sensitivity(IEnumerable<Sweep> sweeps) => sweeps.GroupBy(sweep => sweep.Symbol).Select(weight => new LineChart(
        $"{weight.Key} ({string.Join(", ", weight.Select(sweep => $"{sweep.Method} {sweep.DefaultText}"))})", $"{weight.Key} / default", "PSNR (dB)",
        [.. comparison.Runs.Select(run => weight.FirstOrDefault(sweep => sweep.Method == run.Name) is { } sweep
            ? new ChartLine(run.Name, ColourOf(run), Sweep.Factors.Zip(sweep.Psnr, (factor, psnr) => new DataPoint(factor, psnr)), Thickness: 2, Marked: true)
            : new ChartLine(run.Name, ColourOf(run), Sweep.Factors.Select(factor => new DataPoint(factor, run.Scores.Psnr)), Thickness: 1, Dashed: true))])
    { LogX = true });

    private static IEnumerable<DataPoint> Steps(MethodRun run, Func<Alternation, double> change) =>
        run.Model!.History.ToArray().Select((step, i) => new DataPoint(i + 1, change(step)));

    // The leading endmembers get a colour and a name each, and are drawn last, over the others.
    private ChartLine[] PerEndmember(MethodRun run, double[] values)
    {
        double[][] curves = [.. values.Chunk(comparison.Scene.Reference.Shape.Bands)];
        int[] ranked = [.. Enumerable.Range(0, curves.Length).OrderByDescending(p => run.EndmemberShares[p])];
        int[] others = [.. ranked.Skip(LineChart.Palette.Count)];
        return
        [
            .. others.Select((p, i) =>
                new ChartLine(i == 0 ? $"{others.Length} more" : null, OxyColor.FromAColor(110, LineChart.Grey), _axis.Points(curves[p]), 1)),
            .. ranked.Zip(LineChart.Palette, (p, colour) =>
                new ChartLine($"endmember {p + 1} ({Html.Percent(run.EndmemberShares[p])})", colour, _axis.Points(curves[p]))),
        ];
    }
}
