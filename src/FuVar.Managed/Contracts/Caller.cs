namespace FuVar;

/// <summary>Lets a message name a setting as its reader knows it: by its flag in the command, by its property in a program.</summary>
internal static class Caller
{
    private static readonly AsyncLocal<bool> Command = new();

    /// <summary>The command sets this before it calls a library. It flows to tasks, but not to a fusion's worker threads.</summary>
    public static bool IsCommand
    {
        get => Command.Value;
        set => Command.Value = value;
    }

    public static string Names(string flag, string property) => IsCommand ? flag : property;
}
