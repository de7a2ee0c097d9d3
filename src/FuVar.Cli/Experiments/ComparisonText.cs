using FuVar.Runs.Assessing;
using static System.FormattableString;

namespace FuVar.Cli.Experiments;

/// <summary>What <c>compare</c> prints.</summary>
internal static class ComparisonText
{
    public static string Tables(Comparison comparison, IReadOnlyList<Sweep> sweeps)
    {
        using var output = new StringWriter();
        ScoreText.WriteTable(output, comparison.Runs);
        if (sweeps.Count > 0)
        {
            output.WriteLine("\nPSNR of Zh with one weight multiplied");
            output.WriteLine($"{"method",-12} {"weight",-9} {"default",8}{string.Concat(Sweep.Factors.Select(factor => $" {Invariant($"x{factor}"),6}"))}");
        }

        foreach (Sweep sweep in sweeps)
        {
            output.WriteLine(
                Invariant($"{sweep.Method,-12} {sweep.Weight,-9} {sweep.DefaultText,8}{string.Concat(sweep.Psnr.Select(psnr => Invariant($" {psnr,6:F2}")))}"));
        }

        return output.ToString();
    }

    public static string Json(Comparison comparison, IReadOnlyList<Sweep> sweeps) => ScoreJson.Document(json =>
    {
        json.WriteString("scene", comparison.Scene.Name);
        json.WriteNumber("ratio", comparison.Scene.Ratio);
        json.WriteString("backend", comparison.Options.Backend.Name);
        json.WriteObjects("methods", comparison.Runs, run =>
        {
            json.WriteString("method", run.Name);
            json.WriteNumber("seconds", run.Seconds);
            json.WriteScores(run.Scores);
            if (run.LaterScores is { } later)
            {
                json.WriteStartObject("msDate");
                json.WriteScores(later);
                json.WriteEndObject();
            }
        });
        json.WriteObjects("sweep", sweeps.SelectMany(sweep => Sweep.Factors.Zip(sweep.Psnr, (factor, psnr) => (sweep, factor, psnr))), point =>
        {
            json.WriteString("method", point.sweep.Method);
            json.WriteString("weight", point.sweep.Weight);
            json.WriteNumber("value", point.sweep.Default * point.factor);
            json.WriteFinite("psnr", point.psnr);
        });
    });
}
