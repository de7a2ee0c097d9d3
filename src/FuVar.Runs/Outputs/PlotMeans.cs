using FuVar.IO.Areas;

namespace FuVar.Runs.Outputs;

/// <summary>Averages a product over each plot as its windows come.</summary>
internal sealed class PlotMeans : IRasterSink
{
    private readonly Lock _lock = new();
    private readonly (RasterWindow Pixels, int Plot)[] _runs;
    private readonly int[] _rows;
    private readonly (double Sum, long Count)[] _sums;

    /// <param name="plots">In the whole fine image.</param>
    /// <param name="shown">The part of that image whose pixels come here.</param>
    /// <param name="bands">Of the product.</param>
    public PlotMeans(IReadOnlyList<Plot> plots, RasterWindow shown, int bands)
    {
        Bands = bands;
        _runs = [.. plots.SelectMany((plot, index) => plot.Runs.Select(run => (Pixels: run.Within(shown), index))).OrderBy(run => run.Pixels.Row)];

        // Doubled and odd, so that a search for an even number finds where a row's runs start.
        _rows = [.. _runs.Select(run => (2 * run.Pixels.Row) + 1)];
        _sums = new (double, long)[checked(plots.Count * bands)];
    }

    public int Bands { get; }

    /// <summary>NaN where the plot has no measured pixel.</summary>
    public double MeanOf(int plot, int band) => _sums[(plot * Bands) + band].Sum / _sums[(plot * Bands) + band].Count;

    public long PixelsOf(int plot) => Enumerable.Range(plot * Bands, Bands).Max(at => _sums[at].Count);

    public void Write(RasterWindow window, int band, ReadOnlySpan<float> values)
    {
        for (int index = ~Array.BinarySearch(_rows, 2 * window.Row); index < _runs.Length && _runs[index].Pixels.Row < window.EndRow; index++)
        {
            if (_runs[index].Pixels.Intersect(window) is { IsEmpty: false } run)
            {
                Add((_runs[index].Plot * Bands) + band, values.Slice(window.IndexOf(run.Row, run.Column), run.Columns));
            }
        }
    }

    // Doubles hold these sums to far more digits than are written, so the threads' order does not show.
    private void Add(int at, ReadOnlySpan<float> values)
    {
        lock (_lock)
        {
            foreach (float value in values)
            {
                if (!float.IsNaN(value))
                {
                    _sums[at].Sum += value;
                    _sums[at].Count++;
                }
            }
        }
    }
}
