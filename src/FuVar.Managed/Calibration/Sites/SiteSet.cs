using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Regridding;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Calibration.Sites;

/// <summary>The images that sites are read from.</summary>
/// <param name="Cube">All selected bands, on the placement's own grid.</param>
/// <param name="Moments">Of those bands.</param>
/// <param name="Fine">The placement's fine bands.</param>
/// <param name="Positions">The caller's, if any.</param>
internal readonly record struct SiteImages(PixelReader Cube, BandMoments Moments, PixelReader Fine, IRasterSource? Positions);

/// <summary>One group of the cube's bands on its sites, with the placement that is being fitted to them.</summary>
internal readonly record struct SiteSet(SiteImages Images, CubePlacement Placement, BandLanes Lanes, RasterWindow Region, Slab<Site> Sites,
    Slab<SiteCell> Cells)
{
    /// <summary>The most memory in which the fine image under sites is held from one comparison to the next.</summary>
    public const long HeldBytes = 32 << 20;

    // Small cells follow a wobble in a small scene. Many sites give cells enough with larger ones.
    private const int SmallCell = 4, LargeCell = 8, MostWithSmallCells = 9;

    // In coarse pixels: how far a site may move, or its PSF grow, before the fine image that it holds no longer serves.
    private const double HeldMargin = 1.5;

    /// <summary>Whether a correction is on trial, so that the cells which are held out give no evidence.</summary>
    public bool IsOnTrial { get; init; }

    /// <summary>Whether comparisons also measure each band by itself.</summary>
    public bool FindsBands { get; init; }

    public int CellSide => CellSideOf(Sites.Length);

    public int Matched => Count(matched: true);

    public int Tested => Count(matched: false);

    /// <summary>The width of the ground between sites, which no tie point shows.</summary>
    public int Gap => (int)Math.Sqrt((double)Region.PixelCount / Sites.Length) - SiteLayout.Side;

    /// <summary>The median of the matched sites'.</summary>
    public double Unexplained(Arena arena)
    {
        using var scope = arena.Scope();
        Span<double> shares = arena.Take<double>(Sites.Length), weights = arena.Take<double>(Sites.Length);
        for (int i = 0; i < shares.Length; i++)
        {
            (shares[i], weights[i]) = Sites[i] is { IsMatched: true, Pixels: > 0 } site ? (site.Unexplained, site.Pixels) : (1, 0);
        }

        return Quantiles.WeightedMedian(shares, weights);
    }

    /// <summary>What a set of so many sites and pixels holds, without the fine image.</summary>
    public static long Bytes(long sites, long pixels, int bands) =>
        MaskedImage.Bytes(pixels, 1) + (pixels * (Unsafe.SizeOf<Place>() + (Unsafe.SizeOf<SiteCell>() / (SmallCell * SmallCell)) + 1)) + (256L * bands)
        + (sites * (NormalEquations.Bytes(CubePlacement.Features, Image.StrideUnit) + (32 * Unsafe.SizeOf<BandFinding>()) + 2048));

    /// <summary>Reads sites in these windows. None is matched yet.</summary>
    public static SiteSet Read(Worker worker, in SiteImages images, in CubePlacement placement, BandLanes lanes, scoped ReadOnlySpan<RasterWindow> windows)
    {
        Arena arena = worker.Arena;
        int side = CellSideOf(windows.Length), cells = 0;
        foreach (RasterWindow window in windows)
        {
            cells += CellsOf(window, side);
        }

        var set = new SiteSet(images, placement, lanes, SiteLayout.Region(placement), arena.Take<Site>(windows.Length), arena.Take<SiteCell>(cells));
        for (int i = 0, first = 0; i < windows.Length; first += CellsOf(windows[i++], side))
        {
            set.Sites[i] = new Site
            {
                Window = windows[i],
                Cube = MaskedImage.Take(arena, windows[i], Image.StrideUnit),
                Sums = NormalEquations.Take(arena, CubePlacement.Features, Image.StrideUnit),
                Cells = set.Cells.Slice(first, CellsOf(windows[i], side)),
                CubeLanes = arena.Take<BandFinding>(lanes.Count),
                FineBands = arena.Take<BandFinding>(placement.FineBands.Count),
            };
        }

        using var scope = arena.Scope();
        worker.For(windows.Length, new CubeReads(set.Sites, images.Cube with { Projection = new Projection(worker, lanes.Weights, images.Moments.Mean) }));
        return set;
    }

    /// <summary>The same sites and matches for other lanes, with a copy of the placement. They share the fine image that is held.</summary>
    public SiteSet With(Worker worker, BandLanes lanes)
    {
        Span<RasterWindow> windows = stackalloc RasterWindow[Sites.Length];
        for (int i = 0; i < windows.Length; i++)
        {
            windows[i] = Sites[i].Window;
        }

        SiteSet other = Read(worker, Images, Placement.Copy(worker.Arena), lanes, windows);
        for (int i = 0; i < windows.Length; i++)
        {
            other.Sites[i] = other.Sites[i] with { Held = Sites[i].Held, IsTested = Sites[i].IsTested, IsMatched = Sites[i].IsMatched };
        }

        return other with { Region = Region };
    }

    /// <summary>Reads the fine image under as many matched sites as there is room for, and keeps it in the arena.</summary>
    public void HoldFine(Worker worker)
    {
        Footprint footprint = FootprintOf(worker.Arena);
        long room = HeldBytes;
        foreach (ref Site site in Sites.Span)
        {
            RasterWindow window = FineBins.WindowOf(Placement.Facts.Fine, footprint, Around(site, HeldMargin));
            if (site.IsMatched && Image.Bytes(window.PixelCount, CubePlacement.Features) is var bytes && bytes <= room)
            {
                room -= bytes;
                site.Held = new FineBins(worker.Arena.ImageUncleared(window.Rows, window.Columns, CubePlacement.Features), window, footprint);
            }
        }

        RefreshFine(worker);
    }

    /// <summary>Reads what is held again, after the fine image has changed.</summary>
    public void RefreshFine(Worker worker) => worker.For(Sites.Length, new FineReads(this));

    /// <summary>The fine image under a site and so many of its pixels around it: as it is held, or else read into the worker's arena.</summary>
    public FineBins FineUnder(Worker worker, in Site site, in Footprint footprint, double margin)
    {
        Bounds around = Around(site, margin);
        RasterWindow needed = FineBins.WindowOf(Placement.Facts.Fine, footprint, around);
        return !needed.IsEmpty && needed.Intersect(site.Held.Window) == needed
            ? site.Held with { Footprint = footprint }
            : FineBins.Read(worker, Images.Fine, footprint, around, Placement.Typical);
    }

    public Footprint FootprintOf(Arena arena) => new(arena, Placement.Facts.Ratio, Placement.Facts.Sigma);

    /// <summary>Compares the matched sites with the fine image, from the placement as it is.</summary>
    public void Compare(Worker worker)
    {
        using var scope = worker.Arena.Scope();
        worker.For(Sites.Length, new Comparisons(this, FootprintOf(worker.Arena)));
    }

    /// <summary>What the cells that are held out say of this set's last comparison, against an earlier one of the same sites.</summary>
    public Judge JudgedAgainst(ReadOnlySpan<SiteCell> before)
    {
        Judge judge = default;
        for (int i = 0; i < before.Length; i++)
        {
            judge.Hear(before[i].Misfit, Cells[i].Misfit, Cells[i].IsHeldOut && before[i].IsHeldOut ? Math.Max(before[i].Explained, Cells[i].Explained) : 0);
        }

        return judge;
    }

    /// <summary>Of all matched sites together.</summary>
    public NormalEquations PooledSums(Arena arena, out double pixels)
    {
        var total = NormalEquations.Take(arena, CubePlacement.Features, Image.StrideUnit);
        pixels = 0;
        foreach (ref Site site in Sites.Span)
        {
            total.Add(site.Sums);
            pixels += site.Pixels;
        }

        return total;
    }

    private static int CellSideOf(int sites) => sites <= MostWithSmallCells ? SmallCell : LargeCell;

    private static int CellsOf(RasterWindow window, int side) => SiteComparison.CellsAlong(window.Rows, side) * SiteComparison.CellsAlong(window.Columns, side);

    private Bounds Around(in Site site, double margin) => Placement.Around(site.Window, Placement.Facts.Roughness + margin);

    private int Count(bool matched)
    {
        int count = 0;
        foreach (ref Site site in Sites.Span)
        {
            count += site.IsMatched || (!matched && site.IsTested) ? 1 : 0;
        }

        return count;
    }

    private readonly struct CubeReads(Slab<Site> sites, PixelReader lanes) : IJob
    {
        public void Run(int item, Worker worker)
        {
            (Image image, Slab<bool> valid) = sites[item].Cube;
            lanes.Read(worker, sites[item].Window, new MaskedImage(new Image(image.Values, image.Rows, image.Columns, lanes.Channels), valid));
        }
    }

    private readonly struct FineReads(SiteSet set) : IJob
    {
        public void Run(int item, Worker worker)
        {
            if (!set.Sites[item].Held.Window.IsEmpty)
            {
                set.Sites[item].Held.Fill(worker, set.Images.Fine, set.Placement.Typical);
            }
        }
    }

    private readonly struct Comparisons(SiteSet set, Footprint footprint) : IJob
    {
        public void Run(int item, Worker worker)
        {
            if (set.Sites[item].IsMatched)
            {
                SiteComparison.Run(worker, set, footprint, ref set.Sites[item]);
            }
        }
    }
}
