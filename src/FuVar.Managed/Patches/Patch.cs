using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Patches;

/// <summary>
/// One piece of ground in both images, scaled to about [0, 1], without dropped bands: a sample for the scene's fit,
/// or a tile with its halo. Gaps are filled smoothly so that filters can run over them; the masks tell where.
/// </summary>
internal struct Patch
{
    /// <summary>The hyperspectral bands in order of wavelength (a sample), or a linear projection of them (a tile).</summary>
    public Image Coarse;

    public Image Fine;

    /// <summary>Per coarse pixel: whether it was measured.</summary>
    public Slab<bool> CoarseValid;

    /// <summary>Per fine pixel: whether it was measured.</summary>
    public Slab<bool> FineValid;

    /// <summary>Per coarse pixel: whether it and the fine pixels that it sees were measured, so that the two can be compared.</summary>
    public Slab<bool> Comparable;

    public SpatialOperator Operator;

    /// <summary>Joins the two images of a coarse window. Their pixels may come later; <see cref="CloseGaps"/> follows them.</summary>
    public static Patch Of(Arena arena, in SceneFrame frame, RasterWindow window, in Blur blur, MaskedImage coarse, MaskedImage fine) => new()
    {
        Coarse = coarse.Image,
        CoarseValid = coarse.Valid,
        Fine = fine.Image,
        FineValid = fine.Valid,
        Comparable = arena.Take<bool>(coarse.Valid.Length),
        Operator = new SpatialOperator(
            arena, blur, new GridGeometry(frame.Y.From(window.Row), frame.X.From(window.Column)), window.Rows, window.Columns,
                fine.Image.Rows, fine.Image.Columns),
    };

    /// <summary>Fills both images' gaps and marks the comparable pixels.</summary>
    public readonly void CloseGaps(Arena arena, in SceneFrame frame, RasterWindow window)
    {
        const float LeastCoverage = 0.98f;
        using var scope = arena.Scope();
        GapFill.Fill(arena, new MaskedImage(Coarse, CoarseValid));
        GapFill.Fill(arena, new MaskedImage(Fine, FineValid));
        Span<float> coverage = arena.TakeUncleared<float>(Comparable.Length);
        coverage.Fill(1);
        if (Masks.Count(FineValid) < FineValid.Length)
        {
            Masks.Coverage(arena, Operator.Marginal, FineValid, coverage);
        }

        Span<bool> wholeColumns = arena.Take<bool>(window.Columns);
        for (int column = 0; column < window.Columns; column++)
        {
            wholeColumns[column] = frame.X.SeesWhole(window.Column + column, window.Column, window.EndColumn);
        }

        for (int row = 0, i = 0; row < window.Rows; row++)
        {
            bool wholeRow = frame.Y.SeesWhole(window.Row + row, window.Row, window.EndRow);
            for (int column = 0; column < window.Columns; column++, i++)
            {
                Comparable[i] = wholeRow && wholeColumns[column] && CoarseValid[i] && coverage[i] >= LeastCoverage;
            }
        }
    }

    /// <summary>Marks the fine pixels that both images show. Elsewhere one of them is only a fill.</summary>
    public readonly void MarkMeasuredInBoth(Span<bool> used)
    {
        FineValid.Span.CopyTo(used);
        if (Masks.Count(CoarseValid) == CoarseValid.Length)
        {
            return;
        }

        var y = new AxisFrame(Operator.Geometry.Y, Coarse.Rows, Fine.Rows);
        var x = new AxisFrame(Operator.Geometry.X, Coarse.Columns, Fine.Columns);
        for (int i = 0; i < used.Length; i++)
        {
            used[i] &= CoarseValid[(y.CoarseOf(i / x.FineCount) * x.CoarseCount) + x.CoarseOf(i % x.FineCount)];
        }
    }
}
