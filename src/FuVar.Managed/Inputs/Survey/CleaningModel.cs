using FuVar.Inputs.Reading;
using FuVar.Inputs.Screening;
using FuVar.Inputs.Sharpening;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Statistics;

namespace FuVar.Inputs.Survey;

/// <summary>
/// All that is needed to clean a pair again, and to say what was done. It is stored as one run of doubles, which is empty
/// in a model of version 1: the fields of <see cref="Fact"/>, the least value of each of the cube's bands, and then the
/// tables of the cube's screen, the fine image's screen and the sharpening, as <see cref="TablePacker"/> lays them out.
/// </summary>
internal sealed class CleaningModel
{
    // Below this share of a band lie only its stray values.
    private const double DarkestShare = 0.01;

    public enum Fact
    {
        /// <summary>The largest magnitude of the cleaned cube, in its own units.</summary>
        LargestCoarse,
        LargestFine,

        /// <summary>The low end of the fine image's darkest band.</summary>
        DarkestFine,

        /// <summary>How many of the cube's pixels were surveyed.</summary>
        CoarsePixels,
        FinePixels,
        CoarseBands,
        Count,
    }

    public PixelScreen Coarse { get; } = new();

    public PixelScreen Fine { get; } = new();

    public SharpeningModel Sharpening { get; } = new();

    public static double Get(Table<double> stored, Fact fact) => stored.Values[(int)fact];

    /// <summary>Whether a band, as the cube numbers them, is known to have no negative value once it is cleaned.</summary>
    public static bool IsNonNegative(Table<double> stored, int band) => !stored.Values.IsEmpty && stored.Values[(int)Fact.Count + band] >= 0;

    /// <summary>The largest magnitude of each cleaned image, in its own units, if that is known.</summary>
    public static (double Coarse, double Fine)? LargestValues(Table<double> stored) =>
        stored.Values.IsEmpty ? null : (Get(stored, Fact.LargestCoarse), Get(stored, Fact.LargestFine));

    /// <summary>Empties the model, with room for whatever a fit can find.</summary>
    public void Reset(RasterShape coarse, RasterShape fine)
    {
        Coarse.Reset(coarse);
        Fine.Reset(fine with { Columns = 0 });
        Sharpening.Reset(fine.Bands);
    }

    public void Store(Table<double> stored, in ImageSurvey cube, in ImageSurvey image)
    {
        (RasterShape coarse, RasterShape fine) = (cube.Stage.Shape, image.Stage.Shape);
        int head = (int)Fact.Count + coarse.Bands;
        stored.Reserve(head + PixelScreen.Capacity(coarse) + PixelScreen.Capacity(fine with { Columns = 0 }) + SharpeningModel.Capacity(fine.Bands));
        Span<double> run = stored.Resize(1, head + Visit(TablePacker.Direction.Measure, []));
        (run[(int)Fact.LargestCoarse], run[(int)Fact.LargestFine], run[(int)Fact.DarkestFine]) = (Largest(cube), Largest(image), Darkest(image));
        (run[(int)Fact.CoarsePixels], run[(int)Fact.FinePixels], run[(int)Fact.CoarseBands]) = (cube.Window.PixelCount, image.Window.PixelCount, coarse.Bands);
        for (int band = 0; band < coarse.Bands; band++)
        {
            run[(int)Fact.Count + band] = cube.Values.Ranges[band].Count > 0 ? cube.Values.Ranges[band].Least : 0;
        }

        Visit(TablePacker.Direction.Pack, run[head..]);
    }

    /// <summary>Fills a model that was reset.</summary>
    public void Load(Table<double> stored)
    {
        if (!stored.Values.IsEmpty)
        {
            Visit(TablePacker.Direction.Unpack, stored.Values[((int)Fact.Count + (int)Get(stored, Fact.CoarseBands))..]);
        }
    }

    private static double Largest(in ImageSurvey survey)
    {
        float largest = 0;
        foreach (int band in survey.Bands.Span)
        {
            largest = Math.Max(largest, survey.Values.Ranges[band].Magnitude);
        }

        return largest;
    }

    private static double Darkest(in ImageSurvey survey)
    {
        float darkest = float.MaxValue;
        foreach (int band in survey.Bands.Span)
        {
            ReadOnlySpan<float> points = survey.Values.PointsOf(band);
            darkest = Math.Min(darkest, Quantiles.OfRank(points, (int)(DarkestShare * ValueRange.Of(points).Count)));
        }

        return darkest;
    }

    private int Visit(TablePacker.Direction direction, Span<double> run)
    {
        var packer = new TablePacker(direction, run);
        Coarse.VisitTables(ref packer);
        Fine.VisitTables(ref packer);
        Sharpening.VisitTables(ref packer);
        return packer.Length;
    }
}
