using CsCheck;
using FuVar.Compute;
using FuVar.Memory;
using FuVar.Methods;
using FuVar.Methods.FuVar;
using FuVar.Tests.Backends;
using NumFlat;

namespace FuVar.Tests.Solver;

public sealed class ScalingSolverTests
{
    public static TheoryData<string> Backends => TestBackends.Names;

    [SkippableTheory, MemberData(nameof(Backends))]
    public void SylvesterStepLeavesNoResidual(string backend) => ForAll(backend, 25, c =>
    {
        Mat<double> right = c.Random.Uniform(c.M.RowCount, c.M.ColCount);
        Matrix solution = right.Transpose().ToMatrix(c.Worker.Arena);
        new SylvesterStep(c.Worker, c.R.ToMatrix(c.Worker.Arena), c.Gram.ToMatrix(c.Worker.Arena), c.Settings.Rho).Solve(c.Worker, solution);
        Mat<double> b = solution.ToDense().Transpose();
        Dense.AssertClose(right, (c.R.Transpose() * c.R * b * c.Gram / c.Settings.Rho) + b, 1e-10);
    });

    [SkippableTheory, MemberData(nameof(Backends))]
    public void IteratesEqualDenseSolves(string backend) => ForAll(backend, 15, c =>
    {
        (int bands, int count, double rho) = (c.M.RowCount, c.M.ColCount, c.Settings.Rho);
        Mat<double> spectral = c.R.Transpose() * c.R, gram = c.Gram, psi = Dense.Of(bands, count, (_, _) => 1), u = 0 * psi;
        Mat<double> sylvester = Dense.Of(bands * count, bands * count, (i, j) =>
            (gram[i / bands, j / bands] * spectral[i % bands, j % bands] / rho) + (i == j ? 1 : 0)).Inverse();
        for (int iteration = 0; iteration < 4; iteration++)
        {
            Mat<double> right = (c.R.Transpose() * c.Ym * c.A.Transpose() / rho) + psi.PointwiseMul(c.M) - u;
            Mat<double> stacked = sylvester * Dense.Of(bands * count, 1, (i, _) => right[i % bands, i / bands]);
            Mat<double> b = Dense.Of(bands, count, (l, p) => stacked[(p * bands) + l, 0]);
            Mat<double>[] columns = [.. Enumerable.Range(0, count).Select(p =>
                (c.Prior + Dense.Of(bands, bands, (i, j) => i == j ? rho * c.M[i, p] * c.M[i, p] : 0)).Inverse()
                * Dense.Of(bands, 1, (l, _) => c.Settings.Lambda1 + (rho * c.M[l, p] * (b[l, p] + u[l, p]))))];
            psi = Dense.Of(bands, count, (l, p) => Math.Max(columns[p][l, 0], 0));
            u += b - psi.PointwiseMul(c.M);
        }

        Dense.AssertClose(psi, c.Solve(4), 1e-9);
    });

    [SkippableTheory, MemberData(nameof(Backends))]
    public void LimitHasNoGradient(string backend) => ForAll(backend, 5, c =>
    {
        Mat<double> psi = c.Solve(4000);
        Mat<double> data = (c.R.Transpose() * (c.Ym - (c.R * psi.PointwiseMul(c.M) * c.A)) * c.A.Transpose()).PointwiseMul(c.M);
        Dense.AssertClose(c.Prior * psi, data.Map(x => x + c.Settings.Lambda1), 1e-6);
    });

    [Fact]
    public void SmoothnessIgnoresLinesAcrossGapsAndStaysFiniteAtRepeats()
    {
        using var arena = new Arena();
        double[] wavelengths = [400, 410, 420, 430, 600, 610, 620];
        Matrix bands = SpectralSmoothness.Bands(arena, wavelengths.Length, wavelengths);
        Mat<double> matrix = Dense.Of(7, 7, (i, j) => Math.Abs(i - j) > 2 ? 0 : bands[Math.Min(i, j), Math.Abs(i - j)]);
        Assert.True((matrix * Dense.Of(7, 1, (i, _) => wavelengths[i])).FrobeniusNorm() < 1e-10);
        Assert.Equal(SpectralSmoothness.Bands(arena, 5, []).Values.Span, SpectralSmoothness.Bands(arena, 5, [1, 2, 2, 3, 4]).Values.Span);
    }

    private static void ForAll(string backend, int count, Action<Case> check)
    {
        using var team = new WorkerTeam(1, TestBackends.GetOrSkip(backend));
        Gen.Select(Gen.Int[3, 19], Gen.Int[1, 5], Gen.Int[1, 5], Gen.Int[0, 999])
            .ForAll(size => check(new Case(team.Leader, size.Item1, size.Item2, size.Item3, new Random(size.Item4))), count);
    }

    private sealed class Case
    {
        public Case(Worker worker, int bands, int fineBands, int count, Random random)
        {
            (Worker, Random) = (worker, random);
            (M, R, A) = (random.Uniform(bands, count, 0.3, 1), random.Uniform(fineBands, bands, 0, 2.0 / bands), random.Uniform(count, 12));
            Ym = R * random.Uniform(bands, count, 0.7, 1.3).PointwiseMul(M) * A;
            Settings =
                SolverSettings.Published with { Lambda1 = 0.1 + random.NextDouble(), Lambda2 = 10 * random.NextDouble(), Rho = 0.5 + random.NextDouble() };
            Mat<double> h = Dense.Of(bands - 2, bands, (i, j) => j == i + 1 ? -2 : j == i || j == i + 2 ? 1 : 0);
            Prior = (Settings.Lambda1 * Dense.Identity(bands)) + (Settings.Lambda2 * h.Transpose() * h);
        }

        public Worker Worker { get; }

        public Random Random { get; }

        public SolverSettings Settings { get; }

        public Mat<double> M { get; }

        public Mat<double> R { get; }

        public Mat<double> A { get; }

        public Mat<double> Ym { get; }

        public Mat<double> Prior { get; }

        public Mat<double> Gram => A * A.Transpose();

        public Mat<double> Solve(int iterations)
        {
            Arena arena = Worker.Arena;
            Matrix psi = Dense.Of(M.ColCount, M.RowCount, (_, _) => 1).ToMatrix(arena);
            new ScalingSolver(M.Transpose().ToMatrix(arena), R.ToMatrix(arena), SpectralSmoothness.Bands(arena, M.RowCount, []))
                .Run(Worker, Gram.ToMatrix(arena), (A * Ym.Transpose()).ToMatrix(arena), Settings with { InnerIterations = iterations }, psi);
            return psi.ToDense().Transpose();
        }
    }
}
