using FuVar.Tests.Pipeline;

namespace FuVar.Tests.Screening;

public sealed class OddInputTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 20)];

    /// <summary>The arenas are checked, so this also holds the stages to the memory that they state.</summary>
    [Theory, MemberData(nameof(Seeds))]
    public void AnyMixOfSizesUnitsFlawsAndResolutionsFusesToFiniteValuesOrGaps(int seed)
    {
        var random = new Random(seed);
        (int ratio, int bands, int fineBands) = (Pick(1, 2, 3, 5), Pick(2, 3, 9, 24, 70), Pick(1, 2, 3, 5, 10, 19));
        (int rows, int columns) = (Pick(4, 9, 30, 55), Pick(5, 12, 31, 70));
        FusionProblem problem = new(Image(rows, columns, Math.Max(bands, fineBands + 1)), Image(rows * ratio, columns * ratio, fineBands))
        {
            BandResolutions = Enumerable.Range(0, fineBands).Select(_ => Pick(0, 1, 1, 2, 2.4, 7, 12, 30)).ToArray(),
        };

        FusionResult result = Fusion.Fuse(problem, new FusionOptions { Method = FusionMethod.Guided, MaxShift = 0, TileSize = Pick<int?>(null, 16) });

        float[] values = CleanedPair.Values(result.Product());
        Assert.DoesNotContain(values, float.IsInfinity);
        Assert.InRange(values.Count(float.IsNaN), 0, 0.6 * values.Length);
        Assert.DoesNotContain(result.Model.Notes, note => note.Contains("NaN%", StringComparison.Ordinal));

        T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];

        Cube Image(int height, int width, int count)
        {
            (float unit, float offset, float noise) = (Pick(1e-12f, 1, 20, 1e4f, 1e12f), Pick(0, 0, -1f, 50), Pick(0, 0.01f, 1));
            (float flaw, double share, int border) = (Pick(float.NaN, 0, -9999, 65535, float.MinValue), Pick(0, 0.001, 0.02), Pick(0, 0, height / 4));
            return new Cube(new float[height * width * count], height, width, count).With((band, row, column, _) =>
            {
                float ground = MathF.Sin((row * 9f / height) + (0.1f * band)) * MathF.Cos(column * 7f / width);
                float value = unit * (offset + 1 + ground + (noise * random.NextSingle()));
                bool flawed = row < border || random.NextDouble() < share;
                return flawed && (height * width >= 64 || flaw != float.MinValue) ? flaw : unit == 20 ? MathF.Round(value) : value;
            });
        }
    }
}
