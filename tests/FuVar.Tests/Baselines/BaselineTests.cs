using System.Numerics.Tensors;
using CsCheck;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Methods.HySure;
using FuVar.Quality;
using FuVar.Simulation;

namespace FuVar.Tests.Baselines;

public class BaselineTests
{
    public static TheoryData<FusionMethod> Methods => [FusionMethod.HySure, FusionMethod.Cnmf, FusionMethod.GlpHs];

    [Theory, MemberData(nameof(Methods))]
    public void OnOneDateItBeatsBicubicAtAnyRatioWithinItsMemoryBound(FusionMethod method) =>
        Gen.Select(Gen.Int[61, 89], Gen.Int[61, 89], Gen.Int[4, 10].Select(halves => halves / 2.0), Gen.Int).ForAll(
            test =>
            {
                SimulatedScene scene = Scene(test.Item1, test.Item2, test.Item3, test.Item4);
                using var run = new BaselineRun(scene, method);

                Assert.InRange(scene.Score(run.Fuse()).Psnr - scene.Score(Bicubic.Enlarge(scene.Problem)).Psnr, 1, 30);
                Assert.InRange(run.Team.Leader.Arena.PeakBytes, 1, run.PromisedBytes);
            },
            count: 6);

    [Theory, MemberData(nameof(Methods))]
    public void TheBitsDoNotDependOnTheThreads(FusionMethod method)
    {
        SimulatedScene scene = Scene(41, 53);
        using BaselineRun one = new(scene, method), three = new(scene, method, threads: 3);

        Assert.Equal(Strict.Finite(one.Fuse()), three.Fuse().Values.ToArray());
    }

    [Theory, MemberData(nameof(Methods))]
    public void WhatFillsAFineGapDoesNotReachTheGroundAwayFromIt(FusionMethod method)
    {
        SimulatedScene scene = Scene(48, 30);

        Assert.Equal(LowerHalf(0.2f), LowerHalf(50));

        float[] LowerHalf(float filling)
        {
            using var run = new BaselineRun(scene, method);
            run.Patch.Fine.SliceRows(0, 4).Values.Span.Fill(filling);
            run.Patch.FineValid.Span[..(4 * 30)].Clear();
            run.Patch.Comparable.Span[..(3 * 10)].Clear();
            run.Solve();
            return Strict.Finite(run.Factors.SliceRows(24, 24).Values.Span.ToArray());
        }
    }

    [Theory, MemberData(nameof(Methods))]
    public void AWronglyFilledCoarseGapCostsLittleAwayFromIt(FusionMethod method)
    {
        SimulatedScene scene = Scene(72, 45);

        Assert.True(LowerHalfPsnr(spoil: true) > LowerHalfPsnr(spoil: false) - 0.1);

        double LowerHalfPsnr(bool spoil)
        {
            using var run = new BaselineRun(scene, method);
            run.Patch.CoarseValid.Span[..30].Clear();
            run.Patch.Comparable.Span[..30].Clear();
            for (int i = 0; spoil && i < 30; i++)
            {
                run.Patch.Coarse.Pixel(i)[..12].Fill(1);
            }

            return Strict.Psnr(run.Fuse(), scene.Reference, (row, _) => row >= 36);
        }
    }

    [Theory, MemberData(nameof(Methods))]
    public void ASecondRunAllocatesNothingAndCanBeCancelled(FusionMethod method)
    {
        using var run = new BaselineRun(Scene(20, 17), method);
        run.Solve();

        long before = GC.GetAllocatedBytesForCurrentThread();
        run.Solve();
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());

        run.Team.Cancellation = new CancellationToken(true);
        Assert.Throws<OperationCanceledException>(run.Solve);
    }

    [Fact]
    public void CnmfFactorsAreNotNegativeEvenIfTheDataAre()
    {
        using var run = new BaselineRun(SyntheticScene.Create(20, 24, 24, new() { HyperspectralSnr = 0, MultispectralSnr = 0 }), FusionMethod.Cnmf);

        run.Solve();

        Assert.True(TensorPrimitives.Min<float>(run.Patch.Fine.Values) < 0);
        Assert.True(TensorPrimitives.Min<float>(run.Factors.Values) >= 0 && TensorPrimitives.Min<double>(run.Spectra.Values) >= 0);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void NoSingleCoefficientCanLowerHySuresObjective(bool diagonalBlur)
    {
        PointSpread? spread = diagonalBlur ? PointSpread.FromTable([3, 1, 0, 1, 4, 1, 0, 1, 3], 3, 3) : null;
        using var run = new BaselineRun(Scene(11, 13), FusionMethod.HySure, spread: spread);
        run.Solve();
        double least = Objective(run);

        Gen.Select(Gen.Int[0, 10], Gen.Int[0, 12], Gen.Int[0, 5], Gen.Bool.Select(up => up ? 0.01f : -0.01f)).ForAll(
            nudge =>
            {
                ref float value = ref run.Factors[nudge.Item1, nudge.Item2, nudge.Item3];
                value += nudge.Item4;
                Assert.True(Objective(run) > least - 1e-7);
                value -= nudge.Item4;
            },
            count: 300);
    }

    private static SimulatedScene Scene(int rows, int columns, double ratio = 3, int seed = 0) =>
        SyntheticScene.Create(rows, columns, 24, new() { Ratio = ratio, MultispectralBands = 6, Change = 0, Seed = seed });

    private static double Objective(BaselineRun run)
    {
        Arena arena = run.Team.Leader.Arena;
        using var scope = arena.Scope();
        Image x = run.Factors, fused = new ChannelMap(arena, run.Spectra).Apply(arena, x);
        double total = Misfit(run.Patch.Operator.Down(arena, fused), run.Patch.Coarse)
            + Misfit(new ChannelMap(arena, run.Response.Transposed(arena)).Apply(arena, fused), run.Patch.Fine);
        for (int i = 0; i < x.PixelCount; i++)
        {
            int right = (i + 1) % x.Columns == 0 ? i : i + 1, below = i + x.Columns < x.PixelCount ? i + x.Columns : i;
            total += HySureSolver.VariationWeight
                * double.Hypot(TensorPrimitives.Distance<float>(x.Pixel(i), x.Pixel(right)), TensorPrimitives.Distance<float>(x.Pixel(i), x.Pixel(below)));
        }

        return total;

        static double Misfit(Image a, Image b) => 0.5 * a.Values.Span.ToArray().Zip(b.Values.Span.ToArray(), (p, q) => Math.Pow(p - q, 2)).Sum();
    }
}
