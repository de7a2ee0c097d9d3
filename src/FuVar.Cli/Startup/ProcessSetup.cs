using System.Runtime.InteropServices;
using System.Text;

namespace FuVar.Cli.Startup;

/// <summary>What only the owner of a process may set, and a library must leave alone.</summary>
internal static partial class ProcessSetup
{
    private const int MostArenasParameter = -8;
    private const PosixSignal FileSizeExceeded = (PosixSignal)25;

    /// <summary>Call this before any thread starts or any library loads.</summary>
    public static void SpareThreadsAndAddresses()
    {
        if (!OperatingSystem.IsLinux())
        {
            return;
        }

        // Loading OpenBLAS, also beneath GDAL, would start a thread per core that is never used, and raise SIGINT if one is refused.
        _ = SetVariable("OPENBLAS_NUM_THREADS", "1", overwrite: 1);

        // The GNU allocator reserves 64 MiB of addresses for each thread.
        if (Memory.AddressSpace.Free() is not null && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "mallopt", out _))
        {
            _ = SetAllocatorOption(MostArenasParameter, 1);
        }
    }

    /// <summary>The first signal lets the command remove its partial files; a second ends the process at once.</summary>
    public static List<PosixSignalRegistration> CatchSignals(CancellationTokenSource interruption)
    {
        void Interrupt(PosixSignalContext signal)
        {
            signal.Cancel = !interruption.IsCancellationRequested;
            interruption.Cancel();
        }

        List<PosixSignalRegistration> caught =
            [.. new[] { PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP }.Select(signal => PosixSignalRegistration.Create(signal, Interrupt))];
        if (!OperatingSystem.IsWindows())
        {
            // Passing a file size limit then fails the write, as a full disk does, instead of killing the process.
            caught.Add(PosixSignalRegistration.Create(FileSizeExceeded, signal => signal.Cancel = true));
        }

        return caught;
    }

    /// <summary>Windows' code pages lack × and Ψ, so a console gets UTF-16, which leaves its code page alone, and a pipe or file UTF-8.</summary>
    public static Terminal OpenTerminal(CancellationToken cancellation)
    {
        if (!OperatingSystem.IsWindows())
        {
            return new Terminal(Console.Out, Console.Error, !Console.IsErrorRedirected, cancellation);
        }

        Console.OutputEncoding = Encoding.Unicode;
        return new Terminal(
            Console.IsOutputRedirected ? Utf8(Console.OpenStandardOutput()) : Console.Out,
            Console.IsErrorRedirected ? Utf8(Console.OpenStandardError()) : Console.Error, !Console.IsErrorRedirected, cancellation);
    }

    /// <summary>Writes without the console class, which needs a thread of its own on Unix.</summary>
    public static void WriteLastWords(string message)
    {
        using var error = new FileStream(new Microsoft.Win32.SafeHandles.SafeFileHandle(2, ownsHandle: false), FileAccess.Write, bufferSize: 0);
        error.Write(Encoding.UTF8.GetBytes($"error: {message}\n"));
    }

    private static StreamWriter Utf8(Stream stream) => new(stream, new UTF8Encoding(encoderShouldEmitUTF8Identifier: false)) { AutoFlush = true };

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetVariable(string name, string value, int overwrite);

    [LibraryImport("libc", EntryPoint = "mallopt")]
    private static partial int SetAllocatorOption(int parameter, int value);
}
