using System.CommandLine;
using FuVar.Cli.Flags;
using FuVar.Runs.Requests;

namespace FuVar.Cli.Slurm;

/// <summary>One pair's flags for <c>fuvar plan</c>, and the request that they parse to.</summary>
/// <param name="Origin">The manifest's line; empty without a manifest.</param>
/// <param name="Words">The flags and their values, with full paths.</param>
/// <param name="Request">What they ask for.</param>
internal sealed record PairArguments(string Origin, IReadOnlyList<string> Words, FuseRequest Request)
{
    /// <summary>The pair that the command line names.</summary>
    public static PairArguments Of(RequestFlags flags, ParseResult parsed) => Of("", Given(flags, parsed));

    /// <summary>Each of a manifest's pairs, whose cells take the place of the same flags.</summary>
    public static List<PairArguments> OfManifest(string manifest, RequestFlags flags, ParseResult parsed) =>
    [
        .. Manifest.Read(manifest, flags.Read(parsed)).Select(pair =>
        {
            Dictionary<string, string[]> values = Given(flags, parsed);
            pair.Cells.ToList().ForEach(column => values[column.Key] = [.. column]);
            return Of(pair.Origin, values);
        }),
    ];

    private static Dictionary<string, string[]> Given(RequestFlags flags, ParseResult parsed) => flags.Given(parsed).ToDictionary(
        given => given.Setting.Flag, given => given.Values.Select(value => given.Setting.InFull(value, Environment.CurrentDirectory)).ToArray());

    private static PairArguments Of(string origin, Dictionary<string, string[]> values)
    {
        string[] given = [.. Settings.All.Select(setting => setting.Flag).Where(values.ContainsKey)];
        return new PairArguments(
            origin,
            [.. given.SelectMany(flag => values[flag] is [] ? [flag] : values[flag].SelectMany(value => new[] { flag, value }))],
            given.Aggregate(FuseRequest.Empty, (request, flag) => request.With(flag, values[flag])));
    }
}
