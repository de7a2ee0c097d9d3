using System.Net;
using FuVar.Pictures;
using OxyPlot;
using static System.FormattableString;

namespace FuVar.Runs.Pictures;

/// <summary>A picture with its caption.</summary>
internal sealed record Panel(string Name, string Detail, Picture Picture);

/// <summary>The parts of a page that needs no script and no other file. Every parameter is plain text, except those named body.</summary>
internal static class Html
{
    // Where nothing changed, the map holds only noise, which should look dark.
    private const float LeastChangeScale = 0.2f;

    public static string Page(string title, string subtitle, params IEnumerable<string> body) => $"""
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
        <title>{Text(title)}: {Text(subtitle)}</title>
        <style>{Style()}</style>
        </head>
        <body>
        <h1>{Text(title)}<small>{Text(subtitle)}</small></h1>
        {string.Join('\n', body)}
        </body>
        </html>

        """;

    public static string Text(string text) => WebUtility.HtmlEncode(text);

    public static string Css(OxyColor colour) => $"#{colour.R:x2}{colour.G:x2}{colour.B:x2}";

    /// <summary>Nothing, if the body is empty.</summary>
    public static string Section(string title, string explanation, string body) =>
        body.Length == 0 ? "" : $"<section>\n<h2>{Text(title)}</h2>\n<p>{Text(explanation)}</p>\n{body}\n</section>";

    public static string Facts(params IEnumerable<(string Name, string Value)> facts) =>
        $"<dl>{string.Concat(facts.Select(fact => $"<div><dt>{Text(fact.Name)}</dt><dd>{Text(fact.Value)}</dd></div>"))}</dl>";

    public static string Warnings(IEnumerable<string> sentences) => string.Concat(sentences.Select(sentence => $"<p class=\"note\">{Text(sentence)}</p>"));

    public static string Key(string name, OxyColor colour) => $"<span class=\"key\"><i style=\"background:{Css(colour)}\"></i>{Text(name)}</span>";

    public static string Source(Picture picture) => $"data:image/png;base64,{Convert.ToBase64String(picture.ToPng())}";

    public static string Figure(Panel panel) =>
        $"\n<figure><img alt=\"{Text(panel.Name)}\" src=\"{Source(panel.Picture)}\">"
        + $"<figcaption>{Text(panel.Name)} <span>{Text(panel.Detail)}</span></figcaption></figure>";

    public static string Gallery(IEnumerable<Panel> panels, bool large = false) =>
        $"<div class=\"gallery{(large ? " large" : "")}\">{string.Concat(panels.Select(Figure))}</div>";

    /// <summary>The key to <see cref="Picture.HeatMap"/>.</summary>
    public static string HeatScale(string top)
    {
        string stops = string.Join(',', Picture.Heat.Colors.Where((_, i) => i % 17 == 0).Select(Css));
        return $"<div class=\"scale\">0<i style=\"background:linear-gradient(to right,{stops})\"></i>{Text(top)} or more</div>";
    }

    public static string Percent(double share) => Invariant($"{100 * share:0.#}%");

    /// <summary>The value that change maps are drawn up to.</summary>
    public static float ChangeScale(IEnumerable<Overview> maps) => Math.Max(LeastChangeScale, Overview.Quantile(maps.SelectMany(map => map.Planes[0]), 0.99));

    /// <summary>Charts with their titles and legends, so many to a row. The id must be unlike any other in the page.</summary>
    public static string Charts(string id, IEnumerable<LineChart> charts, int perRow, int height = 300)
    {
        const int PageWidth = 1140;
        string figures = string.Concat(charts.Select((chart, i) =>
            $"\n<figure><figcaption>{Text(chart.Title)}</figcaption>{chart.ToSvg(Invariant($"{id}{i}"), PageWidth / perRow, height)}"
            + $"<div class=\"legend\">{Legend(chart)}</div></figure>"));
        return figures.Length == 0 ? "" : Invariant($"<div class=\"charts\" style=\"--across:{perRow}\">{figures}</div>");
    }

    private static string Legend(LineChart chart) =>
        string.Concat(chart.Lines.Where(line => line.Name is not null).Select(line => Key(line.Name!, line.Colour)));

    private static string Style()
    {
        using var reader = new StreamReader(typeof(Html).Assembly.GetManifestResourceStream("Page.css")!);
        return reader.ReadToEnd();
    }
}
