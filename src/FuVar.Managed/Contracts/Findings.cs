namespace FuVar;

/// <summary>What a fit found out about its inputs, as sentences for the user. A warning means that the result may be poor.</summary>
internal sealed class Findings
{
    public List<string> Notes { get; } = [];

    public List<string> Warnings { get; } = [];
}
