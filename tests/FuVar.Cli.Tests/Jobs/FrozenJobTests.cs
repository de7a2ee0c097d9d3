using FuVar.Cli.Tests.Experiments;

namespace FuVar.Cli.Tests.Jobs;

/// <summary>Every folder under Jobs/Frozen is a half-solved job of a released format, from scripts/freeze-job.sh. None is ever rewritten.</summary>
public sealed class FrozenJobTests
{
    // The first of two strips is the finished one.
    private const int FinishedRows = 24;

    // Another processor rounds differently.
    private const double RoundingDb = 0.01;

    private static readonly string Frozen = Path.Join(SharedData.RepositoryRoot, "tests", "FuVar.Cli.Tests", "Jobs", "Frozen");

    public static TheoryData<string> Fixtures => [.. Directory.GetDirectories(Frozen).Select(folder => Path.GetFileName(folder))];

    [Theory]
    [MemberData(nameof(Fixtures))]
    public void AFinishedStripIsKeptExactlyAndTheOtherIsSolvedAtLeastAsWell(string name)
    {
        using var copy = new ScratchFolder();
        string fixture = Path.Join(Frozen, name);
        foreach (string file in Directory.GetFiles(fixture, "*", SearchOption.AllDirectories))
        {
            string target = copy[Path.GetRelativePath(fixture, file)];
            Directory.CreateDirectory(Path.GetDirectoryName(target)!);
            File.Copy(file, target);
        }

        Assert.Contains("solved 1 strips, and found 1 finished", CommandRun.Of("work", "--job", copy["job"]).AssertDone().Error);
        CommandRun.Of("assemble", "--job", copy["job"]).AssertDone();

        (Cube fused, Cube then, Cube truth) =
            (SmallScene.Read(copy["fused.img"]), SmallScene.Read(copy["expected.img"]), SmallScene.Read(copy["in/reference.img"]));
        Assert.Equal(Strict.Finite(Strip(then, 0)), Strict.Finite(Strip(fused, 0)));
        Assert.InRange(Strict.Psnr(Strip(fused, 1), Strip(truth, 1)) - Strict.Psnr(Strip(then, 1), Strip(truth, 1)), -RoundingDb, double.PositiveInfinity);
    }

    private static Cube Strip(Cube image, int strip)
    {
        float[] values = new float[FinishedRows * image.Shape.Columns * image.Shape.Bands];
        image.Read(new RasterWindow(strip * FinishedRows, 0, FinishedRows, image.Shape.Columns), values);
        return new Cube(values, FinishedRows, image.Shape.Columns, image.Shape.Bands);
    }
}
