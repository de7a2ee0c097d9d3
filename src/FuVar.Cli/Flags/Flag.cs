using System.CommandLine;
using FuVar.Runs.Requests;

namespace FuVar.Cli.Flags;

/// <summary>Makes options whose values read the same in every locale, and whose errors name the flag.</summary>
internal static class Flag
{
    public static Option<string?> Text(string name, string value, string description) => new(name) { HelpName = value, Description = description };

    public static Option<bool> Switch(string name, string description) => new(name) { Description = description };

    public static Option<bool> Overwrite() => Switch("--overwrite", "Replace outputs that exist.");

    public static Option<int?> Integer(string name, string description) => Of(name, ValueKind.Integer, description);

    public static Option<double?> Number(string name, string description) => Of(name, ValueKind.Number, description);

    /// <summary>One of some words, in any letter case.</summary>
    public static Option<string?> Choice(string name, IReadOnlyList<string> words, string description) => Of(name, ValueKind.Choice(words), description);

    /// <summary>An option whose parser returns null for text that is not what is expected.</summary>
    public static Option<T?> Parsed<T>(string name, string value, string description, string expected, Func<string, T?> parse) =>
        Of(name, ValueKind.One(value, expected, parse), description);

    public static Option<T> Of<T>(string name, ValueKind<T> kind, string description) => new(name)
    {
        HelpName = kind.Label,
        Description = description,
        Arity = kind.TakesMany ? ArgumentArity.OneOrMore : ArgumentArity.ExactlyOne,
        AllowMultipleArgumentsPerToken = kind.TakesMany,
        CustomParser = result =>
        {
            string[] values = [.. result.Tokens.Select(token => token.Value)];
            T parsed = kind.Parse(values);
            if (parsed is null)
            {
                result.AddError(kind.Refusal(name, values));
            }

            return parsed;
        },
    };

    public static void AddAll(this Command command, IEnumerable<Option> options)
    {
        foreach (Option option in options)
        {
            command.Add(option);
        }
    }
}
