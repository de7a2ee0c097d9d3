using FuVar.Compute;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Regridding;
using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Calibration.Placement;

/// <summary>The sites of a scene, and the steps that all of them take side by side.</summary>
internal readonly record struct SiteSet(Slab<Site> Sites, RasterWindow Region, CubePlacement Placement, PixelReader Fine, IRasterSource? Positions)
{
    private const int Groups = Image.StrideUnit, Inputs = Ground.RichChannels;

    /// <summary>Whether comparisons have the distances to the placement's typical pixels among their inputs.</summary>
    public bool IsRich { get; init; }

    public int Matched => Count(matched: true);

    public int Tested => Count(matched: false);

    /// <summary>The width of the ground between sites, which no tie point shows.</summary>
    public int Gap => (int)Math.Sqrt((double)Region.PixelCount / Sites.Length) - SiteLayout.Side;

    public void Read(Worker worker, PixelReader groups) => worker.For(Sites.Length, new Reads(Sites, groups));

    /// <summary>Searches every so many of the sites that do not match yet.</summary>
    public void Search(Worker worker, double bound, int every = 1)
    {
        using var scope = worker.Arena.Scope();
        worker.For((Sites.Length + every - 1) / every, new Searches(this, FootprintOf(worker.Arena, Placement.Facts.Sigma), bound, every));
    }

    /// <summary>The matched sites' tie points, measured from the placement as it is.</summary>
    public Span<TiePoint> TiePoints(Worker worker)
    {
        Slab<TiePoint> ties = worker.Arena.Take<TiePoint>(Sites.Length * SiteComparison.MostTiePoints);
        using var scope = worker.Arena.Scope();
        worker.For(Sites.Length, new Comparisons(this, FootprintOf(worker.Arena, Placement.Facts.Sigma), ties, default));
        int count = 0;
        foreach (TiePoint tie in ties.Span)
        {
            ties[count] = tie;
            count += tie.Weight.Y > 0 ? 1 : 0;
        }

        return ties.Span[..count];
    }

    /// <summary>Compares the matched sites of a rich set through a PSF, and adds up their <see cref="SiteComparison"/>s.</summary>
    public (double Deviance, Matrix Gram, Matrix Cross) Compare(Worker worker, Place sigma)
    {
        Matrix total = worker.Arena.Matrix(Inputs + Groups + 1, Inputs);
        using var scope = worker.Arena.Scope();
        Matrix sums = worker.Arena.Matrix(Sites.Length, total.Values.Length);
        worker.For(Sites.Length, new Comparisons(this, FootprintOf(worker.Arena, sigma), default, sums));
        for (int site = 0; site < Sites.Length; site++)
        {
            System.Numerics.Tensors.TensorPrimitives.Add<double>(total.Values, sums.Row(site), total.Values);
        }

        return (total[Inputs + Groups, 0], total.SliceRows(0, Inputs), total.SliceRows(Inputs, Groups));
    }

    private Footprint FootprintOf(Arena arena, Place sigma) => new(arena, Placement.Facts.Ratio, sigma);

    private int Count(bool matched)
    {
        int count = 0;
        foreach (ref Site site in Sites.Span)
        {
            count += site.IsMatched || (!matched && site.IsTested) ? 1 : 0;
        }

        return count;
    }

    private readonly struct Reads(Slab<Site> sites, PixelReader groups) : IJob
    {
        public void Run(int item, Worker worker) => groups.Read(worker, sites[item].Window, sites[item].Cube);
    }

    private readonly struct Searches(SiteSet set, Footprint footprint, double bound, int every) : IJob
    {
        public void Run(int item, Worker worker)
        {
            ref Site site = ref set.Sites[item * every];
            if (!site.IsMatched)
            {
                OffsetSearch.Run(worker, set.Fine, set.Placement, footprint, bound, ref site);
            }
        }
    }

    private readonly struct Comparisons(SiteSet set, Footprint footprint, Slab<TiePoint> ties, Matrix sums) : IJob
    {
        public void Run(int item, Worker worker)
        {
            if (!set.Sites[item].IsMatched)
            {
                return;
            }

            var comparison = new SiteComparison(worker, set, footprint, set.Sites[item], slopes: sums.IsEmpty);
            if (sums.IsEmpty)
            {
                comparison.FindTiePoints(set.Placement, ties.Slice(item * SiteComparison.MostTiePoints, SiteComparison.MostTiePoints));
                return;
            }

            comparison.Gram.Values.Span.CopyTo(sums.Row(item));
            comparison.Cross.Values.Span.CopyTo(sums.Row(item)[(Inputs * Inputs)..]);
            sums[item, (Inputs + Groups) * Inputs] = comparison.Deviance();
        }
    }
}
