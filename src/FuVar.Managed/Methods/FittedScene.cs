using FuVar.Memory;
using FuVar.Methods.Guided;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Methods;

/// <summary>All that a fit finds and a saved model holds. Spectra are rows, over the selected bands and in their scale.</summary>
internal sealed class FittedScene
{
    public FusionMethod Method { get; set; }

    public TileGrid Grid { get; set; }

    public SolverSettings Settings { get; set; }

    /// <summary>The PSF, unless <see cref="SpreadTable"/> holds one.</summary>
    public GaussianSpread Spread { get; set; }

    public bool SpreadIsEstimated { get; set; }

    /// <summary>The misfit past which a fine pixel counts as changed ground.</summary>
    public double MisfitLimit { get; set; }

    public double Brightness { get; set; }

    public double Bias { get; set; }

    public Table<double> SpreadTable { get; } = new();

    public Table<int> CoarseBands { get; } = new();

    public Table<float> CoarseScales { get; } = new();

    public Table<int> FineBands { get; } = new();

    public Table<float> FineScales { get; } = new();

    /// <summary>Between the images as they were given, with all their bands.</summary>
    public Table<double> SensorResponse { get; } = new();

    public Table<double> Response { get; } = new();

    public Table<double> Gain { get; } = new();

    public Table<double> Guided { get; } = new();

    /// <summary>The spectra of the leading factors: the guided estimate's, or a comparison method's.</summary>
    public Table<double> Basis { get; } = new();

    public Table<double> Endmembers { get; } = new();

    public Table<double> Scaling { get; } = new();

    /// <summary>Kᵀ before each alternation and after the last, stacked.</summary>
    public Table<double> Mixings { get; } = new();

    public Table<Alternation> History { get; } = new();

    public SceneFrame Frame => Grid.Frame;

    /// <summary>The basis' weights, the abundances and the change map.</summary>
    public int FactorCount => Basis.Rows + (MethodTraits.Unmixes(Method) ? Endmembers.Rows + 1 : 0);

    public Blur Blur(Arena arena) => SpreadTable.Rows == 0
        ? Spatial.Blur.Gaussian(arena, Frame.Geometry, Spread)
        : Spatial.Blur.FromTable(arena, SpreadTable.Values, SpreadTable.Rows, SpreadTable.Columns);

    /// <summary>Empties the model, with room for whatever a fit of this job can find.</summary>
    public void Reset(in FusionJob job)
    {
        (Method, Grid, Settings, MisfitLimit) = (job.Options.Method, job.Grid, job.Bounds, 0);
        long bands = Frame.Coarse.Bands, fineBands = Frame.Fine.Bands, endmembers = job.Bounds.EndmemberCount;
        SpreadTable.Reserve(0);
        CoarseBands.Reserve(bands);
        CoarseScales.Reserve(bands);
        FineBands.Reserve(fineBands);
        FineScales.Reserve(fineBands);
        Response.Reserve(fineBands * bands);
        Gain.Reserve(bands);
        Guided.Reserve(MethodTraits.IsGuided(Method) ? GuidedModel.Capacity((int)bands, (int)fineBands) : 0);
        Basis.Reserve(job.MostFactors * bands);
        Endmembers.Reserve(endmembers * bands);
        Scaling.Reserve(endmembers * bands);
        Mixings.Reserve((job.Bounds.OuterIterations + 1) * endmembers * fineBands);
        History.Reserve(job.Bounds.OuterIterations);
    }
}
