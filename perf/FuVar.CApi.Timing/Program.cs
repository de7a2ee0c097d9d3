// Times libfuvar.so against the JIT-compiled library, turn by turn in one process, on folders that hold hs.img and ms.img.
using System.Diagnostics;
using System.Runtime.InteropServices;
using FuVar;
using FuVar.IO;

const int Turns = 11;
if (args is not [string libraryPath, _, ..])
{
    Console.Error.WriteLine("Usage: FuVar.CApi.Timing LIBFUVAR SCENE_FOLDER...");
    return 2;
}

nint library = NativeLibrary.Load(Path.GetFullPath(libraryPath));
FusionMethod[] methods = [FusionMethod.FuVar, FusionMethod.FuVarPaper, FusionMethod.Guided];
Console.WriteLine("| Scene | Method | JIT, ms | libfuvar, ms | Ratio |\n|---|---|---|---|---|");

// The first pass only lets the JIT reach its final code.
foreach ((int pass, string folder) in args[1..].Prepend(args[1]).Index())
{
    using RasterFile hs = RasterFile.Open(Path.Combine(folder, "hs.img")), ms = RasterFile.Open(Path.Combine(folder, "ms.img"));
    foreach (FusionMethod method in methods)
    {
        (double jit, double native) = Time(Cube.Load(hs), Cube.Load(ms), method);
        if (pass > 0)
        {
            Console.WriteLine($"| {new DirectoryInfo(folder).Name} | {method} | {jit:F1} | {native:F1} | {native / jit:F2} |");
        }
    }
}

return 0;

unsafe (double Jit, double Native) Time(Cube hs, Cube ms, FusionMethod method)
{
    var create = (delegate* unmanaged<Options*, nint*, int>)NativeLibrary.GetExport(library, "fuvar_create");
    var fuse = (delegate* unmanaged<nint, Problem*, nint, nint, int>)NativeLibrary.GetExport(library, "fuvar_fuse");
    var destroy = (delegate* unmanaged<nint, int>)NativeLibrary.GetExport(library, "fuvar_destroy");
    using System.Buffers.MemoryHandle coarse = hs.Values.Pin(), fine = ms.Values.Pin();
    using var workspace = new FusionWorkspace(new FusionOptions { Method = method });
    var options = new Options(sizeof(Options), method);
    var problem = new Problem(
        sizeof(Problem), new((nint)coarse.Pointer, hs.Values.Length, hs.Shape, hs.Layout), new((nint)fine.Pointer, ms.Values.Length, ms.Shape, ms.Layout));
    nint handle;
    Check(create(&options, &handle));
    double[] jit = new double[Turns], native = new double[Turns];
    for (int turn = 0; turn < Turns; turn++)
    {
        long start = Stopwatch.GetTimestamp();
        workspace.Fuse(new FusionProblem(hs, ms));
        long middle = Stopwatch.GetTimestamp();
        Check(fuse(handle, &problem, 0, 0));
        (native[turn], jit[turn]) = (Stopwatch.GetElapsedTime(middle).TotalMilliseconds, Stopwatch.GetElapsedTime(start, middle).TotalMilliseconds);
    }

    Check(destroy(handle));
    return (jit.Order().ElementAt(Turns / 2), native.Order().ElementAt(Turns / 2));
}

static void Check(int status)
{
    if (status != 0)
    {
        throw new InvalidOperationException($"libfuvar returned status {status}.");
    }
}

// The leading members of the structs in fuvar.h. The rest take their defaults.
internal readonly record struct Options(nint Size, FusionMethod Method, int Threads = 0);

internal readonly record struct Image(nint Values, nint Count, RasterShape Shape, CubeLayout Layout);

internal readonly record struct Problem(nint Size, Image Hyperspectral, Image Multispectral);
