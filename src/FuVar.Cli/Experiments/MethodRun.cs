using FuVar.Pictures;
using FuVar.Quality;
using FuVar.Runs.Assessing;

namespace FuVar.Cli.Experiments;

/// <summary>What is kept of one method's result: its scores, and enough of it to draw.</summary>
/// <param name="Method">Null for bicubic enlargement.</param>
/// <param name="Seconds">From images in memory to the whole fused cube in memory.</param>
/// <param name="Scores">Against the true Zh.</param>
/// <param name="Composites">The six planes of <see cref="CompositeBands.All"/>.</param>
/// <param name="Errors">Against the true Zh.</param>
internal sealed record MethodRun(FusionMethod? Method, double Seconds, QualityScores Scores, Overview Composites, ErrorProfile Errors)
{
    public string Name => MethodList.NameOf(Method);

    public bool GivesBothDates => Method is { } method && SceneModel.Gives(method, FusionProduct.MultispectralDate);

    /// <summary>Against the true Zm, where that is known.</summary>
    public QualityScores? LaterScores { get; init; }

    /// <summary>The spectrum at each of <see cref="Comparison.Pixels"/>.</summary>
    public IReadOnlyList<float[]> Spectra { get; init; } = [];

    public SceneModel? Model { get; init; }

    /// <summary>Each endmember's share of the scene's light, where the method has endmembers.</summary>
    public IReadOnlyList<double> EndmemberShares { get; init; } = [];

    public Overview? Change { get; init; }
}
