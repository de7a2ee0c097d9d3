using CsCheck;
using FuVar.Compute;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Tests.Backends;
using FuVar.Tests.Solver;
using FuVar.Unmixing;
using NumFlat;

namespace FuVar.Tests.Unmixing;

public sealed class UnmixingTests
{
    public static TheoryData<string> Backends => TestBackends.Names;

    [SkippableTheory, MemberData(nameof(Backends))]
    public void SolutionsMeetTheKarushKuhnTuckerConditions(string backend)
    {
        using var team = new WorkerTeam(2, TestBackends.GetOrSkip(backend));
        Gen.Select(Gen.Int[1, 40], Gen.Int[2, 50], Gen.Bool, Gen.Int[0, 999]).ForAll(size =>
        {
            (int count, int bands, bool sumToOne, int seed) = size;
            Arena arena = team.Leader.Arena;
            var random = new Random(seed);

            // Nearly collinear, as real endmembers are, and at times more of them than bands.
            Mat<double> m = (random.Uniform(bands, 3) * random.Uniform(3, count)) + random.Uniform(bands, count, 0, 0.05);
            Image pixels = ((m * random.Uniform(count, 70, -1.0 / count, 3.0 / count)) + random.Uniform(bands, 70, -0.02, 0.02)).ToImage(arena, 7);
            Image solved = arena.Image(7, 10, count);
            NonNegativeSolver.Solve(team.Leader, (m.Transpose() * m).ToMatrix(arena), sumToOne, pixels, m.ToMatrix(arena), solved);

            Mat<double> a = solved.ToDense(), gradient = m.Transpose() * ((m * a) - pixels.ToDense());
            double tolerance = 1e-6 * bands;
            for (int pixel = 0; pixel < a.ColCount; pixel++)
            {
                double multiplier = sumToOne ? gradient.Cols[pixel].Min() : 0;
                Assert.True(!sumToOne || Math.Abs(a.Cols[pixel].Sum() - 1) < 1e-6);
                for (int p = 0; p < count; p++)
                {
                    Assert.True(a[p, pixel] >= 0);
                    Assert.InRange(gradient[p, pixel] - multiplier, -tolerance, a[p, pixel] > 0 ? tolerance : double.MaxValue);
                }
            }
        }, count: 60);
    }

    [Fact]
    public void OneLargeProblemMeetsThemToo()
    {
        const int Count = 300;
        using var arena = new Arena();
        var random = new Random(1);
        Mat<double> m = random.Uniform(400, Count, -1e3, 1e3), gram = m.Transpose() * m, target = m.Transpose() * random.Uniform(400, 1, -1, 1);
        double[] x = new double[Count];
        NonNegativeSolver.Solve(arena, gram.ToMatrix(arena), target.ToMatrix(arena).Values, x);

        Mat<double> gradient = (gram * Dense.Of(Count, 1, (i, _) => x[i])) - target;
        Assert.InRange(x.Count(value => value > 0), Count / 4, Count * 3 / 4);
        Assert.All(x, (value, i) => Assert.True(value >= 0 && gradient[i, 0] > -1e-3 && (value == 0 || gradient[i, 0] < 1e-3)));
    }

    [Fact]
    public void VertexComponentsFindThePurePixels() => Gen.Select(Gen.Int[2, 9], Gen.Int[0, 999]).ForAll(size =>
    {
        (int count, int seed) = size;
        using var team = new WorkerTeam(1, ComputeBackend.Managed);
        Arena arena = team.Leader.Arena;
        var random = new Random(seed);
        Mat<double> pure = random.Uniform(count - 1, count, -1, 1), weights = random.Uniform(count, 200);
        Mat<double> points = pure * Dense.Of(count, 200, (p, j) => j < count ? (p == j ? 1 : 0) : weights[p, j] / weights.Cols[j].Sum());
        Matrix found = arena.Matrix(count, count - 1);
        VertexComponents.Extract(team.Leader, points.ToImage(arena, 1), arena.Identity(count - 1), new double[count - 1], seed, found);
        Assert.All(pure.Cols, vertex => Assert.Contains(found.ToDense().Rows, row => (row - vertex).Norm() < 1e-6));
    });
}
