using System.Numerics.Tensors;
using FuVar.Inputs.Regridding;
using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Calibration.Sites;

/// <summary>Sums a site's comparison up cell by cell.</summary>
internal static class CellEvidence
{
    private const int Lanes = Image.StrideUnit, FewestPixels = 8;

    // Detail that the cube confirms by less than this share is not the same ground.
    private const double LeastGain = 0.3;

    // Neighbouring pixels and bands err alike, so a cell knows its shift less well than their number suggests.
    private const double Redundancy = 4;

    // In coarse pixels: slopes hold no further than the first, and no tie point is surer than the second.
    private const double LongestStep = 0.6, BestAccuracy = 0.01;

    /// <param name="set">Has the placement.</param>
    /// <param name="site">Gets its cells.</param>
    /// <param name="valid">The pixels that were compared.</param>
    /// <param name="plain">In the lanes.</param>
    /// <param name="white">In components whose residuals are equally large.</param>
    public static void Gather(in SiteSet set, in Site site, ReadOnlySpan<bool> valid, in CellTerms plain, in CellTerms white)
    {
        for (int index = 0; index < site.Cells.Length; index++)
        {
            RasterWindow part = PartOf(set, site, index, out bool heldOut);
            (int count, Place sum) = (0, default);
            for (int i = 0; i < part.PixelCount; i++)
            {
                Place pixel = Place.Of(part, i);
                if (valid[((int)pixel.Y * site.Window.Columns) + (int)pixel.X])
                {
                    count++;
                    sum += pixel;
                }
            }

            ref SiteCell cell = ref site.Cells[index];
            cell = default;
            if (count >= FewestPixels)
            {
                cell.IsHeldOut = heldOut;
                cell.Pixel = new Place(site.Window.Row, site.Window.Column) + (1.0 / count * sum);
                cell.Present = cell.Unseen = set.Placement.Shift.At(cell.Pixel);
                MeasureMisfit(plain, part, set.Lanes.Count, count, ref cell);
                if (!(heldOut && set.IsOnTrial))
                {
                    FindTiePoint(white, part, count * set.Lanes.Count, set.Placement.Facts.Ratio, ref cell);
                }
            }
        }
    }

    /// <summary>Zeroes a plane's pixels in the cells that are held out.</summary>
    public static void ClearHeldOut(in SiteSet set, in Site site, Span<float> plane)
    {
        for (int index = 0; index < site.Cells.Length; index++)
        {
            RasterWindow part = PartOf(set, site, index, out bool heldOut);
            for (int row = part.Row; heldOut && row < part.EndRow; row++)
            {
                plane.Slice((row * site.Window.Columns) + part.Column, part.Columns).Clear();
            }
        }
    }

    /// <summary>Every third cell is held out, in diagonals.</summary>
    private static RasterWindow PartOf(in SiteSet set, in Site site, int index, out bool heldOut)
    {
        (int rows, int columns) = (site.Window.Rows, site.Window.Columns);
        (int down, int across) = (SiteComparison.CellsAlong(rows, set.CellSide), SiteComparison.CellsAlong(columns, set.CellSide));
        (int y, int x) = Math.DivRem(index, across);
        (int top, int left) = (y * rows / down, x * columns / across);
        heldOut = (y + x) % 3 == 1;
        return new RasterWindow(top, left, ((y + 1) * rows / down) - top, ((x + 1) * columns / across) - left);
    }

    private static void MeasureMisfit(in CellTerms terms, RasterWindow part, int lanes, int pixels, ref SiteCell cell)
    {
        Span<SlopeFit> fits = stackalloc SlopeFit[Lanes];
        SlopeFit.OfLanes(terms.SlopeY, terms.SlopeX, terms.Residual, part, fits);
        double left = 0;
        foreach (SlopeFit fit in fits[..lanes])
        {
            double energy = fit.RR + 1e-30;
            cell.Misfit += Math.Log(energy / pixels) / lanes;
            cell.Slopes += 1 / (energy * lanes) * (fit with { RR = energy });
            left += energy;
        }

        double observed = left + (2 * Sum(terms.Prediction, terms.Residual, part)) + Sum(terms.Prediction, terms.Prediction, part);
        cell.Explained = observed > left ? 1 - (left / observed) : 0;
    }

    /// <summary>Least squares for residual = g · prediction + δy · slope down + δx · slope across, with g eliminated first.</summary>
    private static void FindTiePoint(in CellTerms terms, RasterWindow part, int values, Place ratio, ref SiteCell cell)
    {
        Span<SlopeFit> lanes = stackalloc SlopeFit[Lanes];
        SlopeFit.OfLanes(terms.SlopeY, terms.SlopeX, terms.Residual, part, lanes);
        double own = Sum(terms.Prediction, terms.Prediction, part), r = Sum(terms.Prediction, terms.Residual, part);
        double y = Sum(terms.Prediction, terms.SlopeY, part), x = Sum(terms.Prediction, terms.SlopeX, part);
        SlopeFit fit = -1 / own * new SlopeFit(y * y, y * x, x * x, y * r, x * r, r * r);
        foreach (SlopeFit lane in lanes)
        {
            fit += lane;
        }

        Place step = fit.Step;
        double gain = 1 + ((r - (y * step.Y) - (x * step.X)) / own), noise = Redundancy * Math.Max(fit.MisfitAfter(step), 0) / values;
        Place variance = (noise / (gain * gain) * fit.Variance) + (BestAccuracy * BestAccuracy * (ratio * ratio));
        if (gain > LeastGain && variance.IsFinite && step.IsFinite)
        {
            cell.Shift = cell.Present + (1 / Math.Max(gain, (step / ratio).Longer / LongestStep) * step);
            cell.Weight = new Place(1, 1) / variance;
        }
    }

    private static double Sum(Image left, Image right, RasterWindow part)
    {
        Span<float> lanes = stackalloc float[Lanes];
        WindowSums.Products(left, part, right, 0, 0, lanes);
        return TensorPrimitives.Sum<float>(lanes);
    }
}
