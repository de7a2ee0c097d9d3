using System.CommandLine;
using System.Runtime.InteropServices;
using FuVar.Cli.Commands;

namespace FuVar.Cli;

internal static class Program
{
    public static RootCommand CreateRoot(Terminal terminal) => new("Fuses a hyperspectral image with a finer multispectral one of another date.")
    {
        FuseCommand.Create(terminal),
        JobCommands.CreatePlan(terminal),
        JobCommands.CreateWork(terminal),
        JobCommands.CreateAssemble(terminal),
        SubmitCommand.Create(terminal),
        DemoCommand.Create(terminal),
        EvaluateCommand.Create(terminal),
        CompareCommand.Create(terminal),
        SimulateCommand.Create(terminal),
        PreviewCommand.Create(terminal),
        InfoCommand.Create(terminal),
        DoctorCommand.Create(terminal),
    };

    /// <summary>Runs a command line and returns its exit code. No exception leaves it.</summary>
    public static int Run(string[] args, Terminal terminal)
    {
        Caller.IsCommand = true;
        try
        {
            // A file name may start with @, so that does not mean a file of arguments.
            ParseResult parsed = CreateRoot(terminal).Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
            return parsed.Errors.Count > 0
                ? Failures.ReportUsage(parsed, terminal)
                : parsed.Invoke(new InvocationConfiguration { Output = terminal.Out, Error = terminal.Error, EnableDefaultExceptionHandler = false });
        }
        catch (Exception error)
        {
            return Failures.Report(error, terminal);
        }
        finally
        {
            Caller.IsCommand = false;
        }
    }

    internal static int Main(string[] args)
    {
        using var interruption = new CancellationTokenSource();

        // The first signal lets the command remove its partial files; a second ends the process at once.
        void Interrupt(PosixSignalContext signal)
        {
            signal.Cancel = !interruption.IsCancellationRequested;
            interruption.Cancel();
        }

        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
        using var hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, Interrupt);

        // Passing a file size limit (SIGXFSZ) then fails the write, as a full disk does, instead of killing the process.
        using PosixSignalRegistration? sizeLimit = OperatingSystem.IsWindows() ? null : PosixSignalRegistration.Create((PosixSignal)25, signal => signal.Cancel = true);
        return Run(args, new Terminal(Console.Out, Console.Error, !Console.IsErrorRedirected, interruption.Token));
    }
}
