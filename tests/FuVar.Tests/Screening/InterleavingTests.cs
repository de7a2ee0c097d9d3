using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Tests.Screening;

public sealed class InterleavingTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(16, 4)]
    [InlineData(43, 7)]
    [InlineData(35, 22)]
    public void PlanesGoToPixelsAndBackAtAnySize(int pixels, int channels)
    {
        using var arena = new Arena();
        int step = pixels + 3;
        float[] planes = [.. Enumerable.Range(1, channels * step).Select(i => (float)i)], back = new float[channels * step];
        int[] reversed = [.. Enumerable.Range(0, channels).Reverse()];
        Image image = arena.ImageUncleared(1, pixels, channels);

        float[] squares = new float[pixels];
        Interleaving.Gather(planes, step, reversed, [.. Enumerable.Range(1, channels).Select(i => (float)i)], image, squares);
        Interleaving.Scatter(image, channels, back, step);

        Assert.Equal(image.Values.Span.ToArray().Select((_, i) => Expected(i / image.Stride, i % image.Stride)), image.Values.Span.ToArray());
        Assert.Equal(back.Select((_, i) => Expected(i % step, i / step)), back);
        Assert.All(squares, (sum, pixel) => Assert.Equal(1, sum / Enumerable.Range(0, channels).Sum(channel => Math.Pow(Expected(pixel, channel), 2)), 1e-5));

        float Expected(int pixel, int channel) => pixel < pixels && channel < channels ? (channel + 1) * planes[(reversed[channel] * step) + pixel] : 0;
    }
}
