using FuVar.Inputs.Reading;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Inputs.Survey;

/// <summary>What streaming both images tells: the bands to use and their scales, the band moments, and where both were measured.</summary>
/// <param name="Coarse">In order of wavelength, each scaled so that its 0.999 quantile is one.</param>
/// <param name="Fine">Scaled to unit root mean square until the response is known.</param>
/// <param name="Wavelengths">Of the coarse selection; empty if unknown.</param>
/// <param name="Moments">Of the coarse selection.</param>
/// <param name="Pixels">Measured hyperspectral pixels from all over the scene.</param>
/// <param name="CoarsePoints">The lattice from whose valid points <paramref name="Pixels"/> were taken, in order.</param>
/// <param name="FinePoints">A lattice over the fine image.</param>
internal readonly record struct SceneSurvey(
    BandSelection Coarse, BandSelection Fine, Slab<double> Wavelengths, BandMoments Moments, Image Pixels,
    MeasuredPoints CoarsePoints, MeasuredPoints FinePoints)
{
    /// <summary>
    /// For each band of <see cref="Fine"/>, whether it is sharpened. The finest detail of such a band, noise included, is a
    /// function of the other bands', so it is no evidence of how little noise they have.
    /// </summary>
    public Slab<bool> Sharpened { get; init; }

    public static SceneSurvey Of(Arena arena, FusionProblem problem, in ImageSurvey cube, in ImageSurvey image)
    {
        BandSelection coarse = Select(arena, arena.Copy<int>(cube.Bands));
        BandSelection fine = Select(arena, Responsive(arena.Copy<int>(image.Bands), coarse.Bands, problem.Response.Span, cube.Values.Ranges.Length));
        Slab<bool> coarseValid = cube.Values.ValidPoints(arena, coarse.Bands), fineValid = image.Values.ValidPoints(arena, fine.Bands);
        if (Masks.Count(coarseValid) < 2)
        {
            throw new FusionInputException(
                "The hyperspectral image has next to no pixels that are measured in all its bands where the images overlap. "
                + "Select the bands to use, or crop the scene.");
        }

        Slab<double> wavelengths = arena.Take<double>(problem.Wavelengths.IsEmpty ? 0 : coarse.Count);
        for (int i = 0; i < wavelengths.Length; i++)
        {
            wavelengths[i] = problem.Wavelengths.Span[coarse.Bands[i]];
        }

        for (int i = 0; i < coarse.Count; i++)
        {
            coarse.Scales[i] = (float)(1 / cube.Values.HighQuantile(coarse.Bands[i], coarseValid));
        }

        for (int i = 0; i < fine.Count; i++)
        {
            fine.Scales[i] = (float)(1 / image.Values.RootMeanSquare(fine.Bands[i], fineValid));
        }

        Image points = arena.ImageUncleared(1, cube.Values.PointCount, coarse.Count);
        Interleaving.Gather(cube.Values.Points, points.Columns, coarse.Bands, coarse.Scales, points);
        return new SceneSurvey(
            coarse, fine, wavelengths, cube.Moments.Scaled(coarse.Scales), Masks.Compact(points, coarseValid),
            new MeasuredPoints(cube.Values.Lattice, coarseValid), new MeasuredPoints(image.Values.Lattice, fineValid));
    }

    private static BandSelection Select(Arena arena, Slab<int> bands) => new(bands, arena.Take<float>(bands.Length));

    /// <summary>Leaves out the multispectral bands that a given response ties to no usable hyperspectral band.</summary>
    private static Slab<int> Responsive(Slab<int> fine, ReadOnlySpan<int> coarse, ReadOnlySpan<double> response, int columns)
    {
        int count = 0;
        foreach (int band in fine.Span)
        {
            double sum = response.IsEmpty ? 1 : 0;
            for (int i = 0; i < coarse.Length && !response.IsEmpty; i++)
            {
                sum += response[(band * columns) + coarse[i]];
            }

            fine[count] = band;
            count += sum > 0 ? 1 : 0;
        }

        return count > 0
            ? fine.Slice(0, count)
            : throw new FusionInputException("The response gives no multispectral band a positive weight on the usable hyperspectral bands.");
    }
}
