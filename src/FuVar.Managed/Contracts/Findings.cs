namespace FuVar;

/// <summary>What a fit found out about its inputs, as sentences for the user. A warning means that the result may be poor.</summary>
internal sealed class Findings
{
    public List<string> Notes { get; } = [];

    /// <summary>Notes that nearly every fit has, such as its offset and its PSF. The command prints them only with --verbose.</summary>
    public List<string> Details { get; } = [];

    public List<string> Warnings { get; } = [];
}
