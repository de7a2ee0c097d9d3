using System.CommandLine;

namespace FuVar.Cli.Messages;

internal static class ExitCode
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int BadInput = 2;
    public const int Interrupted = 130;
}

/// <summary>Turns whatever went wrong into one message and an exit code.</summary>
internal static class Failures
{
    public static int ReportUsage(ParseResult parsed, Terminal terminal)
    {
        string command = parsed.CommandResult.Command is RootCommand ? "fuvar" : $"fuvar {parsed.CommandResult.Command.Name}";
        string cause = parsed.UnmatchedTokens is [string unknown, ..]
            ? $"'{unknown}' is not known to {command}."
            : string.Join(' ', parsed.Errors.Select(error => error.Message).Distinct());
        terminal.Fail($"{cause.ReplaceLineEndings(" ")} See '{command} --help'.");
        return ExitCode.BadInput;
    }

    /// <param name="error">What went wrong.</param>
    /// <param name="terminal">Where to say it.</param>
    /// <param name="place">Starts the message.</param>
    public static int Report(Exception error, Terminal terminal, string place = "")
    {
        if (error is AggregateException { InnerException: { } first })
        {
            return Report(first, terminal, place);
        }

        if (error is OperationCanceledException)
        {
            terminal.Say("Interrupted.");
            return ExitCode.Interrupted;
        }

        bool expected = error is FusionInputException or IOException or UnauthorizedAccessException;
        terminal.Fail(place + (
            Environment.GetEnvironmentVariable("FUVAR_TRACE") == "1" ? error.ToString()
            : expected ? error.Message
            : error is OutOfMemoryException ? "The system refused memory or a thread. Set a lower --max-memory or --threads, or raise ulimit -v or ulimit -u."
            : $"{error.Message} ({error.GetType().Name}; set FUVAR_TRACE=1 to see where it arose.)"));
        return error is FusionInputException ? ExitCode.BadInput : ExitCode.Failed;
    }
}
