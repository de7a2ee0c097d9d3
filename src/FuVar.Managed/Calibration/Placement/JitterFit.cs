using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Calibration.Psf;
using FuVar.Calibration.Sites;
using FuVar.Compute;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Regridding;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Calibration.Placement;

/// <summary>Finds that a cube was put on the map by nearest neighbour, and what <see cref="JitterSearch"/> needs to undo that.</summary>
internal static class JitterFit
{
    // The grid's two frequencies and a glance need no more.
    private const int GlanceSites = 2, GridSites = 4;

    private const int Rounds = 4, Lanes = Image.StrideUnit;

    // Frequencies that are tried along each axis.
    private const int Frequencies = 64;

    // Pixels that lie at their places have phases that agree with the map's grid by more than this share of their length.
    private const double MostUpright = 0.5;

    /// <summary>Leaves the placement as it is unless the judge agrees. Otherwise the sites end compared at their pixels' true places.</summary>
    public static void Run(Worker worker, in SiteSet set)
    {
        Arena arena = worker.Arena;
        CubePlacement placement = set.Placement;
        Matrix whitening = arena.Matrix(Lanes, Lanes);
        using var scope = arena.Scope();
        Span<double> before = arena.Copy<double>(placement.Values);
        FitWeights(worker, set, whitening);
        if (!LooksResampled(worker, set, whitening))
        {
            before.CopyTo(placement.Values);
            return;
        }

        set.Compare(worker);
        Span<SiteCell> upright = arena.Copy<SiteCell>(set.Cells);
        foreach (ref Site site in set.Sites.Span)
        {
            site.Jitter = arena.Take<Place>(site.Cube.Valid.Length);
        }

        placement.Group.JitterWindow = 3;
        Place start = placement.Facts.Sigma;
        for (int round = 0; round < Rounds; round++)
        {
            placement.Group.Sensor = FindGrid(worker, set, whitening);
            Locate(worker, set, whitening, JitterEstimate.Draw);
            Recentre(set, Math.Pow(1 - set.Unexplained(arena), 4));
            set.Compare(worker);
            SecantStep none = default;
            PsfWidth.Follow(set, ref none);

            // Offsets that follow what the images do not share make the prediction rougher, and the PSF would widen from round to round.
            placement.Facts.Sigma += Math.Pow(set.Unexplained(arena), 2) * (start - placement.Facts.Sigma);
            FitWeights(worker, set, whitening);
        }

        Locate(worker, set, whitening, JitterEstimate.FromNeighbours);
        set.Compare(worker);
        Judge judge = set.JudgedAgainst(upright);
        if (judge.Agrees)
        {
            Locate(worker, set, whitening, JitterEstimate.Draw);
            placement.Group.Jitter = RootMeanSquare(set);
            worker.Algebra.Multiply(whitening.SliceRows(0, set.Lanes.Count), true, set.Lanes.Weights, false, placement.JitterOfCube);
            set.Compare(worker);
        }

        foreach (ref Site site in set.Sites.Span)
        {
            site.Jitter = default;
        }

        if (!judge.Agrees)
        {
            before.CopyTo(placement.Values);
            set.Compare(worker);
        }
    }

    /// <summary>Fills the whitening of the lanes' misfit, and the placement's prediction of the whitened lanes.</summary>
    private static void FitWeights(Worker worker, in SiteSet set, Matrix whitening)
    {
        using var scope = worker.Arena.Scope();
        NormalEquations sums = set.PooledSums(worker.Arena, out double pixels);
        Matrix regression = SiteComparison.Regression(worker, sums, pixels), misfit = worker.Algebra.Product(sums.Cross, regression);
        TensorPrimitives.Subtract<double>(sums.Targets.Values, misfit.Values, misfit.Values);

        // Detail has lost its own pixel's share of the local mean. The search takes that mean from the neighbours alone.
        double kept = 1 - (1 / (2 * Math.PI * SiteComparison.DetailSigma * SiteComparison.DetailSigma));
        TensorPrimitives.Divide<double>(misfit.Values, Math.Max(pixels, 1) * kept * kept, misfit.Values);
        PrincipalAxes.Of(worker, misfit).Whitening(worker.Arena, SiteComparison.WhiteningFloor).Values.Span.CopyTo(whitening.Values);

        // The last lane carries the share of the fine image that was measured.
        for (int lane = 0; lane < Lanes; lane++)
        {
            whitening[lane, FineBins.Share] = 0;
        }

        worker.Algebra.Multiply(regression, false, whitening, false, set.Placement.JitterOfFine);
        set.Placement.JitterOfFine[FineBins.Share, FineBins.Share] = 1;
    }

    private static bool LooksResampled(Worker worker, in SiteSet set, Matrix whitening)
    {
        using var scope = worker.Arena.Scope();
        (double upright, double length) = (0, 0);
        foreach (Slab<(Complex Rows, Complex Columns)> site in OwnPhases(worker, set, whitening, GlanceSites, rounds: 1).Span)
        {
            foreach ((Complex rows, Complex columns) in site.Span)
            {
                upright += rows.Real + columns.Real;
                length += rows.Magnitude + columns.Magnitude;
            }
        }

        return upright < MostUpright * length;
    }

    /// <summary>From pixel to pixel the phase on each of the sensor's axes turns by that axis's frequency, less the map's own.</summary>
    private static SensorGrid FindGrid(Worker worker, in SiteSet set, Matrix whitening)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        Slab<Slab<(Complex Rows, Complex Columns)>> sites = OwnPhases(worker, set, whitening, GridSites, rounds: 2);
        Span<Place> found = stackalloc Place[2];
        Matrix powers = arena.Matrix(found.Length, Frequencies * Frequencies);
        worker.For(found.Length, new PowerJob(set, sites, powers));
        for (int axis = 0; axis < found.Length; axis++)
        {
            (int down, int across) = Math.DivRem(TensorPrimitives.IndexOfMax<double>(powers.Row(axis)), Frequencies);
            Place turn = 1.0 / Frequencies * new Place(down, across);
            turn -= turn.Rounded();

            // Past a turn of 30 degrees the frequency is an alias. The sensor's pixels are about as large as the map's.
            Place plain = turn + (axis == 0 ? new Place(1, 0) : new Place(0, 1));
            Place alias = plain - (axis == 0 ? new Place(0, Math.Sign(turn.X)) : new Place(Math.Sign(turn.Y), 0));
            found[axis] = Math.Abs(alias.Length - 1) < Math.Abs(plain.Length - 1) - 0.03 && turn[1 - axis] is > 0.25 or < -0.25 ? alias : plain;
        }

        bool isGrid = (found[0].Y * found[1].X) - (found[0].X * found[1].Y) > 0.5;
        return isGrid ? new SensorGrid(found[0], found[1]) : SensorGrid.Upright;
    }

    [MethodImpl(Simd.Hot)]
    private static void AddPowers(Arena arena, ReadOnlySpan<(Complex Rows, Complex Columns)> phases, int columns, int axis, Span<double> powers)
    {
        using var scope = arena.Scope();
        int rows = phases.Length / columns;
        Span<Complex> waves = arena.Take<Complex>(Frequencies), lines = arena.Take<Complex>(Frequencies * rows);
        for (int i = 0; i < waves.Length; i++)
        {
            waves[i] = Complex.FromPolarCoordinates(1, Math.Tau * i / Frequencies);
        }

        for (int i = 0; i < phases.Length; i++)
        {
            (int row, int column) = Math.DivRem(i, columns);
            Complex phase = axis == 0 ? phases[i].Rows : phases[i].Columns;
            for (int across = 0; across < Frequencies; across++)
            {
                lines[(across * rows) + row] += phase * waves[across * column % Frequencies];
            }
        }

        for (int i = 0; i < powers.Length; i++)
        {
            Complex sum = 0;
            for (int row = 0; row < rows; row++)
            {
                sum += lines[(i % Frequencies * rows) + row] * waves[i / Frequencies * row % Frequencies];
            }

            powers[i] += (sum.Real * sum.Real) + (sum.Imaginary * sum.Imaginary);
        }
    }

    /// <summary>For each site, its pixels' phases on the map's own grid. Empty for all but the first so many that match.</summary>
    private static Slab<Slab<(Complex Rows, Complex Columns)>> OwnPhases(Worker worker, in SiteSet set, Matrix whitening, int most, int rounds)
    {
        Slab<Slab<(Complex Rows, Complex Columns)>> phases = worker.Arena.Take<Slab<(Complex, Complex)>>(set.Sites.Length);
        for (int i = 0; i < phases.Length && most > 0; i++)
        {
            if (set.Sites[i].IsMatched)
            {
                phases[i] = worker.Arena.Take<(Complex, Complex)>(set.Sites[i].Cube.Valid.Length);
                most--;
            }
        }

        worker.For(phases.Length, new PhaseJob(set, whitening, set.FootprintOf(worker.Arena), phases, rounds));
        return phases;
    }

    private static void Locate(Worker worker, in SiteSet set, Matrix whitening, JitterEstimate estimate)
    {
        using var scope = worker.Arena.Scope();
        worker.For(set.Sites.Length, new LocateJob(set, whitening, set.FootprintOf(worker.Arena), estimate));
    }

    private static JitterSearch SearchOf(Worker worker, in SiteSet set, in Site site, Matrix whitening, in Footprint footprint, SensorGrid sensor)
    {
        Arena arena = worker.Arena;
        MaskedImage observed = site.Cube with { Image = new ChannelMap(arena, whitening).Apply(arena, site.Cube.Image) };
        Slab<Place> places = PositionReader.Places(arena, set.Images.Positions, set.Placement, site.Window);
        var costs = new JitterCosts(arena, set.Placement, set.FineUnder(worker, site, footprint, margin: 1), observed, places);
        return new JitterSearch(arena, costs, set.Placement.Facts.Map, sensor);
    }

    /// <summary>The pixels' offsets average out. What they share is the cube's own shift, which their scatter had blurred.</summary>
    private static void Recentre(in SiteSet set, double trust)
    {
        (Place mean, int count) = (default, 0);
        foreach (ref Site site in set.Sites.Span)
        {
            foreach (Place offset in site.Jitter.Span)
            {
                mean += offset;
                count += offset == default ? 0 : 1;
            }
        }

        mean = trust / Math.Max(count, 1) * mean;
        foreach (ref Site site in set.Sites.Span)
        {
            foreach (ref Place offset in site.Jitter.Span)
            {
                offset -= offset == default ? default : mean;
            }
        }

        set.Placement.Facts.Offset += mean;
        foreach (ref Place node in set.Placement.Shift.Nodes.Span)
        {
            node += mean;
        }
    }

    private static double RootMeanSquare(in SiteSet set)
    {
        (double squares, int count) = (0, 0);
        foreach (ref Site site in set.Sites.Span)
        {
            foreach (Place offset in site.Jitter.Span)
            {
                squares += Math.Pow((offset / set.Placement.Facts.Ratio).Length, 2);
                count += offset == default ? 0 : 2;
            }
        }

        return Math.Sqrt(squares / Math.Max(count, 1));
    }

    private readonly struct PhaseJob(SiteSet set, Matrix whitening, Footprint footprint, Slab<Slab<(Complex Rows, Complex Columns)>> phases, int rounds) : IJob
    {
        public void Run(int item, Worker worker)
        {
            if (!phases[item].IsEmpty)
            {
                JitterSearch search = SearchOf(worker, set, set.Sites[item], whitening, footprint, SensorGrid.Upright);
                Image found = search.Phases(worker.Arena, worker.Arena.Take<Place>(phases[item].Length), rounds);
                for (int pixel = 0; pixel < phases[item].Length; pixel++)
                {
                    phases[item][pixel] = search.OwnPhases(found, pixel);
                }
            }
        }
    }

    private readonly struct PowerJob(SiteSet set, Slab<Slab<(Complex Rows, Complex Columns)>> phases, Matrix powers) : IJob
    {
        public void Run(int item, Worker worker)
        {
            for (int site = 0; site < phases.Length; site++)
            {
                AddPowers(worker.Arena, phases[site], set.Sites[site].Window.Columns, item, powers.Row(item));
            }
        }
    }

    private readonly struct LocateJob(SiteSet set, Matrix whitening, Footprint footprint, JitterEstimate estimate) : IJob
    {
        public void Run(int item, Worker worker)
        {
            if (set.Sites[item] is { IsMatched: true } site)
            {
                SearchOf(worker, set, site, whitening, footprint, set.Placement.Group.Sensor).Locate(worker.Arena, set.Placement.Group.JitterWindow, estimate,
                    site.Jitter);
            }
        }
    }
}
