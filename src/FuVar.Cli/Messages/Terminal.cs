namespace FuVar.Cli.Messages;

/// <summary>What a command has of the outside world besides files.</summary>
/// <param name="Out">Results.</param>
/// <param name="Error">Messages and progress.</param>
/// <param name="IsInteractive">Whether a person is watching <paramref name="Error"/>, rather than a log.</param>
/// <param name="Cancellation">Set by Ctrl-C or SIGTERM.</param>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool IsInteractive, CancellationToken Cancellation)
{
    public void Say(string message) => Error.WriteLine(Printable(message));

    public void Note(string message) => Error.WriteLine($"note: {Printable(message)}");

    public void Warn(string message) => Error.WriteLine($"warning: {Printable(message)}");

    public void Fail(string message) => Error.WriteLine($"error: {Printable(message)}");

    /// <summary>Text from files must not drive the terminal.</summary>
    public static string Printable(string text) => string.Concat(text.Select(letter => char.IsControl(letter) && letter != '\n' ? ' ' : letter));
}
