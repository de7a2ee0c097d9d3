using FuVar.Calibration;
using FuVar.Calibration.Samples;
using FuVar.Inputs;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Regridding;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Methods;
using FuVar.Patches;

namespace FuVar.Pipeline;

/// <summary>Upper bounds on the arenas' memory, from sizes alone. Tests hold them against the arenas' peaks.</summary>
/// <param name="Method">The method.</param>
/// <param name="Stated">The images as they were given.</param>
/// <param name="Grid">The tiles.</param>
/// <param name="Settings">With the most endmembers that the fit can choose.</param>
/// <param name="Factors">The most factors.</param>
/// <param name="SpreadTerms">The separable terms of the PSF.</param>
internal readonly record struct MemoryNeeds(Method Method, StatedPlacement Stated, TileGrid Grid, SolverSettings Settings, int Factors, int SpreadTerms)
{
    // The most channels of a projection of the cube that no setting bounds.
    private const int ProjectedChannels = 2 * Image.StrideUnit;

    // The sensor estimators hold up to three working copies of the samples, and small tables.
    private const int SensorCopies = 3, SensorTables = 1 << 22;

    // A banded matrix and its transpose take at most this per fine row or column.
    private const int OperatorBytesPerPixel = 256;

    /// <summary>What any thread needs for one item of work.</summary>
    public long PerThread => Small + Math.Max(
        Math.Max(Streaming, Placement.IsWhole ? 0 : WindowScratch(Placement.LargestWindow, Bands)), Grid.IsSingle ? SharedWork : Tile);

    /// <summary>What the leading thread holds while fitting.</summary>
    public long Fit
    {
        get
        {
            RasterWindow window = Placement.LargestWindow;
            (MethodMemory method, (long coarse, long fine), long count) = (MemoryOf(window), PixelsOf(window), Placement.MostWindows);
            long samples = MaskedImage.Bytes(coarse, Bands) + MaskedImage.Bytes(fine, FineBands);
            long held = (2 * Image.Bytes(Points, Bands + FineBands)) + Image.Bytes(Points, FineBands) + (count * (samples + (2 * Operator(window))));
            long sensors = (SensorCopies * count * samples) + SensorTables;
            long reading = Math.Max(InputSurvey.Bytes(Stated.Cube, Stated.Fine), Math.Max(Streaming + CalibrationMemory.Held(Stated), Gaps(window, Bands)));
            return Small + method.Model + held + Math.Max(reading, Math.Max(sensors, method.Fit + Check));
        }
    }

    /// <summary>Whether every array has a 32-bit length.</summary>
    public bool Addressable =>
        Image.Bytes(PixelsOf(Grid.LargestWindow()).Fine, Math.Max(Math.Max(Factors, FineBands), Method.IsTiled ? 0 : Bands)) < 4L * int.MaxValue;

    private SceneFrame Frame => Grid.Frame;

    private int Bands => Frame.Coarse.Bands;

    private int FineBands => Frame.Fine.Bands;

    private long Points => Math.Min(Lattice.MostPoints(Bands), Stated.Cube.Extent.PixelCount);

    private SamplePlacement Placement => new(Frame, whole: !Method.IsTiled);

    /// <summary>
    /// The placement, eight matrices of bands × bands for the decompositions, two dozen sets of spectra, and each alternation's mixing
    /// matrix.
    /// </summary>
    private long Small => (1 << 20) + (sizeof(double) * (
        (2L * GridReader.MostGroups * CubePlacement.Length(Stated.Cube, Bands))
        + (Bands * ((8L * Bands) + (24 * (Settings.EndmemberCount + FineBands + ProjectedChannels))))
        + ((Settings.OuterIterations + 1L) * ((Settings.EndmemberCount * FineBands) + 2))));

    private long Streaming => Math.Max(
        InputStages.ReadingBytes(Stated.Cube, Stated.Fine) + CalibrationMemory.PerThread(Stated), StoredFactors.Bytes(Frame.Fine with { Bands = Factors }));

    /// <summary>A thread's share of one window's work: its rows, or the coarse splits.</summary>
    private long SharedWork => Method.IsTiled ? WindowScratch(Grid.LargestWindow(), 1) / 2 : Image.Bytes(64L * Frame.Fine.Columns, Math.Max(Bands, Factors));

    private long Tile => TileOf(Grid.LargestWindow());

    private long Check
    {
        get
        {
            RasterWindow window = ResultCheck.WindowIn(Placement.LargestWindow, Method);
            return TileOf(window) + (3 * MaskedImage.Bytes(window.PixelCount, Bands)) + (3 * MaskedImage.Bytes(PixelsOf(window).Fine, FineBands + Factors));
        }
    }

    /// <summary>What the leading thread holds while solving blocks of so many tiles.</summary>
    public long Solve(int tilesPerBlock)
    {
        MethodMemory method = MemoryOf(Grid.LargestWindow());
        return Method.IsTiled ? Small + method.Model + StripPipeline.Bytes(Grid, tilesPerBlock, method.CoarseChannels, Factors) + Math.Max(Streaming, Tile) : 0;
    }

    /// <summary>The part of the bounds that is for calibrating and regridding, of which most pairs take little.</summary>
    public long ForPlacing(bool fitting) => CalibrationMemory.PerThread(Stated) + (fitting ? CalibrationMemory.Held(Stated) : 0);

    private long TileOf(RasterWindow window)
    {
        (MethodMemory method, (long coarse, long fine)) = (MemoryOf(window), PixelsOf(window));
        long patch = MaskedImage.Bytes(coarse, method.CoarseChannels) + MaskedImage.Bytes(fine, FineBands) + Operator(window);
        return patch + method.Held + WindowScratch(window, method.CoarseChannels);
    }

    private WindowPixels PixelsOf(RasterWindow coarse) => new(coarse.PixelCount, Frame.LargestFine(coarse.Rows, coarse.Columns).PixelCount);

    private MethodMemory MemoryOf(RasterWindow window) =>
        Method.Memory(new MethodSizes(Bands, FineBands, Settings, SpreadTerms, PixelsOf(window), Placement.MostWindows, Points));

    private long Operator(RasterWindow window) => window.PixelCount
        + ((SpreadTerms + 1L) * OperatorBytesPerPixel * (long)((window.Rows * Frame.Geometry.Y.Ratio) + (window.Columns * Frame.Geometry.X.Ratio) + 8));

    private long Gaps(RasterWindow window, int coarseChannels) =>
        Math.Max(GapFill.Bytes(window.PixelCount, coarseChannels), GapFill.Bytes(PixelsOf(window).Fine, FineBands));

    private long WindowScratch(RasterWindow window, int coarseChannels) => Math.Max(Gaps(window, coarseChannels), MemoryOf(window).Scratch);
}
