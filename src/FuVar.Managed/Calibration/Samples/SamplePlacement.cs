using System.Numerics.Tensors;
using FuVar.Calibration.Placement;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Calibration.Samples;

/// <summary>Chooses the coarse windows on which a scene's model is fitted, from a grid of cells.</summary>
internal readonly struct SamplePlacement
{
    private const int EvenlySpread = 12;
    private const int Unusual = 4;

    private readonly RasterWindow _overlap;
    private readonly AffineMap _grid;
    private readonly int _down, _across;

    public SamplePlacement(in SceneFrame frame, bool whole)
    {
        (_overlap, _grid) = (frame.Overlap, AffineMap.Of(frame.Geometry));
        (_down, _across) = whole || frame.IsSmall ? (1, 1) : (Cells(_overlap.Rows, frame.Geometry.Y.Ratio), Cells(_overlap.Columns, frame.Geometry.X.Ratio));

        // About 160 fine pixels a side, and enough coarse ones for a regression.
        static int Cells(int coarse, double ratio) => (int)Math.Ceiling(coarse / Math.Clamp(Math.Ceiling(160 / ratio), 12, 40));
    }

    public bool IsWhole => _down == 1 && _across == 1;

    public int MostWindows => (int)Math.Min((long)_down * _across, EvenlySpread + Unusual);

    public RasterWindow LargestWindow => new(0, 0, (_overlap.Rows + _down - 1) / _down, (_overlap.Columns + _across - 1) / _across);

    /// <summary>
    /// Most windows are spread evenly over the ground that both images show. The rest go where the spectra are least
    /// like any that the others hold, so that a local material is fitted too.
    /// </summary>
    public Slab<RasterWindow> Choose(Arena arena, in SceneSurvey survey, in CubePlacement placement)
    {
        Slab<RasterWindow> windows = arena.Take<RasterWindow>(MostWindows);
        if (IsWhole)
        {
            windows[0] = _overlap;
            return windows;
        }

        using var scope = arena.Scope();
        Span<Candidate> candidates = arena.Take<Candidate>(survey.CoarsePoints.Valid.Length);
        RasterWindow fine = placement.Facts.FineWindow;
        int found = 0, count = 0;
        for (int pass = 0; pass < 2 && found == 0; pass++)
        {
            for (int i = 0, pixel = 0; i < candidates.Length; i++)
            {
                (int row, int column) = survey.CoarsePoints.PlaceOf(i);
                Place on = _grid.StepBack(placement.At(new Place(row, column)) - new Place(fine.Row, fine.Column) - _grid.Origin);
                candidates[found] = new Candidate((int)Math.Round(on.Y), (int)Math.Round(on.X), pixel);
                bool inFrame = survey.CoarsePoints.Valid[i] && _overlap.Contains(candidates[found].Row, candidates[found].Column);
                found += inFrame && (pass > 0 || placement.IsOnMeasuredGround(survey, new Place(row, column))) ? 1 : 0;
                pixel += survey.CoarsePoints.Valid[i] ? 1 : 0;
            }
        }

        if (found == 0)
        {
            throw new FusionInputException(
                "The hyperspectral image has next to no measured pixels where the images overlap. Crop it to the fine image, or check its masks.");
        }

        candidates = candidates[..found];
        Span<float> apart = arena.Take<float>(found), unlike = arena.Take<float>(found);
        apart.Fill(float.MaxValue);
        unlike.Fill(float.MaxValue);
        for (int next = found / 2; count < windows.Length && apart[next] > 0; next = TensorPrimitives.IndexOfMax<float>(count < EvenlySpread ? apart : unlike))
        {
            (int row, int column, int chosen) = candidates[next];
            RasterWindow cell = windows[count++] = CellOf(row, column);
            for (int i = 0; i < found; i++)
            {
                (int y, int x, int pixel) = candidates[i];
                bool inside = cell.Contains(y, x);
                apart[i] = inside ? -1 : Math.Min(apart[i], float.Hypot(y - row, x - column));
                unlike[i] = inside ? -1 : Math.Min(unlike[i], TensorPrimitives.Distance(survey.Pixels.Pixel(pixel), survey.Pixels.Pixel(chosen)));
            }
        }

        return windows.Slice(0, count);
    }

    private RasterWindow CellOf(int row, int column)
    {
        (int top, int rows) = Cell(row - _overlap.Row, _overlap.Rows, _down);
        (int left, int columns) = Cell(column - _overlap.Column, _overlap.Columns, _across);
        return new RasterWindow(_overlap.Row + top, _overlap.Column + left, rows, columns);

        static (int First, int Count) Cell(long place, long size, long cells)
        {
            long index = (((place + 1) * cells) - 1) / size;
            return ((int)(index * size / cells), (int)(((index + 1) * size / cells) - (index * size / cells)));
        }
    }

    private readonly record struct Candidate(int Row, int Column, int Pixel);
}
