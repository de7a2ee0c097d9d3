using System.CommandLine;
using System.ComponentModel;
using System.Runtime.InteropServices;
using FuVar.Cli.Commands;
using FuVar.Cli.Startup;
using FuVar.Runs.Requests;

namespace FuVar.Cli;

internal static class Program
{
    public static RootCommand CreateRoot(Terminal terminal) => new("Fuses a hyperspectral image with a finer multispectral one of another date.")
    {
        FuseCommand.Create(terminal).WithMessageFlags(),
        AssessCommand.Create(terminal).WithMessageFlags(),
        ExpandCommand.Create(terminal).WithMessageFlags(),
        JobCommands.CreatePlan(terminal).WithMessageFlags(),
        JobCommands.CreateWork(terminal).WithMessageFlags(),
        JobCommands.CreateAssemble(terminal).WithMessageFlags(),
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
        Caller.Spelling = Spelling.Flags;
        using var interruption = CancellationTokenSource.CreateLinkedTokenSource(terminal.Cancellation);
        try
        {
            // A file name may start with @, so that does not mean a file of arguments.
            ParseResult parsed = CreateRoot(terminal).Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
            MessageFlags.Apply(parsed, terminal, interruption);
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
            Caller.Spelling = Spelling.Properties;
        }
    }

    internal static int Main(string[] args)
    {
        ProcessSetup.SpareThreadsAndAddresses();
        using var interruption = new CancellationTokenSource();
        List<PosixSignalRegistration> signals;
        try
        {
            signals = ProcessSetup.CatchSignals(interruption);
        }
        catch (Exception error) when (error is TypeInitializationException or Win32Exception && !OperatingSystem.IsWindows())
        {
            ProcessSetup.WriteLastWords("The system refuses this process a thread. Raise ulimit -u or ulimit -v, or run it in a batch job.");
            return ExitCode.Failed;
        }

        // Windows' shells leave wildcards to the program.
        int exitCode = Run(OperatingSystem.IsWindows() ? [.. args.SelectMany(Wildcards.Expand)] : args, ProcessSetup.OpenTerminal(interruption.Token));
        signals.ForEach(signal => signal.Dispose());
        return exitCode;
    }
}
