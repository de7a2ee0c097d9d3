using FuVar.Tests.Backends;

namespace FuVar.Tests.Embedding;

public sealed class LayoutTests
{
    [SkippableTheory, MemberData(nameof(TestBackends.Names), MemberType = typeof(TestBackends))]
    public void EveryWindowOfEveryProductIsTheSameInBothLayouts(string backend)
    {
        TestBackends.GetOrSkip(backend);
        RasterWindow[] windows = [new(0, 0, 48, 42), new(5, 0, 3, 42), new(7, 2, 19, 17), new(47, 41, 1, 1), new(4, 4, 0, 0)];
        foreach (FusionOptions options in Fusions.Variants(backend))
        {
            FusionResult result = Fusion.Fuse(Fusions.Pair(1).WithGaps(), options);
            foreach (FusionProduct product in Fusions.Products(options))
            {
                var whole = Cube.Load(result.AsSource(product));
                Assert.Contains(whole.Values.ToArray(), float.IsFinite);
                foreach (RasterWindow window in windows)
                {
                    int count = (int)window.PixelCount * whole.Shape.Bands;
                    float[] expected = new float[count], planes = new float[count + 1], pixels = new float[count + 1];
                    planes[count] = pixels[count] = -7;
                    whole.Read(window, expected);
                    result.ReadWindow(product, window, planes);
                    result.ReadWindow(product, window, pixels, CubeLayout.PixelInterleaved);
                    Assert.True(planes.AsSpan().SequenceEqual([.. expected, -7]), $"{product}, {window}");
                    Assert.True(pixels.AsSpan().SequenceEqual([.. Interleave(expected, whole.Shape.Bands), -7]), $"{product}, {window}");
                }
            }
        }
    }

    [Fact]
    public void InputsInEitherLayoutGiveTheSameBits()
    {
        FusionProblem planes = Fusions.Pair(1).WithGaps();
        FusionProblem pixels = planes with { Hyperspectral = Interleave(planes.Hyperspectral), Multispectral = Interleave(planes.Multispectral) };
        Assert.All(Fusions.Variants("managed"), options =>
            Assert.True(Fusions.SameBits(Fusion.Fuse(planes, options).ToArray(), Fusion.Fuse(pixels, options).ToArray())));
    }

    private static float[] Interleave(float[] planes, int bands) => [.. planes.Select((_, i) => planes[(i % bands * (planes.Length / bands)) + (i / bands)])];

    private static Cube Interleave(IRasterSource source) => new(
        Interleave(Cube.Load(source).Values.ToArray(), source.Shape.Bands), source.Shape.Rows, source.Shape.Columns,
            source.Shape.Bands, CubeLayout.PixelInterleaved);
}
