using System.CommandLine;

namespace FuVar.Cli.Tests.Promises;

/// <summary>Scripts depend on every line of command-line.txt, so lines may be added to it but never changed or removed.</summary>
public sealed class CommandLineSnapshotTests
{
    [Fact]
    public void CommandsAndFlagsAreThoseInTheSnapshot()
    {
        string[] promised = File.ReadAllLines(Path.Join(SharedData.RepositoryRoot, "tests", "FuVar.Cli.Tests", "Promises", "command-line.txt"));
        RootCommand root = Program.CreateRoot(new Terminal(TextWriter.Null, TextWriter.Null, IsInteractive: false, CancellationToken.None));
        string[] actual = [.. root.Subcommands.SelectMany(Describe)];
        string[] gone = [.. promised.Where(line => !actual.Contains(line) && !actual.Contains(Widened(line)))];
        Assert.True(gone.Length == 0, $"These were promised and are gone:\n{string.Join('\n', gone)}");
        Assert.False(actual.Except(promised).Any(), $"Add these to the snapshot:\n{string.Join('\n', actual.Except(promised))}");
    }

    // A flag that is no longer required, or takes several values or any text, still takes every command line that it took.
    private static string Widened(string line) => line.EndsWith(" required", StringComparison.Ordinal)
        ? line[..line.LastIndexOf(' ')]
        : line.Replace("String 1..1", "String[] 1..n", StringComparison.Ordinal)
            .Replace("Double 1..1", "String 1..1", StringComparison.Ordinal);

    private static IEnumerable<string> Describe(Command command) =>
    [
        command.Name,
        .. command.Arguments.Select((argument, place) => $"{command.Name} argument {place + 1} {Values(argument.Arity, argument.ValueType)}"),
        .. command.Options.SelectMany(option => option.Aliases.Prepend(option.Name).Select(name =>
            $"{command.Name} {name} {Values(option.Arity, option.ValueType)}{(option.Required ? " required" : "")}")),
        .. command.Options.Where(option => option.HelpName?.Contains('|', StringComparison.Ordinal) == true).SelectMany(option =>
            option.HelpName!.Split('|').Select(choice => $"{command.Name} {option.Name} takes {choice}")),
    ];

    private static string Values(ArgumentArity arity, Type type) =>
        $"{(Nullable.GetUnderlyingType(type) ?? type).Name} "
        + $"{arity.MinimumNumberOfValues}..{(arity.MaximumNumberOfValues > 99 ? "n" : arity.MaximumNumberOfValues)}";
}
