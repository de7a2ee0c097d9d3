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
        string cause = parsed.UnmatchedTokens is [string unknown, ..] ? $"'{unknown}' is not known to {command}." : string.Join(' ', parsed.Errors.Select(error => error.Message).Distinct());
        terminal.Fail($"{cause.ReplaceLineEndings(" ")} See '{command} --help'.");
        return ExitCode.BadInput;
    }

    public static int Report(Exception error, Terminal terminal)
    {
        if (error is AggregateException { InnerException: { } first })
        {
            return Report(first, terminal);
        }

        if (error is OperationCanceledException)
        {
            terminal.Error.WriteLine("Interrupted.");
            return ExitCode.Interrupted;
        }

        bool expected = error is FusionInputException or IOException or UnauthorizedAccessException;
        terminal.Fail(
            Environment.GetEnvironmentVariable("FUVAR_TRACE") == "1" ? error.ToString()
            : expected ? error.Message
            : error is OutOfMemoryException ? "The machine ran out of memory; set a lower --max-memory."
            : $"{error.Message} ({error.GetType().Name}; set FUVAR_TRACE=1 to see where it arose.)");
        return error is FusionInputException ? ExitCode.BadInput : ExitCode.Failed;
    }
}
