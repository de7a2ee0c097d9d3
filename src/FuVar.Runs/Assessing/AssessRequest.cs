using FuVar.Runs.Requests;

namespace FuVar.Runs;

/// <summary>A pair to assess, named as for a fusion.</summary>
/// <param name="Inputs">The files.</param>
public sealed record AssessRequest(InputRequest Inputs)
{
    /// <summary>Assesses two files or delivered products, with every default.</summary>
    public AssessRequest(string hyperspectral, string multispectral)
        : this(new FuseRequest(hyperspectral, multispectral, "").Inputs)
    {
    }

    /// <summary>A request that names no file yet, to be filled in by <see cref="With"/>.</summary>
    public static AssessRequest Empty { get; } = new(FuseRequest.Empty.Inputs);

    /// <summary>The fusion to be judged. Backend, threads and memory are set in <see cref="RunOptions"/>.</summary>
    public FusionOptions Method { get; init; } = new();

    /// <summary>Methods to score beside it, at their defaults.</summary>
    public IReadOnlyList<FusionMethod> OtherMethods { get; init; } = [];

    /// <summary>The HTML file to write, if any.</summary>
    public string? Page { get; init; }

    /// <summary>Whether the page may replace a file.</summary>
    public bool Overwrite { get; init; }

    internal RunOptions Machine { get; init; } = new();

    internal FuseRequest AsFusion => FuseRequest.Empty with { Inputs = Inputs, Method = Method, Machine = Machine };

    /// <summary>As <see cref="FuseRequest.With"/>, for inputs and method, and for <c>methods</c>, <c>output</c> (the page) and <c>overwrite</c>.</summary>
    /// <exception cref="FusionInputException">The name is unknown, or the value is not of its kind.</exception>
    public AssessRequest With(string name, params IReadOnlyList<string> values)
    {
        ArgumentNullException.ThrowIfNull(name);
        if (Setting.FlagOf(name) == "--methods")
        {
            return this with { OtherMethods = Assessing.MethodList.Parse(string.Join(',', values)) };
        }

        Setting setting = Settings.Named(name);
        FuseRequest set = setting.Apply(AsFusion, values);
        return setting.Flag switch
        {
            "--output" => this with { Page = set.Outputs.Fused },
            "--overwrite" => this with { Overwrite = set.Outputs.Overwrite },
            _ when Settings.Outputs.Contains(setting) =>
                throw new FusionInputException($"'{name}' is about the files of a fusion, and an assessment writes none."),
            _ => this with { Inputs = set.Inputs, Method = set.Method, Machine = set.Machine },
        };
    }
}
