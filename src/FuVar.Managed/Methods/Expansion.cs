using System.Numerics.Tensors;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Methods;

/// <summary>How one product follows from the factors: as weighted sums of the leading ones, or as a run of them.</summary>
internal sealed class Expansion
{
    private readonly Table<float> _byBand = new(), _byFactor = new(), _least = new(), _most = new();
    private int _firstCopied = -1;
    private bool _clamps, _caps;

    public int Bands { get; private set; }

    /// <summary>The leading factors that the product needs.</summary>
    public int FactorsNeeded { get; private set; }

    public void Reserve(long weights)
    {
        _byBand.Reserve(weights);
        _byFactor.Reserve(weights);
    }

    public void SetCopy(int firstFactor, int count) => (_firstCopied, Bands, FactorsNeeded) = (firstFactor, count, firstFactor + count);

    /// <summary>Starts with NaN weights, which bands that were dropped keep.</summary>
    public void SetSums(int bands, int factors)
    {
        (_firstCopied, Bands, FactorsNeeded) = (-1, bands, factors);
        _byBand.Resize(bands, factors).Fill(float.NaN);
        _byFactor.Resize(factors, bands).Fill(float.NaN);
        _least.Resize(1, bands).Fill(float.NegativeInfinity);
        _most.Resize(1, bands).Fill(float.PositiveInfinity);
        _clamps = _caps = false;
    }

    /// <summary>Keeps a band's sums within a range. Missing values stay missing.</summary>
    public void Clamp(int band, float least, float most)
    {
        (_least.Values[band], _most.Values[band]) = (least, most);
        _clamps |= float.IsFinite(least);
        _caps |= float.IsFinite(most);
    }

    public void SetWeight(int band, int factor, double weight) => _byBand.Row(band)[factor] = _byFactor.Row(factor)[band] = (float)weight;

    /// <summary>A sum's weight for each leading factor; NaN for a band that was dropped.</summary>
    public ReadOnlySpan<float> WeightsOf(int band) => _byBand.Row(band);

    /// <summary>The leading factors that some bands, in rising order, need. Null means all.</summary>
    public int FactorsFor(int[]? bands) => bands is null || _firstCopied < 0 ? FactorsNeeded : _firstCopied + bands[^1] + 1;

    /// <summary>Sums of spectra that are rows over the selected bands and in their scale.</summary>
    public void SetSpectra(FittedScene fitted, Table<double> spectra) => SetSpectra(fitted, spectra.Values);

    public void SetSpectra(FittedScene fitted, ReadOnlySpan<double> spectra)
    {
        int selected = fitted.CoarseBands.Columns;
        SetSums(fitted.Frame.Coarse.Bands, spectra.Length / selected);
        for (int i = 0; i < spectra.Length; i++)
        {
            (int factor, int l) = Math.DivRem(i, selected);
            SetWeight(fitted.CoarseBands.Values[l], factor, 1.0 / fitted.CoarseScales.Values[l] * spectra[i]);
        }
    }

    /// <summary>Expands the listed bands of a window, band after band.</summary>
    public void ToPlanes(FactorPlanes factors, RasterWindow window, ReadOnlySpan<int> bands, Span<float> destination)
    {
        for (int first = 0, end = 1; first < bands.Length; end++)
        {
            if (end == bands.Length || bands[end] != bands[end - 1] + 1)
            {
                ToPlanes(factors, window, bands[first], end - first, destination[(first * window.Rows * window.Columns)..]);
                first = end;
            }
        }
    }

    /// <summary>Expands a run of bands of a window, band after band.</summary>
    public void ToPlanes(FactorPlanes factors, RasterWindow window, int firstBand, int bands, Span<float> destination)
    {
        // Whole rows are one run in both source and destination. A short run is still in the first-level cache when it is clamped.
        const int RunPixels = 1024;
        int plane = window.Rows * window.Columns, rows = window.Columns == factors.Window.Columns && plane > 0 ? Math.Max(RunPixels / window.Columns, 1) : 1;
        for (int row = 0; row < window.Rows && plane > 0; row += rows)
        {
            int run = Math.Min(rows, window.Rows - row) * window.Columns;
            Span<float> to = destination[(row * window.Columns)..];
            if (_firstCopied < 0)
            {
                MatrixProduct.Multiply(
                    bands, run, FactorsNeeded, _byBand.Values[(firstBand * FactorsNeeded)..], FactorsNeeded, 1,
                    factors.From(0, window.Row + row, window.Column), factors.PlaneLength, to, plane);
                for (int band = 0; _clamps && band < bands; band++)
                {
                    TensorPrimitives.Max(to.Slice(band * plane, run), _least.Values[firstBand + band], to.Slice(band * plane, run));
                }

                for (int band = 0; _caps && band < bands; band++)
                {
                    TensorPrimitives.Min(to.Slice(band * plane, run), _most.Values[firstBand + band], to.Slice(band * plane, run));
                }

                continue;
            }

            for (int band = 0; band < bands; band++)
            {
                factors.From(_firstCopied + firstBand + band, window.Row + row, window.Column)[..run].CopyTo(to[(band * plane)..]);
            }
        }
    }

    /// <summary>Expands a window pixel after pixel, to the same values.</summary>
    public void ToPixels(FactorPlanes factors, RasterWindow window, Span<float> destination)
    {
        for (int row = 0; row < window.Rows && window.Columns > 0; row++)
        {
            Span<float> from = factors.From(Math.Max(_firstCopied, 0), window.Row + row, window.Column);
            Span<float> to = destination.Slice(row * window.Columns * Bands, window.Columns * Bands);
            if (_firstCopied < 0)
            {
                MatrixProduct.Multiply(window.Columns, Bands, FactorsNeeded, from, 1, factors.PlaneLength, _byFactor.Values, Bands, to, Bands);
                for (int first = 0; _clamps && first < to.Length; first += Bands)
                {
                    TensorPrimitives.Max<float>(to.Slice(first, Bands), _least.Values, to.Slice(first, Bands));
                }

                for (int first = 0; _caps && first < to.Length; first += Bands)
                {
                    TensorPrimitives.Min<float>(to.Slice(first, Bands), _most.Values, to.Slice(first, Bands));
                }

                continue;
            }

            for (int i = 0; i < to.Length; i++)
            {
                to[i] = from[(i % Bands * factors.PlaneLength) + (i / Bands)];
            }
        }
    }
}
