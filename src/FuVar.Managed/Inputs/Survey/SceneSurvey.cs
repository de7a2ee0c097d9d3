using System.Numerics.Tensors;
using FuVar.Inputs.Reading;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Inputs.Survey;

/// <summary>What streaming both images tells: the bands to use and their scales, the band moments, and where both were measured.</summary>
/// <param name="Coarse">In order of wavelength, each scaled so that its 0.999 quantile is one.</param>
/// <param name="Fine">Scaled to unit root mean square until the response is known.</param>
/// <param name="Wavelengths">Of the coarse selection, in nanometres; empty if unknown.</param>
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

    /// <summary>Measured pixels from all over the fine image, in the bands of <see cref="Fine"/>.</summary>
    public Image FinePixels { get; init; }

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

        double toNanometres = problem.Wavelengths.IsEmpty ? 1 : NanometresPerUnit(TensorPrimitives.Max(problem.Wavelengths.Span));
        Slab<double> wavelengths = arena.Take<double>(problem.Wavelengths.IsEmpty ? 0 : coarse.Count);
        for (int i = 0; i < wavelengths.Length; i++)
        {
            wavelengths[i] = toNanometres * problem.Wavelengths.Span[coarse.Bands[i]];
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
        Image finePoints = arena.ImageUncleared(1, image.Values.PointCount, fine.Count);
        Interleaving.Gather(image.Values.Points, finePoints.Columns, fine.Bands, fine.Scales, finePoints);
        return new SceneSurvey(
            coarse, fine, wavelengths, cube.Moments.Scaled(coarse.Scales), Masks.Compact(points, coarseValid),
            new MeasuredPoints(cube.Values.Lattice, coarseValid), new MeasuredPoints(image.Values.Lattice, fineValid))
        {
            FinePixels = Masks.Compact(finePoints, fineValid),
        };
    }

    /// <summary>As many of <see cref="FinePixels"/> as a few typical pixels need.</summary>
    public Image FewFinePixels(Arena arena)
    {
        const int Most = 2048;
        Image few = arena.ImageUncleared(1, Math.Min(FinePixels.PixelCount, Most), FinePixels.Channels);
        var sample = new EvenSample(FinePixels.PixelCount, few.PixelCount);
        for (int i = 0; i < FinePixels.PixelCount; i++)
        {
            if (sample.TakesNext())
            {
                FinePixels.Pixel(i).CopyTo(few.Pixel(sample.Count - 1));
            }
        }

        return few.SlicePixels(0, sample.Count);
    }

    /// <summary>For each of the cube's points, how far its spectrum lies from that of the measured point before it; zero if it has none.</summary>
    public Slab<float> Contrasts(Arena arena)
    {
        Slab<float> contrasts = arena.Take<float>(CoarsePoints.Valid.Length);
        for (int point = 0, pixel = 0; point < contrasts.Length; point++)
        {
            if (CoarsePoints.Valid[point] && pixel++ > 0)
            {
                contrasts[point] = TensorPrimitives.Distance<float>(Pixels.Pixel(pixel - 1), Pixels.Pixel(pixel - 2));
            }
        }

        return contrasts;
    }

    /// <summary>Whether a place lies on the fine image, and the nearest point there was measured.</summary>
    public bool IsMeasuredAt(Place place, RasterShape fine)
    {
        (Slab<int> rows, Slab<int> columns) = FinePoints.Lattice;
        return fine.Extent.Contains((int)Math.Floor(place.Y), (int)Math.Floor(place.X))
            && FinePoints.Valid[(Nearest(rows, place.Y) * columns.Length) + Nearest(columns, place.X)];

        static int Nearest(ReadOnlySpan<int> places, double place)
        {
            int after = places.BinarySearch((int)place);
            after = Math.Min(after < 0 ? ~after : after, places.Length - 1);
            return after > 0 && place - places[after - 1] < places[after] + 1 - place ? after - 1 : after;
        }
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

    /// <summary>Imaging spectrometers end between 0.1 and 100 µm, so the longest wavelength tells the unit to a power of 1000.</summary>
    private static double NanometresPerUnit(double longest) => longest > 0 ? Math.Pow(1000, -Math.Floor(Math.Log(longest / 100, 1000))) : 1;
}
