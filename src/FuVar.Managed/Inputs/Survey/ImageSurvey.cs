using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Screening;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Statistics;

namespace FuVar.Inputs.Survey;

/// <summary>
/// What one image tells by itself. A few rows fit its screen, and one pass through that screen gives the rest. The pass is
/// repeated only if it finds what changes it: stripes, or a band that the rows misjudged.
/// </summary>
internal readonly struct ImageSurvey
{
    // 64 × 64: enough for the tails of a band's range, and for a covariance of a few hundred bands.
    private const int MostSampled = 4096;

    private readonly Slab<int> _bands;
    private readonly Slab<double> _mean, _covariance;
    private readonly Slab<Suspect> _suspects;
    private readonly Slab<Sizes> _sizes;

    /// <param name="arena">Holds the survey.</param>
    /// <param name="stage">The image, with an empty screen.</param>
    /// <param name="window">The part of it that counts.</param>
    /// <param name="lattice">In that window.</param>
    /// <param name="isCube">Whether it is the hyperspectral image, which alone needs moments.</param>
    public ImageSurvey(Arena arena, ScreenedStage stage, RasterWindow window, Lattice lattice, bool isCube)
    {
        int bands = stage.Shape.Bands;
        (Stage, Window, Values) = (stage, window, BandSurvey.Take(arena, lattice, bands));
        (_bands, _suspects, _sizes) = (arena.Take<int>(bands), arena.Take<Suspect>(PixelScreen.MostSuspects), arena.Take<Sizes>(1));
        (_mean, _covariance) = (arena.Take<double>(isCube ? bands : 0), arena.Take<double>(isCube ? bands * bands : 0));
    }

    public ScreenedStage Stage { get; }

    public RasterWindow Window { get; }

    public BandSurvey Values { get; }

    /// <summary>The usable bands, in order of wavelength.</summary>
    public Slab<int> Bands => _bands.Slice(0, _sizes[0].Bands);

    public Slab<Suspect> Suspects => _suspects.Slice(0, _sizes[0].Suspects);

    /// <summary>Of the usable bands, in the image's own units.</summary>
    public BandMoments Moments =>
        new(_sizes[0].Pixels, _mean.Slice(0, Bands.Length), new Matrix(_covariance.Slice(0, Bands.Length * Bands.Length), Bands.Length, Bands.Length));

    private bool IsCube => !_mean.IsEmpty;

    private string Name => IsCube ? "hyperspectral" : "multispectral";

    /// <summary>What the leading thread takes while it runs, besides the lattice's points and reading.</summary>
    public static long Bytes(RasterShape shape, bool isCube)
    {
        int points = (int)Math.Min(SampledPoints(shape.Bands), shape.Extent.PixelCount);
        return Image.Bytes(points + 64, shape.Bands) + (8L * points) + Math.Max(ScreenFit.Bytes(points, shape.Bands), SurveyPass.HeldBytes(shape, isCube));
    }

    public void Run(Worker worker, ReadOnlySpan<double> wavelengths, bool screening)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        BandSurvey sample = BandSurvey.Take(arena, Lattice.Over(arena, Window, SampledPoints(Stage.Shape.Bands)), Stage.Shape.Bands);
        SetBands(screening || IsCube ? Sample(worker, sample, wavelengths, screening) : []);
        bool striped = Pass(worker, sample, findStripes: screening && IsCube && Stage.Screen.HasManyBands);
        bool misjudged = SetBands(UsableBands(arena, Values, wavelengths));
        if (Bands.IsEmpty)
        {
            throw new FusionInputException($"Every band of the {Name} image is constant or missing where the images overlap.");
        }

        if (striped || (misjudged && IsCube))
        {
            Repeat(worker);
        }
    }

    /// <summary>Reads the image again, after its screen has changed.</summary>
    public void Repeat(Worker worker) => Pass(worker, Values, findStripes: false);

    /// <summary>Keeps a finished survey in a memo, or takes it from there.</summary>
    public void Exchange(CubeSurveyMemo.Transfer transfer)
    {
        transfer.Visit(Values.Ranges);
        transfer.Visit(Values.Points);
        transfer.Visit(_bands);
        transfer.Visit(_mean);
        transfer.Visit(_covariance);
        transfer.Visit(_suspects);
        transfer.Visit(_sizes);
        transfer.Visit(Stage.Screen.VisitTables);
    }

    private static int SampledPoints(int bands) => Math.Min(MostSampled, Lattice.MostPoints(bands));

    // An insertion sort: stable for repeated wavelengths, and real lists are almost in order.
    private static Span<int> UsableBands(Arena arena, in BandSurvey survey, ReadOnlySpan<double> wavelengths)
    {
        Span<int> bands = survey.UsableBands(arena);
        for (int i = 1; i < bands.Length && !wavelengths.IsEmpty; i++)
        {
            for (int place = i; place > 0 && wavelengths[bands[place - 1]] > wavelengths[bands[place]]; place--)
            {
                (bands[place], bands[place - 1]) = (bands[place - 1], bands[place]);
            }
        }

        return bands;
    }

    /// <summary>Reads the sample, fits the screen on it, and returns the bands that seem usable.</summary>
    private Span<int> Sample(Worker worker, in BandSurvey sample, ReadOnlySpan<double> wavelengths, bool screening)
    {
        sample.Sample(worker, Stage.Source, Window);
        (Slab<int> rows, Slab<int> columns) = sample.Lattice;
        var points = new ScreenSample(sample.Points, rows.Length, columns, IsWhole: sample.PointCount == Stage.Shape.Extent.PixelCount);
        ScreenFit.Run(worker, points, UsableBands(worker.Arena, sample, wavelengths), Stage.Screen);
        sample.MeasurePoints();
        if (!screening)
        {
            // The fit has blanked what it took for flaws.
            Stage.Screen.Flat.Set([]);
            sample.Sample(worker, Stage.Source, Window);
        }

        return Stage.Screen.IsEmpty ? UsableBands(worker.Arena, sample, wavelengths) : Stage.Screen.Bands.Values;
    }

    /// <summary>Returns whether they differ from those before.</summary>
    private bool SetBands(ReadOnlySpan<int> bands)
    {
        bool changed = !bands.SequenceEqual(Bands.Span);
        bands.CopyTo(_bands);
        _sizes[0].Bands = bands.Length;
        return changed;
    }

    /// <summary>Returns whether it found stripes. <paramref name="earlier"/> tells the size and the middle of each band.</summary>
    private bool Pass(Worker worker, in BandSurvey earlier, bool findStripes)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        var spectra = new BandSelection(IsCube ? Bands : default, arena.Take<float>(IsCube ? Bands.Length : 0));
        Slab<float> centre = arena.Take<float>(Image.StrideOf(spectra.Count));
        for (int i = 0; i < spectra.Count; i++)
        {
            ReadOnlySpan<float> points = earlier.PointsOf(Bands[i]);
            int measured = (int)ValueRange.Of(points).Count;
            spectra.Scales[i] = 1 / earlier.Ranges[Bands[i]].Magnitude is var scale && float.IsNormal(scale) ? scale : 1;
            centre[i] = measured > 0 ? spectra.Scales[i] * Quantiles.OfRank(points, measured / 2) : 0;
        }

        var pass = new SurveyPass(arena, Stage, Window, Values, spectra, centre);
        _sizes[0].Suspects = pass.Execute(worker, _suspects).Length;
        Values.RequireFinite(Name);
        _sizes[0].Pixels = pass.Moments(_mean, _covariance).Count;
        return findStripes && pass.FindStripes(arena);
    }

    // In the arena, so that a memo can copy them.
    private record struct Sizes(long Pixels, int Bands, int Suspects);
}
