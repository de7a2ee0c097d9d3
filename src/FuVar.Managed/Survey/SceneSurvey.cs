using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Reading;

namespace FuVar.Survey;

/// <summary>What streaming both images tells: the bands to use and their scales, the band moments, and where both were measured.</summary>
/// <param name="Coarse">In order of wavelength, each scaled so that its 0.999 quantile is one.</param>
/// <param name="Fine">Scaled to unit root mean square until the response is known.</param>
/// <param name="Wavelengths">Of the coarse selection; empty if unknown.</param>
/// <param name="Moments">Of the coarse selection.</param>
/// <param name="Pixels">Measured hyperspectral pixels from all over the scene.</param>
/// <param name="CoarsePoints">The lattice from whose valid points <paramref name="Pixels"/> were taken, in order.</param>
/// <param name="FinePoints">A lattice over the fine image.</param>
internal readonly record struct SceneSurvey(
    BandSelection Coarse, BandSelection Fine, Slab<double> Wavelengths, BandMoments Moments, Image Pixels, MeasuredPoints CoarsePoints, MeasuredPoints FinePoints)
{
    public static SceneSurvey Run(Worker worker, FusionProblem problem, RasterStage cube, RasterStage image, in SceneFrame frame, IProgress<FusionProgress>? progress)
    {
        const int Passes = 3;
        using var stage = Telemetry.Measure(Stage.Survey);
        Arena arena = worker.Arena;
        Lattice lattice = Lattice.Over(arena, frame.Overlap, frame.Coarse.Bands), fineLattice = lattice.OnFineGrid(arena, frame);
        progress?.Report(new FusionProgress(FusionStage.Surveying, 0, Passes));
        BandSurvey fineSurvey = BandSurvey.Run(worker, image, frame.Fine.Extent, fineLattice, "multispectral");
        progress?.Report(new FusionProgress(FusionStage.Surveying, 1, Passes));
        BandSurvey coarseSurvey = BandSurvey.Run(worker, cube, frame.Overlap, lattice, "hyperspectral");
        progress?.Report(new FusionProgress(FusionStage.Surveying, 2, Passes));

        BandSelection coarse = Select(arena, Usable(arena, coarseSurvey, "hyperspectral"));
        Slab<double> wavelengths = SortByWavelength(arena, coarse.Bands, problem.Wavelengths.Span);
        BandSelection fine = Select(arena, Responsive(Usable(arena, fineSurvey, "multispectral"), coarse.Bands, problem.Response.Span, frame.Coarse.Bands));
        Slab<bool> coarseValid = coarseSurvey.ValidPoints(arena, coarse.Bands), fineValid = fineSurvey.ValidPoints(arena, fine.Bands);
        if (Masks.Count(coarseValid) < 2)
        {
            throw new FusionInputException("The hyperspectral image has next to no pixels that are measured in all its bands where the images overlap. Select the bands to use, or crop the scene.");
        }

        for (int i = 0; i < coarse.Count; i++)
        {
            coarse.Scales[i] = (float)(1 / coarseSurvey.HighQuantile(coarse.Bands[i], coarseValid));
        }

        for (int i = 0; i < fine.Count; i++)
        {
            fine.Scales[i] = (float)(1 / fineSurvey.RootMeanSquare(fine.Bands[i], fineValid));
        }

        Image points = arena.ImageUncleared(1, lattice.Count, coarse.Count);
        Interleaving.Gather(coarseSurvey.Points, lattice.Count, coarse.Bands, coarse.Scales, points);
        Image pixels = Masks.Compact(points, coarseValid);
        BandMoments moments = BandMoments.Measure(worker, new PixelReader(cube, coarse), frame.Overlap, MeanOf(arena, pixels));
        progress?.Report(new FusionProgress(FusionStage.Surveying, Passes, Passes));
        return new SceneSurvey(coarse, fine, wavelengths, moments, pixels, new MeasuredPoints(lattice, coarseValid), new MeasuredPoints(fineLattice, fineValid));
    }

    private static BandSelection Select(Arena arena, Slab<int> bands) => new(bands, arena.Take<float>(bands.Length));

    private static Slab<int> Usable(Arena arena, BandSurvey survey, string name) => survey.UsableBands(arena) is { IsEmpty: false } bands
        ? bands
        : throw new FusionInputException($"Every band of the {name} image is constant or missing where the images overlap.");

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

        return count > 0 ? fine.Slice(0, count) : throw new FusionInputException("The response gives no multispectral band a positive weight on the usable hyperspectral bands.");
    }

    // An insertion sort: stable for repeated wavelengths, and real lists are almost in order.
    private static Slab<double> SortByWavelength(Arena arena, Span<int> bands, ReadOnlySpan<double> wavelengths)
    {
        Slab<double> sorted = arena.Take<double>(wavelengths.IsEmpty ? 0 : bands.Length);
        for (int i = 0; i < sorted.Length; i++)
        {
            int band = bands[i], place = i;
            for (; place > 0 && sorted[place - 1] > wavelengths[band]; place--)
            {
                (sorted[place], bands[place]) = (sorted[place - 1], bands[place - 1]);
            }

            (sorted[place], bands[place]) = (wavelengths[band], band);
        }

        return sorted;
    }

    private static Slab<float> MeanOf(Arena arena, Image pixels)
    {
        Slab<float> mean = arena.Take<float>(pixels.Stride);
        for (int i = 0; i < pixels.PixelCount; i++)
        {
            TensorPrimitives.MultiplyAdd<float>(pixels.Pixel(i), 1f / pixels.PixelCount, mean, mean);
        }

        return mean;
    }
}
