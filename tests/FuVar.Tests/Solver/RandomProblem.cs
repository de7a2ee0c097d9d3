using CsCheck;
using FuVar.Compute;
using FuVar.Memory;
using FuVar.Methods;
using FuVar.Methods.FuVar;
using FuVar.Patches;
using FuVar.Spatial;
using FuVar.Tests.Backends;
using NumFlat;

namespace FuVar.Tests.Solver;

/// <summary>A small abundance problem with any ratio, phase, PSF and gaps, as dense matrices and as the solver takes it.</summary>
internal sealed class RandomProblem : IDisposable
{
    private readonly WorkerTeam _team;

    public RandomProblem(string backend, int rows, int columns, int endmembers, int seed, int threads = 1)
    {
        _team = new WorkerTeam(threads, TestBackends.GetOrSkip(backend));
        (Random, Rows, Columns) = (new Random(seed), rows, columns);
        var geometry = new GridGeometry(Axis(), Axis());
        (CoarseRows, int coarseColumns) = (Count(geometry.Y, rows), Count(geometry.X, columns));
        int psfRows = Random.Next(2, 6), psfColumns = Random.Next(2, 6), bands = endmembers + 4;
        Blur blur = seed % 2 == 0
            ? Blur.Gaussian(Arena, geometry, new GaussianSpread(Random.NextDouble(), Random.NextDouble(), Random.NextDouble() - 0.5))
            : Blur.FromTable(Arena, Random.Uniform(psfRows, psfColumns).ToMatrix(Arena).Values, psfRows, psfColumns);
        Operator = new SpatialOperator(Arena, blur, geometry, CoarseRows, coarseColumns, rows, columns);
        S = Operator.ToDense();
        (M, K) = (Random.Uniform(bands, endmembers), Random.Uniform(3, endmembers));
        Start = Random.Uniform(endmembers, rows * columns, -0.2, 0.6);
        Anchor = Random.Uniform(endmembers, rows * columns, 0, 0.5);
        Mat<double> truth = Random.Uniform(endmembers, rows * columns, -0.3, 0.7);
        Yh = (M * truth * S.Transpose()) + Random.Uniform(bands, S.RowCount, -0.05, 0.05);
        Ym = K * truth;
        double gaps = seed % 3 == 0 ? 0.2 : 0;
        CoarseValid = [.. Enumerable.Range(0, S.RowCount).Select(_ => Random.NextDouble() >= gaps)];
        FineValid = [.. Enumerable.Range(0, S.ColCount).Select(_ => Random.NextDouble() >= gaps)];
        Settings = SolverSettings.Published with
        {
            LambdaA = 0.05 * Random.NextDouble(),
            Rho = 0.5 + Random.NextDouble(),
            Anchor = Random.Next(2) * Random.NextDouble(),
            TotalVariation = (TotalVariation)Random.Next(2),
        };

        AxisGeometry Axis() => new(Random.GetItems([1.5, 2, 3, 2.7], 1)[0], Random.Next(2) * -Random.NextDouble());

        static int Count(AxisGeometry axis, int fine) => (int)Math.Ceiling((fine - axis.Offset) / axis.Ratio);
    }

    /// <summary>Odd, prime and non-square sizes; endmember counts on both sides of a vector's width.</summary>
    public static Gen<(int Rows, int Columns, int Endmembers, int Seed)> Cases { get; } =
        Gen.Select(Property.OneOf(1, 2, 3, 5, 8, 11), Property.OneOf(1, 4, 6, 7, 9, 13), Property.OneOf(1, 2, 3, 16, 17), Gen.Int[0, 1 << 20]);

    public Worker Worker => _team.Leader;

    public Arena Arena => Worker.Arena;

    public Random Random { get; }

    public int Rows { get; }

    public int Columns { get; }

    public int CoarseRows { get; }

    public SpatialOperator Operator { get; }

    public SolverSettings Settings { get; set; }

    public Mat<double> S { get; }

    public Mat<double> M { get; }

    public Mat<double> K { get; }

    public Mat<double> Yh { get; }

    public Mat<double> Ym { get; }

    public Mat<double> Start { get; }

    public Mat<double> Anchor { get; }

    public bool[] CoarseValid { get; }

    public bool[] FineValid { get; }

    public Mat<double> Gram => M.Transpose() * M;

    public Mat<double> Solve(int iterations)
    {
        var patch = new Patch
        {
            Coarse = (M.Transpose() * Yh).ToImage(Arena, CoarseRows),
            Fine = Ym.ToImage(Arena, Rows),
            CoarseValid = Arena.Copy<bool>(CoarseValid),
            FineValid = Arena.Copy<bool>(FineValid),
            Operator = Operator,
        };
        var problem = new AbundanceProblem(patch, Settings.Anchor > 0 ? Anchor.ToImage(Arena, Rows) : default, new BlurInverse(Worker, Operator));
        Image abundances = Start.ToImage(Arena, Rows);
        AbundanceSolver.Run(Worker, problem, Gram.ToMatrix(Arena), K.Transpose().ToMatrix(Arena), Settings with { InnerIterations = iterations }, abundances);
        return abundances.ToDense();
    }

    public void Dispose() => _team.Dispose();
}
