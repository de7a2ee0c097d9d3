using CsCheck;
using FuVar.Memory;
using FuVar.Spatial;
using FuVar.Tests.Solver;
using NumFlat;

namespace FuVar.Tests.Spatial;

public sealed class SpatialOperatorTests
{
    [Fact]
    public void AdjointIdentityHolds() => RandomProblem.Cases.ForAll(size =>
    {
        using var problem = new RandomProblem("managed", size.Rows, size.Columns, size.Endmembers, size.Seed);
        Mat<double> x = problem.Anchor, y = problem.Random.Uniform(x.RowCount, problem.S.RowCount);
        Image back = x.ToImage(problem.Arena, problem.Rows);
        Mat<double> down = problem.Operator.Down(problem.Arena, back).ToDense();
        problem.Operator.Adjoint(problem.Arena, y.ToImage(problem.Arena, problem.CoarseRows), back);
        Assert.Equal(1, (down * y.Transpose()).Trace() / (x * back.ToDense().Transpose()).Trace(), 1e-6);
    });

    [Fact]
    public void ATableIsAppliedCentredUnflippedAndMirrored() =>
        Gen.Select(Gen.Int[1, 4], Gen.Int[0, 3], Gen.Int[1, 5], Gen.Int[1, 5], Gen.Int[0, 999]).ForAll(size =>
    {
        (int ratio, int margin, int rows, int columns, int seed) = size;
        using var arena = new Arena();
        var random = new Random(seed);
        int side = ratio + (2 * margin);
        Mat<double> psf = random.Uniform(side, side), fine = random.Uniform(1, rows * columns * ratio * ratio);
        var geometry = new GridGeometry(new AxisGeometry(ratio), new AxisGeometry(ratio));
        var spatial = new SpatialOperator(
            arena, Blur.FromTable(arena, psf.ToMatrix(arena).Values, side, side), geometry, rows, columns, rows * ratio, columns * ratio);
        Mat<double> expected = Dense.Of(1, rows * columns, (_, pixel) => Enumerable.Range(0, side * side).Sum(tap =>
            psf[tap / side, tap % side] * fine[0,
                (Mirrored(pixel / columns, tap / side, rows) * columns * ratio) + Mirrored(pixel % columns, tap % side, columns)]));
        Dense.AssertClose(expected / psf.Memory.ToArray().Sum(), spatial.Down(arena, fine.ToImage(arena, rows * ratio)).ToDense(), 2e-6);

        int Mirrored(int coarse, int tap, int count)
        {
            int index = (coarse * ratio) + tap - margin;
            while (index < 0 || index >= count * ratio)
            {
                index = index < 0 ? -index - 1 : (2 * count * ratio) - 1 - index;
            }

            return index;
        }
    });

    [Fact]
    public void ARampIsSampledAtTheShiftedCentreAndEnlargedBack() =>
        Gen.Select(Gen.Double[1.0, 6.0], Gen.Double[-1.0, 0.0], Gen.Double[-1.0, 1.0]).ForAll(grid =>
    {
        (double ratio, double offset, double shift) = grid;
        using var arena = new Arena();
        int fine = (int)(30 * ratio) - 1;
        var geometry = new GridGeometry(new AxisGeometry(1), new AxisGeometry(ratio, offset));
        var spatial = new SpatialOperator(arena, Blur.Gaussian(arena, geometry, new GaussianSpread(0, 0.8, 0, shift)), geometry, 1, 30, 1, fine);
        Image coarse = spatial.Down(arena, Dense.Of(1, fine, (_, j) => j + 0.5).ToImage(arena, 1));

        // Sharing pixels by area misplaces a box's centre by at most 1 / (8 ratio).
        Assert.Equal(offset + (15.5 * ratio) + shift, coarse[0, 15, 0], (0.125 / ratio) + 1e-4);
        Assert.Equal((fine / 2) + 0.5, spatial.Cubic.Apply(arena, coarse)[0, fine / 2, 0], 0.16 / ratio);
    });
}
