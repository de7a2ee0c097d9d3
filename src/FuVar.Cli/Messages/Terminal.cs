using System.Text.Json.Nodes;
using FuVar.Runs.Reports;

namespace FuVar.Cli.Messages;

/// <summary>What a command has of the outside world besides files.</summary>
/// <param name="Out">Results.</param>
/// <param name="Error">Messages and progress.</param>
/// <param name="IsInteractive">Whether a person is watching <paramref name="Error"/>, rather than a log.</param>
/// <param name="Cancellation">Set by Ctrl-C or SIGTERM.</param>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool IsInteractive, CancellationToken Cancellation)
{
    public CancellationToken Cancellation { get; set; } = Cancellation;

    public bool IsVerbose { get; set; }

    /// <summary>Whether a program reads <see cref="Error"/>, as one JSON object a line. docs/messages.md lists the fields.</summary>
    public bool IsJson { get; set; }

    /// <summary>Text from files must not drive the terminal.</summary>
    public static string Printable(string text) => string.Concat(text.Select(letter => char.IsControl(letter) && letter != '\n' ? ' ' : letter));

    public void Say(string message) => Write("summary", "", message);

    public void Note(string message) => Write("note", "note: ", message);

    /// <summary>A note that every run has, and that the summary stands for.</summary>
    public void Detail(string message)
    {
        if (IsVerbose)
        {
            Note(message);
        }
    }

    public void Warn(string message)
    {
        if (IsJson)
        {
            (string text, string? code) = WarningCode.Split(message);
            Send(new JsonObject { ["type"] = "warning", ["text"] = text, ["code"] = code });
        }
        else
        {
            Write("warning", "warning: ", message);
        }
    }

    public void Fail(string message) => Write("error", "error: ", message);

    public void Send(JsonObject message) => Error.WriteLine(message.ToJsonString());

    private void Write(string type, string prefix, string message)
    {
        if (IsJson)
        {
            Send(new JsonObject { ["type"] = type, ["text"] = message });
        }
        else
        {
            Error.WriteLine(prefix + Printable(message));
        }
    }
}
