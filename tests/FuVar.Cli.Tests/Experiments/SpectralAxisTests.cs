using FuVar.Runs.Pictures;

namespace FuVar.Cli.Tests.Experiments;

public class SpectralAxisTests
{
    [Theory]
    [InlineData("0 10 20 30 40 50 35 45 55 65", "0 10 20 30 40 50 | 35 45 55 65")]
    [InlineData("0 1 2 3 4 5 40 41", "0 1 2 3 4 5 | 40 41")]
    [InlineData("50 40 30 20 10", "10 20 30 40 50")]
    [InlineData("7", "7")]
    public void ALineBreaksBetweenDetectorsAndOverGapsAndNeverRunsBackwards(string wavelengths, string expected)
    {
        double[] centres = [.. wavelengths.Split(' ').Select(double.Parse)];

        Assert.Equal(expected, string.Join(' ', new SpectralAxis(centres).Points(centres).Select(point => point.IsDefined() ? $"{point.Y}" : "|")));
    }
}
