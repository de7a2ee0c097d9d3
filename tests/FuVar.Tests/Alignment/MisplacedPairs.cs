using FuVar.Simulation;
using FuVar.Tests.Pipeline;

namespace FuVar.Tests.Alignment;

/// <summary>Synthetic pairs whose cube is not where it is said to be, and the same pairs without that trouble.</summary>
internal static class MisplacedPairs
{
    public const int Ratio = 3;

    public static SimulationOptions Instruments { get; } = new() { Ratio = Ratio, MultispectralBands = 6, Seed = 5, HyperspectralSnr = 35 };

    public static FusionOptions Quick { get; } = new() { Method = FusionMethod.Guided };

    public static SimulatedScene Scene(SimulationOptions? sensors = null, int side = 120) => SyntheticScene.Create(side, side, 24, sensors ?? Instruments, 5);

    public static FusionProblem Blind(this SimulatedScene scene) => scene.Problem with { PointSpread = null };

    /// <summary>The pair with its cube stated so many fine pixels from its true place.</summary>
    public static FusionProblem Stated(this FusionProblem problem, double down, double right) =>
        problem with { Geometry = new(new(Ratio, down), new(Ratio, right)), CutToCoverage = true };

    public static Cube Crop(this Cube cube, RasterWindow window)
    {
        float[] values = new float[window.PixelCount * cube.Shape.Bands];
        cube.Read(window, values);
        return new Cube(values, window.Rows, window.Columns, cube.Shape.Bands);
    }

    /// <summary>The PSNR of a result that covers the whole scene, without a border.</summary>
    public static double Psnr(this SimulatedScene scene, FusionResult result, int border = 0) =>
        Strict.Psnr(result.Product(), scene.Reference, (row, column) =>
            Math.Min(row, column) >= border && Math.Max(row, column) < scene.Reference.Shape.Rows - border);
}
