using System.Runtime.InteropServices;
using FuVar.Native;
using FuVar.Simulation;

namespace FuVar.Tests.Embedding;

/// <summary>Small, quick fusions that take the same paths as large ones.</summary>
internal static class Fusions
{
    public const int Bands = 32;

    /// <summary>Each method that can be tiled, in one tile and in several.</summary>
    public static FusionOptions[] Variants(string backend, int threads = 2) =>
    [
        .. from method in new[] { FusionMethod.FuVar, FusionMethod.FuVarPaper, FusionMethod.Guided }
           from tile in new int?[] { null, 24 }
           select new FusionOptions { Method = method, TileSize = tile, OuterIterations = 3, InnerIterations = 3,
               Threads = threads, Backend = NativeBackends.Load(backend) },
    ];

    public static string Name(FusionOptions options) => $"{options.Method} in {(options.TileSize is null ? "one tile" : "tiles")}";

    public static FusionProduct[] Products(FusionOptions options) =>
        [.. Enum.GetValues<FusionProduct>().Where(product => SceneModel.Gives(options.Method, product))];

    public static FusionProblem Pair(int seed, int materials = 3, int rows = 48, int columns = 42, int bands = Bands) =>
        SyntheticScene.Create(rows, columns, bands, new SimulationOptions { Ratio = 3, MultispectralBands = 4, Seed = seed }, materials).Problem;

    public static FusionProblem WithUnknownSensors(this FusionProblem problem) => problem with { PointSpread = null, Response = default };

    /// <summary>A hole in each image, and a hyperspectral band that is wholly missing.</summary>
    public static FusionProblem WithGaps(this FusionProblem problem) => problem with
    {
        Hyperspectral = Blank(problem.Hyperspectral, (band, row, column) => band == 5 || (row is 2 or 3 && column < 3)),
        Multispectral = Blank(problem.Multispectral, (_, row, column) => row is > 12 and < 22 && column is > 10 and < 19),
    };

    public static Cube Blank(IRasterSource source, Func<int, int, int, bool> isMissing)
    {
        (int rows, int columns, int bands) = source.Shape;
        float[] values =
            [.. Cube.Load(source).Values.ToArray().Select((value, i) => isMissing(i / columns / rows, i / columns % rows, i % columns) ? float.NaN : value)];
        return new Cube(values, rows, columns, bands);
    }

    public static bool SameBits(ReadOnlySpan<float> expected, ReadOnlySpan<float> actual) =>
        2 * expected.ToArray().Count(float.IsFinite) > expected.Length && MemoryMarshal.AsBytes(expected).SequenceEqual(MemoryMarshal.AsBytes(actual));

    /// <summary>The problem with a call before each read of its fine image, on whichever thread reads.</summary>
    public static FusionProblem OnRead(this FusionProblem problem, Action action) =>
        problem with { Multispectral = new WatchedSource(problem.Multispectral, action) };

    private sealed class WatchedSource(IRasterSource source, Action action) : IRasterSource
    {
        public RasterShape Shape => source.Shape;

        public void Read(RasterWindow window, Span<float> destination)
        {
            action();
            source.Read(window, destination);
        }
    }
}

/// <summary>Unlike <see cref="Progress{T}"/>, it calls at once and allocates nothing.</summary>
internal sealed class DirectProgress(Action<FusionProgress> report) : IProgress<FusionProgress>
{
    public void Report(FusionProgress value) => report(value);
}
