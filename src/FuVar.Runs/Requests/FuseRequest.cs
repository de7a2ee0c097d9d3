using FuVar.IO;
using FuVar.Runs.Requests;

namespace FuVar.Runs;

/// <summary>All that decides a fusion's files, as plain data. The machine's share is apart, in <see cref="RunOptions"/>.</summary>
/// <param name="Inputs">What to fuse.</param>
/// <param name="Outputs">What to write.</param>
[method: System.Text.Json.Serialization.JsonConstructor]
public sealed record FuseRequest(InputRequest Inputs, OutputRequest Outputs)
{
    /// <summary>Fuses two files or delivered products to a third, with every default.</summary>
    public FuseRequest(string hyperspectral, string multispectral, string output)
        : this(new InputRequest(new ImageInput(hyperspectral), new ImageInput(multispectral)), new OutputRequest(output))
    {
    }

    /// <summary>A request that names no file yet, to be filled in by <see cref="With"/> or by a manifest.</summary>
    public static FuseRequest Empty { get; } = new(new InputRequest(new ImageInput(), new ImageInput()), new OutputRequest(""));

    /// <summary>The method and its parameters. Backend, threads and memory are set in <see cref="RunOptions"/>, and refused here.</summary>
    public FusionOptions Method { get; init; } = new();

    /// <summary>The machine's flags that <see cref="With"/> was given. A run's own options come before them, and they are not stored.</summary>
    internal RunOptions Machine { get; init; } = new();

    /// <summary>Reads what <see cref="ToJson"/> writes, or one flat object whose names and values are those of <see cref="With"/>.</summary>
    /// <exception cref="FusionInputException">The text is neither, or holds an unknown name or an unusable value.</exception>
    public static FuseRequest FromJson(string json) => RequestJson.Parse(json);

    /// <summary>Sets one option by the name and in the words of the command's flag, as in <c>With("ms-mask", "clouds.tif")</c>.</summary>
    /// <remarks>The machine's flags, such as <c>threads</c> and <c>resume</c>, hold wherever the run's <see cref="RunOptions"/> leave them out.</remarks>
    /// <param name="name">With or without the leading dashes, and with dashes or underscores.</param>
    /// <param name="values">One; several for a list of files; none, <c>true</c> or <c>false</c> for a switch.</param>
    /// <exception cref="FusionInputException">The name is unknown, or the value is not of its kind.</exception>
    public FuseRequest With(string name, params IReadOnlyList<string> values) => Settings.Named(name).Apply(this, values);

    /// <summary>The request as a job stores it.</summary>
    public string ToJson() => RequestJson.ToNode(this).ToJsonString();

    internal FuseRequest AsVersion1() => this with { Inputs = Inputs with { OpensAsVersion1 = true } };

    /// <summary>A note where the solver's parameters are given to a run none of whose outputs the solver makes.</summary>
    internal IEnumerable<string> IdleParameters()
    {
        double?[] given =
            [Method.LambdaA, Method.Lambda1, Method.Lambda2, Method.Anchor, Method.Rho, Method.OuterIterations, Method.InnerIterations, Method.Tolerance];
        bool tuned = given.Any(value => value is not null) || Method.TotalVariation != default;
        return tuned && Method.Method == FusionMethod.FuVar && Outputs is { Abundances: null, Scaling: null }
            ? ["With the default method, the solver's weights, norm and iterations shape only the abundances and Ψ, and not the fused cube."]
            : [];
    }

    /// <summary>Refuses a request that no run could meet, whatever its files hold.</summary>
    internal void RequireComplete()
    {
        string? fault = Inputs.Hyperspectral.Paths.Count == 0 ? $"'{Caller.Names("--hs", "hs")}' is required: it names the hyperspectral image."
            : Inputs.Multispectral.Paths.Count == 0 ? $"'{Caller.Names("--ms", "ms")}' is required: it names the multispectral image."
            : Outputs.Fused.Length == 0 ? $"'{Caller.Names("--output", "output")}' is required: it names the fused cube."
            : Outputs.Asked().FirstOrDefault(output => output.Kind.Image is not null && OutputRequest.IsTable(output.Path) == (Inputs.Points is null))
                is (not null, string misnamed) ? TableFault(misnamed)
            : Method.Threads is not null || Method.MaxMemoryBytes is not null || Method.Backend != ComputeBackend.Managed
                ? "A request holds no backend, threads or memory limit. Set them in RunOptions."
            : null;
        if (fault is not null)
        {
            throw new FusionInputException(fault);
        }

        Outputs.RequireStepHasType();
    }

    private string TableFault(string output) => Inputs.Points is null
        ? $"{output}: a table of spectra needs {Caller.Names("--points", "Points")}. For a cube, use .img, .tif or .vrt."
        : $"{Caller.Names("--points", "Points")} writes a table in place of each image, so every such output must be a file that ends in .csv.";
}
