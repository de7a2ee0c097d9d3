using System.Numerics.Tensors;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;
using FuVar.Statistics;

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
        var sampler = new WindowSampler(arena, _overlap, _down, _across);
        Span<float> contrasts = survey.Contrasts(arena);
        int found = 0;
        for (int point = 0, pixel = 0; point < candidates.Length; point++)
        {
            (int row, int column) = survey.CoarsePoints.PlaceOf(point);
            Place place = placement.At(new Place(row, column)), on = _grid.StepBack(place - new Place(fine.Row, fine.Column) - _grid.Origin).Rounded();
            bool measured = survey.CoarsePoints.Valid[point], shared = survey.IsMeasuredAt(place, placement.Facts.Fine);

            // Where the fine image is missing, the cube alone is better than nothing.
            sampler.Add((int)on.Y, (int)on.X, !measured ? 0 : shared ? 1 : 1e-3, contrasts[point]);
            candidates[found] = new Candidate((int)on.Y, (int)on.X, pixel);
            found += measured && shared && _overlap.Contains((int)on.Y, (int)on.X) ? 1 : 0;
            pixel += measured ? 1 : 0;
        }

        Span<float> unlike = arena.Take<float>(found);
        unlike.Fill(float.MaxValue);
        int count = 0;
        while (count < windows.Length && Next(sampler, candidates, unlike, count) is { } window)
        {
            windows[count++] = window;
            Compare(survey.Pixels, candidates[..found], window, unlike);
        }

        if (count == 0)
        {
            throw new FusionInputException(
                "The hyperspectral image has next to no measured pixels where the images overlap. Crop it to the fine image, or check its masks.");
        }

        return windows.Slice(0, count);
    }

    private static RasterWindow? Next(in WindowSampler sampler, ReadOnlySpan<Candidate> candidates, ReadOnlySpan<float> unlike, int taken)
    {
        int oddest = TensorPrimitives.IndexOfMax(unlike);
        return taken < EvenlySpread || oddest < 0 || unlike[oddest] <= 0 ? sampler.Next() : sampler.Take(candidates[oddest].Row, candidates[oddest].Column);
    }

    /// <summary>Lowers each candidate's distance from the spectra that are taken, by the one in the middle of a window's.</summary>
    private static void Compare(Image spectra, ReadOnlySpan<Candidate> candidates, RasterWindow window, Span<float> unlike)
    {
        (int middle, double nearest) = (0, double.MaxValue);
        foreach ((int row, int column, int pixel) in candidates)
        {
            double distance = (new Place(row, column) - Place.CentreOf(window)).Length;
            (middle, nearest) = distance < nearest ? (pixel, distance) : (middle, nearest);
        }

        for (int i = 0; i < candidates.Length; i++)
        {
            (int row, int column, int pixel) = candidates[i];
            unlike[i] = window.Contains(row, column) ? 0 : Math.Min(unlike[i], TensorPrimitives.Distance<float>(spectra.Pixel(pixel), spectra.Pixel(middle)));
        }
    }

    private readonly record struct Candidate(int Row, int Column, int Pixel);
}
