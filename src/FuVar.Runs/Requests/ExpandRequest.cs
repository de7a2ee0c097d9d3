using FuVar.IO.Text;
using FuVar.Runs.Requests;

namespace FuVar.Runs;

/// <summary>A factor file, and the ordinary cube to make of it.</summary>
/// <param name="Factors">The VRT that a fusion wrote.</param>
/// <param name="Outputs">The cube's name, bands and storage. It may name no other product.</param>
public sealed record ExpandRequest(string Factors, OutputRequest Outputs)
{
    /// <summary>Expands all of the cube to float32.</summary>
    public ExpandRequest(string factors, string output)
        : this(factors, new OutputRequest(output))
    {
    }

    /// <summary>As <see cref="InputRequest.Area"/>.</summary>
    public string? Area { get; init; }

    /// <summary>As <see cref="InputRequest.AreaCrs"/>.</summary>
    public string? AreaCrs { get; init; }

    /// <summary>As <see cref="FuseRequest.With"/>, for the flags of <c>fuvar expand</c> that describe the cube.</summary>
    /// <exception cref="FusionInputException">The name is unknown, or the value is not of its kind.</exception>
    public ExpandRequest With(string name, params IReadOnlyList<string> values)
    {
        ArgumentNullException.ThrowIfNull(name);
        Setting setting = Settings.Expanding.FirstOrDefault(known => known.Flag == Setting.FlagOf(name))
            ?? throw new FusionInputException($"'{Excerpt.Of(name)}' is not an option for expanding factors.");
        FuseRequest set = setting.Apply(new FuseRequest(FuseRequest.Empty.Inputs with { Area = Area, AreaCrs = AreaCrs }, Outputs), values);
        return this with { Outputs = set.Outputs, Area = set.Inputs.Area, AreaCrs = set.Inputs.AreaCrs };
    }
}
