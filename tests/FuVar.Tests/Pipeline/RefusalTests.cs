namespace FuVar.Tests.Pipeline;

public sealed class RefusalTests
{
    private static readonly FusionProblem Problem = Pairs.Scene(24, 18).Problem;

    [Fact]
    public void ImpossibleOptionsAreNamed()
    {
        AssertRefused("endmember count", Problem, new FusionOptions { EndmemberCount = 0 });
        AssertRefused("λA", Problem, new FusionOptions { LambdaA = -1 });
        AssertRefused("λ2", Problem, new FusionOptions { Lambda2 = double.NaN });
        AssertRefused("ρ", Problem, new FusionOptions { Rho = 0 });
        AssertRefused("inner iterations", Problem, new FusionOptions { InnerIterations = 0 });
        AssertRefused("tile size", Problem, new FusionOptions { TileSize = 2 });
        AssertRefused("thread count", Problem, new FusionOptions { Threads = 0 });
        AssertRefused("unknown method", Problem, new FusionOptions { Method = (FusionMethod)17 });
        AssertRefused("needs at least", Problem, new FusionOptions { MaxMemoryBytes = 1000 });
    }

    [Fact]
    public void ImpossibleProblemsAreNamed()
    {
        AssertRefused("swapped", new FusionProblem(Problem.Multispectral, Problem.Hyperspectral));
        AssertRefused("need 240", Problem with { Response = new double[239] });
        AssertRefused("positive weight", Problem with { Response = new double[240] });
        AssertRefused("not finite", Problem with { Wavelengths = Enumerable.Repeat(double.NaN, 40).ToArray() });
        AssertRefused("spectra of 40 bands", Problem with { Endmembers = new double[41] });
        AssertRefused("Cut the multispectral image", Problem with { Geometry = new GridGeometry(new(3, 2), new(3)) });
        AssertRefused("Band 3 of the hyperspectral",
            Problem with { Hyperspectral = Problem.Hyperspectral.With((band, row, _, value) => band == 2 && row == 1 ? float.PositiveInfinity : value) });
        AssertRefused("declare it as nodata",
            Problem with { Multispectral = Problem.Multispectral.With((_, row, _, value) => row == 1 ? float.MinValue : value) },
            new FusionOptions { ScreenPixels = false });
        AssertRefused("constant or missing", Problem with { Multispectral = Problem.Multispectral.With((_, _, _, _) => float.NaN) });
    }

    [Fact]
    public void DamagedAndForeignModelsAreRefused()
    {
        using var saved = new MemoryStream();
        Fusion.Fuse(Problem).Model.Save(saved);
        byte[] bytes = saved.ToArray();
        Assert.Contains("not a saved", Refusal(bytes[1..]), StringComparison.Ordinal);
        Assert.Contains("damaged", Refusal(bytes[..^1]), StringComparison.Ordinal);
        Assert.Contains("damaged", Refusal([.. bytes[..300], (byte)~bytes[300], .. bytes[301..]]), StringComparison.Ordinal);
        Assert.Contains("version 99", Refusal([.. bytes[..8], 99, .. bytes[9..]]), StringComparison.Ordinal);

        static string Refusal(byte[] file) => Assert.Throws<FusionInputException>(() => SceneModel.Load(new MemoryStream(file))).Message;
    }

    private static void AssertRefused(string cause, FusionProblem problem, FusionOptions? options = null) =>
        Assert.Contains(cause, Assert.ThrowsAny<FusionInputException>(() => Fusion.Fuse(problem, options)).Message, StringComparison.Ordinal);
}
