using System.Collections.Concurrent;
using FuVar.Inputs.Reading;

namespace FuVar.Tests.Pipeline;

/// <summary>What a fusion does for images that are decoded in blocks or stored in tiles.</summary>
public sealed class StreamingTests
{
    private static readonly FusionProblem Problem = Pairs.Scene(75, 90).Problem;
    private static readonly FusionOptions Options = new() { Method = FusionMethod.Guided, TileSize = 48, Threads = 3 };
    private static readonly FusionResult Plain = Fusion.Fuse(Problem, Options);

    [Fact]
    public void NoWriteCrossesASinksTilesAndEachValueComesOnce()
    {
        var shown = new RasterWindow(5, 7, 61, 80);
        var sink = new Tiled(new MemorySink(new RasterShape(shown.Rows, shown.Columns, 40)));
        using var workspace = new FusionWorkspace(Options);

        workspace.Solve(Problem, Plain.Model, [new FusionOutput(FusionProduct.Fused, sink) { Window = shown }]);

        float[] expected = new float[sink.Image.Values.Length];
        Plain.AsSource(FusionProduct.Fused).Read(shown, expected);
        Assert.Equal(Strict.Finite(expected), sink.Image.Values);
        Assert.Equal(expected.Length, sink.Windows.Sum(window => window.PixelCount));
        Assert.All(sink.Windows, window => Assert.Equal((window.Row / 16, window.Column / 32), ((window.EndRow - 1) / 16, (window.EndColumn - 1) / 32)));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TheFineImageIsDecodedEarlyAndAFaultInThatIsLeftToTheRead(bool fails)
    {
        var fine = new Decoded(Problem.Multispectral, fails);

        Assert.Equal(Strict.Finite(Plain.ToArray()), Fusion.Fuse(Problem with { Multispectral = fine }, Options).ToArray());

        Assert.Contains(new RowChunks(fine.Shape.Extent, fine.Shape.Bands)[0], fine.Announced);
    }

    private sealed record Tiled(MemorySink Image) : ITiledSink
    {
        public (int Rows, int Columns) Tile => (16, 32);

        public ConcurrentBag<RasterWindow> Windows { get; } = [];

        public void Write(RasterWindow window, int band, ReadOnlySpan<float> values)
        {
            Windows.Add(window);
            Image.Write(window, band, values);
        }
    }

    private sealed record Decoded(IRasterSource Image, bool Fails) : IRasterSource, IDecodesAhead
    {
        public RasterShape Shape => Image.Shape;

        public ConcurrentBag<RasterWindow> Announced { get; } = [];

        public void Read(RasterWindow window, Span<float> destination) => Image.Read(window, destination);

        public void Announce(RasterWindow window, Reads reads)
        {
            Announced.Add(window);
            if (Fails)
            {
                throw new IOException("The disk was away for a moment.");
            }
        }
    }
}
