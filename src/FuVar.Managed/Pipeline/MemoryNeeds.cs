using FuVar.Memory;
using FuVar.Methods;
using FuVar.Methods.Comparison;
using FuVar.Methods.FuVar;
using FuVar.Methods.Guided;
using FuVar.Patches;
using FuVar.Reading;
using FuVar.Survey;

namespace FuVar.Pipeline;

/// <summary>Upper bounds on the arenas' memory, from sizes alone. Tests hold them against the arenas' peaks.</summary>
/// <param name="Method">The method.</param>
/// <param name="Grid">The tiles.</param>
/// <param name="Settings">With the most endmembers that the fit can choose.</param>
/// <param name="Factors">The most factors.</param>
/// <param name="SpreadTerms">The separable terms of the PSF.</param>
internal readonly record struct MemoryNeeds(FusionMethod Method, TileGrid Grid, SolverSettings Settings, int Factors, int SpreadTerms)
{
    private const int EstimateChannels = GuidedModel.MaximumComponents + 1;

    private SceneFrame Frame => Grid.Frame;

    private int Bands => Frame.Coarse.Bands;

    private int FineBands => Frame.Fine.Bands;

    private int Endmembers => Settings.EndmemberCount;

    private int CoarseChannels => MethodTraits.IsGuided(Method) ? EstimateChannels : Endmembers;

    private SamplePlacement Placement => new(Frame, MethodTraits.IsBaseline(Method));

    /// <summary>Spectra, small matrices and the decompositions' scratch.</summary>
    private long Small => (1 << 20) + (8L * Bands * ((8L * Bands) + (24 * (Endmembers + FineBands + EstimateChannels)))) + (8L * (Settings.OuterIterations + 1) * ((Endmembers * FineBands) + 2));

    /// <summary>What any thread needs for one item of work.</summary>
    public long PerThread => Small + Math.Max(Math.Max(Streaming, Placement.IsWhole ? 0 : WindowScratch(Placement.LargestWindow, Bands)), Grid.IsSingle ? SharedWork : Tile);

    /// <summary>What the leading thread holds while fitting.</summary>
    public long Fit
    {
        get
        {
            RasterWindow window = Placement.LargestWindow;
            long count = Placement.MostWindows, coarse = window.PixelCount, fine = FinePixels(window), points = Math.Min(Lattice.MostPoints(Bands), Frame.Overlap.PixelCount);
            long samples = MaskedImage.Bytes(coarse, Bands) + MaskedImage.Bytes(fine, FineBands);
            long held = (2 * Image.Bytes(points, Bands + FineBands)) + (count * (samples + (2 * Operator(window))));
            long survey = (8L * BandMoments.MostParts(Bands) * (Bands + 1) * Bands) + Streaming;
            long sensors = (3 * count * samples) + (1 << 22);
            long method = MethodTraits.IsBaseline(Method) ? Image.Bytes(fine, Factors) + Baseline.Bytes(Method, Endmembers, Bands, FineBands, coarse, fine) : 0;
            long endmembers = (12L * Image.StrideOf(Math.Max(Endmembers, EstimateChannels)) * (points + AnchoredStart.MostCandidates)) + (count * fine);
            long solving = MethodTraits.Unmixes(Method) ? (count * WindowHeld(window)) + Math.Max(endmembers, WindowScratch(window, CoarseChannels)) : 0;
            long guided = MethodTraits.IsGuided(Method) ? GuidedModel.FitBytes(Bands, FineBands, count * coarse, count * fine) : 0;
            return Small + GuidedValues + held + Math.Max(Math.Max(Math.Max(survey, sensors), Math.Max(method, guided)), Math.Max(solving, GapFill.Bytes(coarse, Bands)));
        }
    }

    private long GuidedValues => MethodTraits.IsGuided(Method) ? 8L * GuidedModel.Capacity(Bands, FineBands) : 0;

    private long Streaming => Math.Max(
        Math.Max(PixelReader.Bytes(Frame.Fine.Extent, FineBands), StoredFactors.Bytes(Frame.Fine with { Bands = Factors })),
        PixelReader.Bytes(Frame.Overlap, Bands) + MaskedImage.Bytes(RowChunks.MostPixels(Frame.Overlap, Bands), Bands + (2 * Image.StrideUnit)));

    /// <summary>A thread's share of one window's work: its rows, or the coarse splits.</summary>
    private long SharedWork => MethodTraits.IsBaseline(Method) ? Image.Bytes(64L * Frame.Fine.Columns, Math.Max(Bands, Factors)) : WindowScratch(Grid.LargestWindow(), 1) / 2;

    private long Tile
    {
        get
        {
            RasterWindow window = Grid.LargestWindow();
            return MaskedImage.Bytes(window.PixelCount, CoarseChannels) + MaskedImage.Bytes(FinePixels(window), FineBands) + Operator(window)
                + (Method == FusionMethod.FuVar ? Image.Bytes(FinePixels(window), EstimateChannels) : 0) + WindowHeld(window) + WindowScratch(window, CoarseChannels);
        }
    }

    /// <summary>What the leading thread holds while solving blocks of so many tiles.</summary>
    public long Solve(int tilesPerBlock) => MethodTraits.IsBaseline(Method)
        ? 0
        : Small + GuidedValues + StripPipeline.Bytes(Grid, tilesPerBlock, CoarseChannels, Factors) + Math.Max(Streaming, Tile);

    /// <summary>Whether every array has a 32-bit length.</summary>
    public bool Addressable => Image.Bytes(FinePixels(Grid.LargestWindow()), Math.Max(Math.Max(Factors, FineBands), MethodTraits.IsBaseline(Method) ? Bands : 0)) < 4L * int.MaxValue;

    private long FinePixels(RasterWindow coarse) => Frame.LargestFine(coarse.Rows, coarse.Columns).PixelCount;

    private long Operator(RasterWindow window) => window.PixelCount + ((SpreadTerms + 1) * 256L * (long)((window.Rows * Frame.Geometry.Y.Ratio) + (window.Columns * Frame.Geometry.X.Ratio) + 8));

    private long WindowHeld(RasterWindow window) =>
        Image.Bytes(window.PixelCount, CoarseChannels)
        + (MethodTraits.IsGuided(Method) ? Image.Bytes(FinePixels(window), EstimateChannels) : 0)
        + (MethodTraits.Unmixes(Method) ? FuVarWindow.Bytes(Endmembers, FineBands, window.PixelCount, FinePixels(window)) : 0);

    private long WindowScratch(RasterWindow window, int coarseChannels)
    {
        long coarse = window.PixelCount, fine = FinePixels(window);
        long gaps = Math.Max(GapFill.Bytes(coarse, coarseChannels), GapFill.Bytes(fine, FineBands));
        long guided = MethodTraits.IsGuided(Method) ? GuidedModel.EstimateBytes(FineBands, coarse, fine) + Image.Bytes(fine, Image.StrideUnit) : 0;
        long solver = MethodTraits.Unmixes(Method) ? AbundanceSolver.Bytes(Endmembers, coarse, fine, SpreadTerms) + Image.Bytes(fine, Endmembers) + Image.Bytes(fine, FineBands) : 0;
        return Math.Max(gaps, Math.Max(guided, solver));
    }
}
