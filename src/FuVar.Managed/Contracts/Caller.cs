namespace FuVar;

/// <summary>How the reader of a message sets an option.</summary>
internal enum Spelling
{
    /// <summary>A .NET program: <c>MaxShift</c>.</summary>
    Properties,

    /// <summary>The command: <c>--max-shift</c>.</summary>
    Flags,

    /// <summary>The C interface and Python: <c>max_shift</c>.</summary>
    Keywords,
}

/// <summary>Lets a message name a setting as its reader knows it.</summary>
internal static class Caller
{
    private static readonly AsyncLocal<Spelling> Current = new();

    /// <summary>A host sets this before it calls a library. It flows to tasks, but not to a fusion's worker threads.</summary>
    public static Spelling Spelling
    {
        get => Current.Value;
        set => Current.Value = value;
    }

    /// <param name="flags">The words for the command, which hold none of the user's text. Keywords are its flags, spelt as identifiers.</param>
    /// <param name="properties">The words for a .NET program.</param>
    public static string Names(string flags, string properties) => Spelling switch
    {
        Spelling.Flags => flags,
        Spelling.Keywords => flags.Split(' ') is [['-', '-', ..] flag, string value]
            ? $"{Keyword(flag)}={value}"
            : string.Join(' ', flags.Split(' ').Select(Keyword)),
        _ => properties,
    };

    private static string Keyword(string word) => word.StartsWith("--", StringComparison.Ordinal) ? word[2..].Replace('-', '_') : word;
}
