using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Quality;

/// <summary>Enlargement without fusion: the score that every method has to beat.</summary>
internal static class Bicubic
{
    // Beside a gap the kernel is renormalised over the measured pixels, as long as they hold this share of it.
    private const float LeastWeight = 0.2f;

    /// <summary>Keys interpolation of the hyperspectral image onto the fine grid, from samples at the PSF's centroid.</summary>
    public static Cube Enlarge(FusionProblem problem)
    {
        RasterShape coarse = problem.Hyperspectral.Shape, fine = problem.Multispectral.Shape;
        CubeConversion.RequireFits(fine with { Bands = coarse.Bands });
        GridGeometry geometry = problem.Geometry ?? new(new((double)fine.Rows / coarse.Rows), new((double)fine.Columns / coarse.Columns));
        using var arena = new Arena();
        Blur blur = (problem.PointSpread ?? PointSpread.FromGaussian(0)).ToBlur(arena, geometry);
        SeparableMap cubic = new SpatialOperator(arena, blur, geometry, coarse.Rows, coarse.Columns, fine.Rows, fine.Columns).Cubic;
        return Enlarge(arena, cubic, problem.Hyperspectral.ToImage(arena)).ToCube();
    }

    /// <summary>The values are overwritten.</summary>
    public static Image Enlarge(Arena arena, SeparableMap cubic, Image values) =>
        AroundGaps.Resample(arena, values, LeastWeight, image => cubic.Apply(arena, image));
}
