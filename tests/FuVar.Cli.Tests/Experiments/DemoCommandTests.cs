using System.Globalization;
using System.Text.RegularExpressions;

namespace FuVar.Cli.Tests.Experiments;

public class DemoCommandTests
{
    [Fact]
    public void TheDemoBeatsBicubicAndPrintsTheScoresOfTheFilesThatItWrites()
    {
        using var folder = new ScratchFolder();
        string[] demo = ["demo", "--output", folder["demo"], "--backend", "managed"];

        string table = CommandRun.Of(demo).AssertDone().Out;

        double written = Strict.Psnr(SmallScene.Read(folder["demo/fused.img"]), SmallScene.Read(folder["demo/reference.img"]));
        Assert.Equal(written, Psnr("fuvar"), 0.006);
        Assert.True(written > Psnr("bicubic") + 10, table);
        Assert.True(File.Exists(folder["demo/demo.png"]));
        CommandRun.Of(demo).AssertRefused("--overwrite");
        CommandRun.Of([.. demo, "--overwrite"]).AssertDone();

        double Psnr(string method) => double.Parse(Regex.Match(table, $@"(?m)^{method} +([\d.]+)").Groups[1].Value, CultureInfo.InvariantCulture);
    }
}
