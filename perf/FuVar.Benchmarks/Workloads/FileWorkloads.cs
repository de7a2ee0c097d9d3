using System.Runtime.CompilerServices;
using FuVar.IO;

namespace FuVar.Benchmarks.Workloads;

/// <summary>Opening a cube of 16-bit integers and reading all of it, a strip at a time.</summary>
internal static class FileWorkloads
{
    private const int StripRows = 32;

    // Reflectance as the agencies store it.
    private const double Step = 1e-4;

    public static IEnumerable<Workload> All =>
    [
        new("decoding/envi", fixture => Read(fixture, "cube.img", Save)) { MayAllocate = true },
        new("decoding/deflate", fixture => Read(fixture, "cube.tif", SaveDeflated)) { MayAllocate = true },
    ];

    // The first process stores the file, so a revision that cannot write it still reads it.
    private static Action Read(Fixture fixture, string name, Action<string, IRasterSource> save)
    {
        string path = Path.Combine(fixture.SceneFolder ?? fixture.Own(new TemporaryFolder()).Path, name);
        if (!File.Exists(path))
        {
            save(path, GeneratedScene.Large.Reference(fixture));
        }

        float[] strip = [];
        return () =>
        {
            using RasterFile file = RasterFile.Open(path);
            (int rows, int columns, int bands) = file.Shape;
            Array.Resize(ref strip, StripRows * columns * bands);
            for (int row = 0; row + StripRows <= rows; row += StripRows)
            {
                file.Read(new RasterWindow(row, 0, StripRows, columns), strip);
            }
        };
    }

    private static void Save(string path, IRasterSource cube) => RasterWriter.Save(path, cube, options: new() { Int16Scale = Step });

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void SaveDeflated(string path, IRasterSource cube) =>
        RasterWriter.Save(path, cube, options: new() { Int16Scale = Step, Compression = RasterCompression.Deflate });

    private sealed class TemporaryFolder : IDisposable
    {
        public string Path { get; } = Directory.CreateTempSubdirectory("fuvar-bench-").FullName;

        public void Dispose() => Directory.Delete(Path, recursive: true);
    }
}
