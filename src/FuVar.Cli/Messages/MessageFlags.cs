using System.CommandLine;

namespace FuVar.Cli.Messages;

/// <summary>The flags that say how a run speaks, and how a program that started it stops it.</summary>
internal static class MessageFlags
{
    private const string Verbose = "--verbose", Json = "--json-messages", CancelOnEof = "--cancel-on-eof";

    public static Command WithMessageFlags(this Command command)
    {
        command.Add(new Option<bool>(Verbose) { Description = "Print every note of the report, such as the estimated PSF." });
        command.Add(new Option<bool>(Json) { Description = "Write progress and messages to standard error as one JSON object a line." });
        command.Add(new Option<bool>(CancelOnEof) { Description = "Stop as for Ctrl-C when standard input closes." });
        return command;
    }

    /// <summary>Sets the terminal up, even for a command line with errors, which are then told in the same form.</summary>
    public static void Apply(ParseResult parsed, Terminal terminal, CancellationTokenSource interruption)
    {
        bool IsOn(string flag) => parsed.CommandResult.Children.OfType<System.CommandLine.Parsing.OptionResult>()
            .Any(given => given.Option.Name == flag && !given.Errors.Any() && given.GetValueOrDefault<bool>());

        terminal.IsVerbose = IsOn(Verbose);
        terminal.IsJson = IsOn(Json);
        if (IsOn(CancelOnEof))
        {
            terminal.Cancellation = interruption.Token;
            new Thread(() => CancelAtEndOfInput(interruption)) { IsBackground = true }.Start();
        }
    }

    // A window on Windows can send no signal to a console program. The pipe also closes if the host crashes.
    private static void CancelAtEndOfInput(CancellationTokenSource interruption)
    {
        try
        {
            Console.OpenStandardInput().CopyTo(Stream.Null);
            interruption.Cancel();
        }
        catch (Exception error) when (error is ObjectDisposedException or IOException or UnauthorizedAccessException)
        {
            // The run has ended already, or there is no input to watch.
        }
    }
}
