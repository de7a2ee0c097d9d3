namespace FuVar.Assessment;

/// <summary>Fuses samples that are already aligned, screened and sharpened. The assessed method keeps its parameters; others take their defaults.</summary>
internal sealed class TrialFusion(FittedPair pair, FusionOptions options)
{
    private readonly List<string> _notes = [];

    /// <summary>Why some trials gave no result.</summary>
    public IEnumerable<string> Notes => _notes.Distinct();

    /// <summary>Null if the samples hold too little for the method.</summary>
    public Cube? Run(FusionMethod method, FusionProblem samples)
    {
        FusionProblem problem = samples with
        {
            Response = pair.Response,
            Wavelengths = pair.Wavelengths,
            BandResolutions = Enumerable.Repeat(1.0, samples.Multispectral.Shape.Bands).ToArray(),
        };
        FusionOptions chosen = method == options.Method
            ? options
            : new() { Method = method, Seed = options.Seed, Backend = options.Backend, Threads = options.Threads, MaxMemoryBytes = options.MaxMemoryBytes };
        try
        {
            return Cube.Load(Fusion.Fuse(problem, chosen with { MaxShift = 0, ScreenPixels = false }, null, pair.Cancellation).AsSource(FusionProduct.Fused));
        }
        catch (FusionInputException error)
        {
            _notes.Add($"A trial of the {method} method on the samples was left out. {error.Message}");
            return null;
        }
    }
}
