using CsCheck;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Methods.FuVar;
using FuVar.Patches;
using FuVar.Tests.Backends;
using NumFlat;

namespace FuVar.Tests.Solver;

public sealed class AbundanceSolverTests
{
    public static TheoryData<string> Backends => TestBackends.Names;

    [SkippableTheory, MemberData(nameof(Backends))]
    public void ReducedIteratesEqualTheLiteralOnes(string backend) => ForAll(backend, problem =>
    {
        int iterations = problem.Random.Next(1, 12);
        Dense.AssertClose(new LiteralAdmm(problem).Iterate(iterations), problem.Solve(iterations), 5e-5);
    });

    [Theory]
    [InlineData(37, 0)]
    [InlineData(109, 1)]
    [InlineData(500, 4)]
    public void BandsOfRowsAndLongWindowsGiveTheSameIterates(int rows, int seed)
    {
        using var problem = new RandomProblem("managed", rows, 500 / rows, 2, seed, threads: 2);
        Dense.AssertClose(new LiteralAdmm(problem).Iterate(6), problem.Solve(6), 5e-5);
    }

    [SkippableTheory, MemberData(nameof(Backends))]
    public void AbundanceUpdateAndItsSplitsEqualTheirClosedForms(string backend) => ForAll(backend, problem =>
    {
        Arena arena = problem.Arena;
        Mat<double> coarse = Draw(), b3 = Draw(), u3 = Draw(), t6 = Draw(), u6 = (-t6).Positive();
        var update = new AbundanceUpdate(problem.Worker, problem.Gram.ToMatrix(arena), problem.K.Transpose().ToMatrix(arena), problem.Settings);
        Image constant = Row(coarse), a = Row(problem.Start), dual = Row(u3), positive = Row(t6);
        update.Constant(Row(problem.Ym), Row(problem.Anchor), problem.FineValid, constant);
        var rows = new AbundanceRows
        {
            A = a.Values,
            B3 = Row(b3).Values,
            U3 = dual.Values,
            T6 = positive.Values,
            CoarsePull = Row(coarse).Values,
            Constant = constant.Values,
        };
        update.Apply(rows, problem.FineValid);

        u3 += b3 - problem.Start;
        Mat<double> expected = new LiteralAdmm(problem).UpdateAbundances((problem.Gram * problem.Start) + coarse + b3 + u3 + t6.Positive() + u6);
        Mat<double> b6 = (expected - u6).Positive();
        Dense.AssertClose(u3, dual.ToDense(), 1e-6);
        Dense.AssertClose(expected, a.ToDense(), 2e-6);
        Dense.AssertClose(b6 + (u6 + b6 - expected), positive.ToDense().Map(Math.Abs), 2e-6);

        Mat<double> Draw() => problem.Random.Uniform(problem.Start.RowCount, problem.Start.ColCount, -0.5, 0.5);

        Image Row(Mat<double> values) => values.ToImage(arena, 1);
    });

    [SkippableTheory, MemberData(nameof(Backends))]
    public void BlurInverseSolvesItsSystem(string backend) => ForAll(backend, problem =>
    {
        Image solution = problem.Yh.ToImage(problem.Arena, problem.CoarseRows);
        new BlurInverse(problem.Worker, problem.Operator).Solve(problem.Worker, solution);
        Dense.AssertClose(problem.Yh, solution.ToDense() * (Dense.Identity(problem.S.RowCount) + (problem.S * problem.S.Transpose())), 3e-6);
    });

    [SkippableTheory, MemberData(nameof(Backends))]
    public void TotalVariationInverseSolvesItsSystem(string backend)
    {
        TestBackends.GetOrSkip(backend);
        Gen.Select(Property.OneOf(1, 2, 7, 19, 23), Property.OneOf(1, 2, 11, 17, 20), Gen.Int[1, 33], Gen.Int[0, 999]).ForAll(size =>
        {
            (int rows, int columns, int channels, int seed) = size;
            using var problem = new RandomProblem(backend, rows, columns, channels, seed);
            Image solution = problem.Start.ToImage(problem.Arena, rows);
            Image spectra = problem.Arena.Copy(solution), edges = problem.Arena.Image(2, columns, channels);
            ColumnRecursion recursion = new TotalVariationInverse(problem.Arena, rows, columns, solution.Stride).Columns;
            Transform(solution, spectra, inverse: false);
            recursion.SumEdges(spectra, edges.Row(0), edges.Row(1));
            recursion.Solve(spectra, above: edges.Row(1), below: edges.Row(0));
            Transform(spectra, solution, inverse: true);
            Mat<double> x = solution.ToDense(), dx = Dense.Difference(rows, columns, true), dy = Dense.Difference(rows, columns, false);
            Dense.AssertClose(problem.Start, x + (x * dx.Transpose() * dx) + (x * dy.Transpose() * dy), 5e-6);

            void Transform(Image from, Image to, bool inverse)
            {
                for (int row = 0; row < rows; row++)
                {
                    problem.Worker.Algebra.Fourier(from.Row(row), to.Row(row), columns, from.Stride, inverse);
                }
            }
        }, count: 12);
    }

    [Fact]
    public void ShrinkageEqualsItsClosedForm() => ForAll("managed", problem =>
    {
        // The row is long enough for several of the kernel's groups.
        (int count, int length) = (problem.Start.RowCount, problem.Random.Next(1, 80));
        Mat<double> b3 = Draw(), below = Draw(), a = Draw(), u3 = Draw(), u4 = Draw(), u5 = Draw(), above = Draw();
        Image x = Row(u4), y = Row(u5), down = Row(above), rightSide = Row(above);
        float threshold = (float)(1.5 * problem.Random.NextDouble());
        Shrinkage.Update(problem.Settings.TotalVariation, threshold, x.Stride, new ShrinkageRows
        {
            Here = Row(Dense.Of(count, length + 1, (p, j) => b3[p, j % length])).Values,
            Below = Row(below).Values,
            A = Row(a).Values,
            U3 = Row(u3).Values,
            U4 = x.Values,
            U5 = y.Values,
            Down = down.Values,
            RightSide = rightSide.Values,
        });

        Mat<double> tx = Shifted(b3, 1) - b3 - u4, ty = below - b3 - u5, b4 = Shrink(tx), b5 = Shrink(ty), across = b4 + b4 - tx;
        Dense.AssertClose(b4 - tx, x.ToDense(), 2e-6);
        Dense.AssertClose(b5 - ty, y.ToDense(), 2e-6);
        Dense.AssertClose(b5 + b5 - ty, down.ToDense(), 2e-6);
        Dense.AssertClose(a - u3 + Shifted(across, -1) - across + above - (b5 + b5 - ty), rightSide.ToDense(), 2e-6);

        Mat<double> Draw() => problem.Random.Uniform(count, length, -0.3, 0.3);

        Image Row(Mat<double> values) => values.ToImage(problem.Arena, 1);

        Mat<double> Shifted(Mat<double> values, int by) => Dense.Of(count, length, (p, j) => values[p, (j + by + length) % length]);

        Mat<double> Shrink(Mat<double> t) => LiteralAdmm.Shrink(t, threshold, problem.Settings.TotalVariation);
    });

    [SkippableTheory, MemberData(nameof(Backends))]
    public void WellPosedProblemsReachTheOptimum(string backend)
    {
        TestBackends.GetOrSkip(backend);
        Gen.Select(Gen.Int[3, 5], Gen.Int[3, 7], Gen.Int[1, 3], Gen.Int[0, 999]).ForAll(size =>
        {
            using var problem = new RandomProblem(backend, size.Item1, size.Item2, size.Item3, size.Item4);
            problem.Settings = problem.Settings with { Anchor = 0.2 };
            Dense.AssertClose(new LiteralAdmm(problem).Optimum(4000), problem.Solve(2000), 1e-3);
        }, count: 4);
    }

    [SkippableTheory, MemberData(nameof(Backends))]
    public void BitsDoNotDependOnTheThreads(string backend)
    {
        using RandomProblem alone = new(backend, 113, 5, 17, 6), shared = new(backend, 113, 5, 17, 6, threads: 3);
        Assert.Equal(alone.Solve(9).Memory.ToArray(), shared.Solve(9).Memory.ToArray());
    }

    private static void ForAll(string backend, Action<RandomProblem> check)
    {
        TestBackends.GetOrSkip(backend);
        RandomProblem.Cases.ForAll(size =>
        {
            using var problem = new RandomProblem(backend, size.Rows, size.Columns, size.Endmembers, size.Seed);
            check(problem);
        });
    }
}
