using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Calibration.Response;

/// <summary>Where a fit's response came from.</summary>
internal enum ResponseSource
{
    Given,

    /// <summary>The bands lie as in one of the <see cref="BandLayouts"/>.</summary>
    Recognised,

    /// <summary>Each band was placed on its own.</summary>
    Fitted,
}

/// <summary>Takes or estimates the spectral response between all the bands of both images, in their own units.</summary>
internal static class ResponseFit
{
    /// <summary>Writes the estimate in the images' own units. Its rows sum to one, like a sensor's, so that Ψ takes up any gain.</summary>
    public static ResponseSource Estimate(Worker worker, in SceneSurvey survey, Slab<Patch> samples, Table<double> full)
    {
        using var scope = worker.Arena.Scope();
        Matrix scaled = worker.Arena.Matrix(survey.Fine.Count, survey.Coarse.Count);
        bool known = ResponseEstimator.Estimate(worker, samples, survey.Wavelengths, survey.Coarse.Scales, scaled);
        for (int b = 0; b < scaled.Rows; b++)
        {
            Span<double> row = full.Row(survey.Fine.Bands[b]);
            for (int l = 0; l < scaled.Columns; l++)
            {
                row[survey.Coarse.Bands[l]] = scaled[b, l] * survey.Coarse.Scales[l];
            }

            TensorPrimitives.Divide(row, TensorPrimitives.Sum<double>(row), row);
        }

        return known ? ResponseSource.Recognised : ResponseSource.Fitted;
    }

    /// <summary>Finds the bands that the rows of a given response clearly describe, and moves the rows there if it corrects.</summary>
    public static void CheckBandOrder(Arena arena, in SceneSurvey survey, Slab<Patch> samples, Table<double> full, bool corrects, Span<double> rowOffsets)
    {
        using var scope = arena.Scope();
        Matrix scaled = Selected(arena, survey, full);
        for (int b = 0; b < scaled.Rows; b++)
        {
            double sum = TensorPrimitives.SumOfMagnitudes<double>(scaled.Row(b));
            for (int l = 0; l < scaled.Columns; l++)
            {
                scaled[b, l] /= sum * survey.Coarse.Scales[l];
            }
        }

        Span<int> order = arena.Take<int>(scaled.Rows);
        if (order.Length > BandOrder.MostBands || !BandOrder.TryCorrect(arena, new BandFit(arena, samples, scaled, survey.Fine.Scales), order))
        {
            return;
        }

        ReadOnlySpan<double> given = arena.Copy<double>(full.Values);
        for (int b = 0; b < order.Length; b++)
        {
            (int band, int row) = (survey.Fine.Bands[b], survey.Fine.Bands[order[b]]);
            rowOffsets[band] = row - band;
            if (corrects)
            {
                given.Slice(row * full.Columns, full.Columns).CopyTo(full.Row(band));
            }
        }
    }

    /// <summary>The response between the selected bands, in the images' own units.</summary>
    public static Matrix Selected(Arena arena, in SceneSurvey survey, Table<double> full)
    {
        Matrix selected = arena.Matrix(survey.Fine.Count, survey.Coarse.Count);
        for (int b = 0; b < selected.Rows; b++)
        {
            for (int l = 0; l < selected.Columns; l++)
            {
                selected[b, l] = full.Row(survey.Fine.Bands[b])[survey.Coarse.Bands[l]];
            }
        }

        return selected;
    }
}
