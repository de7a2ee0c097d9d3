using System.Runtime.InteropServices;
using System.Text;
using FuVar.IO.Files;
using FuVar.Runs.Inputs;
using FuVar.Runs.Machine;
using FuVar.Runs.Resuming;
using Microsoft.Win32.SafeHandles;
using static System.FormattableString;

namespace FuVar.Runs.Jobs;

/// <summary>A job's solved strips, a file each, which together read as one image of factors.</summary>
internal sealed class StripStore(JobFolder job) : IRasterSource
{
    public const int HeaderBytes = 256;
    public const string DraftExtension = ".draft";

    private const string Extension = ".strip";

    private readonly int[] _firstRows = [.. Enumerable.Range(0, job.Model.StripCount).Select(strip => job.Model.GetStrip(strip).Row)];

    public RasterShape Shape { get; } = job.Model.ShapeOf(FusionProduct.Factors);

    public static void DeleteAll(string jobFolder)
    {
        Delete(jobFolder, Extension);
        Delete(jobFolder, DraftExtension);
    }

    /// <summary>Removes what killed workers left.</summary>
    public void DeleteDrafts() => Delete(job.Root, DraftExtension);

    public string PathOf(int strip) => Path.Join(job.Root, JobFolder.StripsName, Invariant($"{strip + 1:00000}{Extension}"));

    public RasterWindow WindowOf(int strip) => job.Model.GetStrip(strip);

    public int StripAt(int row) => Array.BinarySearch(_firstRows, row) is var index && index >= 0 ? index : ~index - 1;

    /// <summary>Where a band's row of the scene lies in its strip's file.</summary>
    public long OffsetOf(int strip, int band, int row) =>
        HeaderBytes + ((((long)band * WindowOf(strip).Rows) + row - WindowOf(strip).Row) * Shape.Columns * sizeof(float));

    /// <summary>The length of a strip's file without the checksum that ends it.</summary>
    public long BodyBytes(int strip) => OffsetOf(strip, Shape.Bands, WindowOf(strip).Row);

    public byte[] HeaderOf(int strip) => Encoding.ASCII.GetBytes($"{Label(strip)}{RunIdentity.ThisProgram}".PadRight(HeaderBytes)[..(HeaderBytes - 1)] + "\n");

    /// <summary>Reads a strip through, and returns the program that solved it; null if it is missing, damaged or another's.</summary>
    public string? Verify(int strip, CancellationToken cancellation)
    {
        string path = PathOf(strip);
        if (!File.Exists(path))
        {
            return null;
        }

        using SafeFileHandle file = InputFile.Open(path);
        if (RandomAccess.GetLength(file) != BodyBytes(strip) + Checksum.Digits)
        {
            return null;
        }

        Span<byte> header = stackalloc byte[HeaderBytes], checksum = stackalloc byte[Checksum.Digits];
        InputFile.ReadExactly(file, path, 0, header);
        InputFile.ReadExactly(file, path, BodyBytes(strip), checksum);
        string text = Encoding.ASCII.GetString(header);
        return text.StartsWith(Label(strip), StringComparison.Ordinal) && Ascii.Equals(checksum, Checksum.Of(file, path, BodyBytes(strip), cancellation))
            ? text[Label(strip).Length..].Trim()
            : null;
    }

    /// <summary>Gives <see cref="Verify"/> of several strips.</summary>
    public string?[] VerifyAll(IReadOnlyList<int> strips, int? threads, CancellationToken cancellation)
    {
        string?[] programs = new string?[strips.Count];
        SpareThreads.For(strips.Count, threads ?? Environment.ProcessorCount, index => programs[index] = Verify(strips[index], cancellation));
        return programs;
    }

    public void Read(RasterWindow window, Span<float> destination)
    {
        RequireWholeRows(window);
        for (int row = window.Row, rows; row < window.EndRow; row += rows)
        {
            int strip = StripAt(row);
            rows = Math.Min(window.EndRow, WindowOf(strip).EndRow) - row;
            string path = PathOf(strip);
            using SafeFileHandle file = InputFile.Open(path);
            for (int band = 0; band < Shape.Bands; band++)
            {
                Span<float> part = destination.Slice(((band * window.Rows) + row - window.Row) * Shape.Columns, rows * Shape.Columns);
                InputFile.ReadExactly(file, path, OffsetOf(strip, band, row), MemoryMarshal.AsBytes(part));
            }
        }
    }

    private static void Delete(string jobFolder, string extension) =>
        Array.ForEach(Directory.GetFiles(Path.Join(jobFolder, JobFolder.StripsName), "*" + extension), File.Delete);

    private void RequireWholeRows(RasterWindow window) => ArgumentOutOfRangeException.ThrowIfNotEqual(window.Columns, Shape.Columns, nameof(window));

    private string Label(int strip) =>
        Invariant($"fuvar-strip 1\njob {job.Id}\nstrip {strip + 1}\nrows {WindowOf(strip).Rows}\ncolumns {Shape.Columns}\nbands {Shape.Bands}\nprogram ");
}
