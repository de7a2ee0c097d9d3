using System.CommandLine;
using FuVar.Runs.Requests;

namespace FuVar.Cli.Flags;

/// <summary>Some of a request's settings, as flags.</summary>
internal sealed class SettingFlags(IEnumerable<Setting> settings)
{
    private readonly (Setting Setting, Option Option)[] _flags = [.. settings.Select(setting => (setting, OptionOf(setting)))];

    public IEnumerable<Option> Options => _flags.Select(flag => flag.Option);

    /// <summary>The settings that the command line gives, each with its text.</summary>
    public IEnumerable<(Setting Setting, string[] Values)> Given(ParseResult parsed)
    {
        foreach ((Setting setting, Option option) in _flags)
        {
            if (parsed.GetResult(option) is { Implicit: false } result)
            {
                string[] values = [.. result.Tokens.Select(token => token.Value)];

                // A list of files would otherwise swallow a misspelt flag.
                yield return setting.Kind.TakesMany && values.FirstOrDefault(IsFlag) is { } unknown
                    ? throw new FusionInputException($"'{unknown}' is not a known option. See 'fuvar {parsed.CommandResult.Command.Name} --help'.")
                    : (setting, values);
            }
        }
    }

    public FuseRequest Apply(FuseRequest request, ParseResult parsed) =>
        Given(parsed).Aggregate(request, (before, given) => given.Setting.Apply(before, given.Values));

    private static bool IsFlag(string word) => word.StartsWith("--", StringComparison.Ordinal) && !Path.Exists(word);

    private static Option OptionOf(Setting setting)
    {
        Option option = setting.Kind switch
        {
            ValueKind<bool?> => Flag.Switch(setting.Flag, setting.Help),
            ValueKind<int?> kind => Flag.Of(setting.Flag, kind, setting.Help),
            ValueKind<long?> kind => Flag.Of(setting.Flag, kind, setting.Help),
            ValueKind<int[]?> kind => Flag.Of(setting.Flag, kind, setting.Help),
            ValueKind<double?> kind => Flag.Of(setting.Flag, kind, setting.Help),
            ValueKind<double[]?> kind => Flag.Of(setting.Flag, kind, setting.Help),
            ValueKind<string[]?> kind => Flag.Of(setting.Flag, kind, setting.Help),
            var kind => Flag.Of(setting.Flag, (ValueKind<string?>)kind, setting.Help),
        };
        option.Required = setting.Flag is "--hs" or "--ms" or "--output";
        if (setting.Flag == "--output")
        {
            option.Aliases.Add("-o");
        }

        return option;
    }
}
