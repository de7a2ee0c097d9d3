using FuVar.Inputs.Screening;
using FuVar.Inputs.Sharpening;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Statistics;

namespace FuVar.Inputs.Survey;

/// <summary>What the survey found of both images as a whole. Values are in the images' own units.</summary>
/// <param name="LargestCoarse">The largest magnitude of the cleaned cube.</param>
/// <param name="LargestFine">Likewise.</param>
/// <param name="DarkestFine">The low end of the fine image's darkest band.</param>
/// <param name="CoarsePixels">How many of the cube's pixels were surveyed.</param>
/// <param name="FinePixels">Likewise.</param>
internal readonly record struct SurveyFacts(double LargestCoarse, double LargestFine, double DarkestFine, double CoarsePixels, double FinePixels);

/// <summary>All that is needed to clean a pair again, and to say what was done. It is empty in a model of version 1.</summary>
internal sealed class CleaningModel
{
    // Below this share of a band lie only its stray values.
    private const double DarkestShare = 0.01;

    public Table<SurveyFacts> Facts { get; } = new();

    /// <summary>The least value of each of the cube's bands, once it is cleaned.</summary>
    public Table<double> Least { get; } = new();

    /// <summary>The value at which each of the cube's bands was clipped from above; infinite for most. Empty in a model of version 2.</summary>
    public Table<float> Ceilings { get; } = new();

    public PixelScreen Coarse { get; } = new();

    public PixelScreen Fine { get; } = new();

    public SharpeningModel Sharpening { get; } = new();

    /// <summary>The largest magnitude of each cleaned image, in its own units, if that is known.</summary>
    public (double Coarse, double Fine)? LargestValues => Facts.Rows > 0 ? (Facts.Values[0].LargestCoarse, Facts.Values[0].LargestFine) : null;

    /// <summary>What a band, as the cube numbers them, can hold: nothing negative if the cube has none, and nothing above where it was clipped.</summary>
    public (float Least, float Most) RangeOf(int band) =>
        (Least.Rows > 0 && Least.Values[band] >= 0 ? 0 : float.NegativeInfinity, Ceilings.Rows > 0 ? Ceilings.Values[band] : float.PositiveInfinity);

    /// <summary>Empties the model, with room for whatever a fit can find.</summary>
    public void Reset(RasterShape coarse, RasterShape fine)
    {
        Facts.Reserve(1);
        Least.Reserve(coarse.Bands);
        Ceilings.Reserve(coarse.Bands);
        Coarse.Reset(coarse);
        Fine.Reset(fine with { Columns = 0 });
        Sharpening.Reset(fine.Bands);
    }

    public void Summarise(in ImageSurvey cube, in ImageSurvey image)
    {
        Facts.Set([new SurveyFacts(Largest(cube), Largest(image), Darkest(image), cube.Window.PixelCount, image.Window.PixelCount)]);
        Span<double> least = Least.Resize(1, cube.Stage.Shape.Bands);
        Span<float> ceilings = Ceilings.Resize(1, least.Length);
        for (int band = 0; band < least.Length; band++)
        {
            least[band] = cube.Values.Ranges[band].Count > 0 ? cube.Values.Ranges[band].Least : 0;
            ceilings[band] = CeilingOf(cube.Values, band);
        }
    }

    /// <summary>The tables of the stages, in the order in which version 2 also has them.</summary>
    public void VisitStages(ITableVisitor visitor)
    {
        Coarse.VisitTables(visitor);
        Fine.VisitTables(visitor);
        Sharpening.VisitTables(visitor);
    }

    /// <summary>Chance does not put so many of a band's pixels at its very greatest value.</summary>
    private static float CeilingOf(in BandSurvey values, int band)
    {
        const int Fewest = 4;
        float greatest = values.Ranges[band].Greatest;
        return Quantiles.CountEqual(values.PointsOf(band), greatest) > Math.Max(DarkestShare * values.PointCount, Fewest) ? greatest : float.PositiveInfinity;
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
}
