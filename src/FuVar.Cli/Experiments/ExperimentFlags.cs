using System.CommandLine;
using FuVar.Cli.Flags;
using FuVar.Native;

namespace FuVar.Cli.Experiments;

/// <summary>The flags of an experiment's fusions. Everything else is left at each method's default.</summary>
internal sealed class ExperimentFlags(string seedDescription)
{
    private readonly Option<string?> _backend = Flag.Choice("--backend", NativeBackends.Names, "The numerical library; auto is managed, which needs none.");
    private readonly Option<int?> _threads = Flag.Integer("--threads", "The most threads; one per processor if left out.");
    private readonly Option<int?> _seed = Flag.Integer("--seed", seedDescription);

    public IEnumerable<Option> Options => [_backend, _threads, _seed];

    public FusionOptions Read(ParseResult parsed) =>
        new() { Backend = NativeBackends.Load(parsed.GetValue(_backend) ?? "auto"), Threads = parsed.GetValue(_threads), Seed = parsed.GetValue(_seed) ?? 0 };
}
