using FuVar.Calibration.Sites;
using FuVar.Compute;
using FuVar.Inputs.Placing;
using FuVar.Memory;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Calibration.Placement;

/// <summary>Fits the shift to the cells' tie points, as a field that is no richer than they bear out.</summary>
internal static class FieldFit
{
    private const int FewestTiePoints = 3;

    // In coarse pixels. Points that miss by less leave a spline nothing to do.
    private const double Negligible = 0.015;

    /// <summary>Stores the field, its mean, range and residual, and returns by how many coarse pixels it moved.</summary>
    /// <param name="worker">The leading thread.</param>
    /// <param name="set">Just compared.</param>
    /// <param name="varies">False for a plain offset.</param>
    /// <param name="last">The mean step before, or the default. It becomes this one.</param>
    public static double Follow(Worker worker, in SiteSet set, bool varies, ref SecantStep last)
    {
        using var scope = worker.Arena.Scope();
        Span<TiePoint> ties = TiePoints(worker.Arena, set);
        Place ratio = set.Placement.Facts.Ratio;
        if (ties.Length < FewestTiePoints)
        {
            set.Placement.Facts.Offset = set.Placement.Shift.At(Place.CentreOf(set.Region));
            return 0;
        }

        var field = new ShiftField(worker, ties, set.Region, ratio, new FieldShape(0));
        field = varies ? Richest(worker, set, ties, field) : field;
        (double moved, Place asked, int tie) = (0, default, 0);
        foreach (ref SiteCell cell in set.Cells.Span)
        {
            Place step = cell.Weight.Y > 0 ? 1.0 / ties.Length * (field.At(cell.Pixel) - cell.Present) : default;
            cell.Unseen = cell.Weight.Y > 0 ? field.Unseen[tie++] : field.At(cell.Pixel);
            moved += (step / ratio).Length;
            asked += step;
        }

        field.Store(set.Placement.Shift);
        Summarise(worker.Arena, ties, field, ref set.Placement.Facts);

        // The regression makes up for part of a shift that all cells share.
        last = new SecantStep(asked, last.Stretched(asked));
        set.Placement.Facts.Offset += last.Taken - asked;
        foreach (ref Place node in set.Placement.Shift.Nodes.Span)
        {
            node += last.Taken - asked;
        }

        return Math.Max(moved, (last.Taken / ratio).Length);
    }

    /// <summary>What the cells say of the field through the others, against the plain offset that fits them best.</summary>
    public static Judge JudgeField(Worker worker, in SiteSet set, out Place offset)
    {
        using var scope = worker.Arena.Scope();
        Span<TiePoint> ties = TiePoints(worker.Arena, set);
        offset = ties.Length < FewestTiePoints || set.Placement.Facts.Range < Negligible
            ? set.Placement.Facts.Offset
            : new ShiftField(worker, ties, set.Region, set.Placement.Facts.Ratio, new FieldShape(0)).At(default);
        Judge judge = default;
        foreach (ref SiteCell cell in set.Cells.Span)
        {
            judge.Hear(cell.MisfitAt(offset), cell.MisfitAt(cell.Unseen), cell.Explained);
        }

        return judge;
    }

    /// <summary>What the cells say of the offset that was found, against another.</summary>
    public static Judge JudgeOffset(in SiteSet set, Place other)
    {
        Judge judge = default;
        foreach (ref SiteCell cell in set.Cells.Span)
        {
            judge.Hear(cell.MisfitAt(other), cell.MisfitAt(set.Placement.Facts.Offset), cell.Explained);
        }

        return judge;
    }

    private static Span<TiePoint> TiePoints(Arena arena, in SiteSet set)
    {
        Span<TiePoint> ties = arena.Take<TiePoint>(set.Cells.Length);
        int count = 0;
        foreach (ref SiteCell cell in set.Cells.Span)
        {
            ties[count] = new TiePoint(cell.Pixel, cell.Shift, cell.Weight);
            count += cell.Weight.Y > 0 ? 1 : 0;
        }

        return ties[..count];
    }

    /// <summary>Tries a slope, a bend, and splines of ever shorter spans, until several in a row have not helped.</summary>
    private static ShiftField Richest(Worker worker, in SiteSet set, ReadOnlySpan<TiePoint> ties, ShiftField best)
    {
        const int Patience = 3;
        const double LargeSurprise = 3;
        Place ratio = set.Placement.Facts.Ratio;
        int mostSpans = Math.Min(Math.Max(set.Region.Rows, set.Region.Columns) / Math.Max(3 * set.CellSide / 2, set.Gap), ShiftField.MostSpans);
        ShiftField field = best;
        for (int failures = 0; failures < Patience;)
        {
            FieldShape shape =
                field.Shape.Order < 2 ? new FieldShape(field.Shape.Order + 1) : field.Shape with { Spans = Math.Max(field.Shape.Spans * 3 / 2, 2) };
            shape = shape.Spans > mostSpans && field.Shape.Spans < mostSpans && mostSpans > 2 ? shape with { Spans = mostSpans } : shape;
            shape = shape.Spans == 2 ? shape with { Amplitude = 3 * TypicalMiss(worker.Arena, ties, field) / ratio.Longer } : shape;
            if (shape.Spans > mostSpans || (shape.Spans > 0 && TypicalMiss(worker.Arena, ties, best) < Negligible * ratio.Longer))
            {
                break;
            }

            field = new ShiftField(worker, ties, set.Region, ratio, shape, field);
            (Judge judge, double surprise) = (default, 0);
            for (int i = 0; i < ties.Length; i++)
            {
                judge.Hear(Surprise(ties[i], best.Unseen[i]), Surprise(ties[i], field.Unseen[i]), 1);
                surprise += Surprise(ties[i], best.Unseen[i]) / ties.Length;
            }

            // Points that are missed by far more than they can err hold something that a shorter span may yet follow.
            best = judge.Agrees ? field : best;
            failures = judge.Agrees || surprise > LargeSurprise ? 0 : failures + (shape.Spans > 0 ? 1 : 0);
        }

        return best;

        static double Surprise(TiePoint tie, Place shift) => Math.Log(1 + ((tie.Shift - shift) * (tie.Shift - shift)).Dot(tie.Weight));
    }

    /// <summary>A weighted median, so that points on plain ground, which know little, do not pass for a poor fit.</summary>
    private static double TypicalMiss(Arena arena, ReadOnlySpan<TiePoint> ties, in ShiftField field)
    {
        using var scope = arena.Scope();
        Span<double> misses = arena.Take<double>(ties.Length), weights = arena.Take<double>(ties.Length);
        for (int i = 0; i < ties.Length; i++)
        {
            misses[i] = (ties[i].Shift - field.Unseen[i]).Length;
            weights[i] = Math.Min(ties[i].Weight.Y, ties[i].Weight.X);
        }

        return Quantiles.WeightedMedian(misses, weights);
    }

    private static void Summarise(Arena arena, ReadOnlySpan<TiePoint> ties, in ShiftField field, ref PlacementFacts facts)
    {
        Place sum = default;
        foreach (TiePoint tie in ties)
        {
            sum += field.At(tie.Pixel);
        }

        facts.Offset = 1.0 / ties.Length * sum;
        facts.Residual = TypicalMiss(arena, ties, field);
        facts.Range = 0;
        foreach (TiePoint tie in ties)
        {
            facts.Range = Math.Max(facts.Range, (field.At(tie.Pixel) - facts.Offset).Length);
        }
    }
}
