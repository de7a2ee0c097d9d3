using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Formats;

public sealed class FactorWritingTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    // The rounding is first chosen on one of the nine tiles, which is not the first.
    [SkippableTheory]
    [InlineData(0, 1)]
    [InlineData(0, 300)]
    [InlineData(1, 5)]
    public void AValueUnlikeThoseThatWereSampledIsKept(int factor, float value)
    {
        RequireGdal();
        var random = new Random(1);
        Cube factors = Make(new RasterShape(300, 600, 2), (row, column, band) => (row, column, band) == (7, 9, factor) ? value : Usual(band));
        using (var writer = RasterWriter.OfFactors(_folder["a.vrt"], factors.Shape, [[1, 0], [1, 2]], new(), new(), isNew: true))
        {
            foreach (RasterWindow window in new RasterWindow[] { new(0, 0, 300, 256), new(0, 256, 130, 344), new(130, 256, 170, 344) })
            {
                writer.Write(window, 0, factors.Values(window));
                writer.Write(window, 1, factors.Values(window).AsSpan((int)window.PixelCount));
            }

            writer.Commit();
            Assert.Empty(writer.Format.Warnings);
        }

        float[] values = factors.Values();
        AssertClose([.. values[..180_000], .. values.Zip(values[180_000..], (first, second) => first + (2 * second))], Read(_folder["a.vrt"]), 0.01);

        double Usual(int band) => band == 0 ? random.NextDouble() : 1;
    }
}
