using FuVar.Inputs;
using FuVar.Inputs.Placing;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Methods;

/// <summary>All that a fit finds and a saved model holds. Spectra are rows, over the selected bands and in their scale.</summary>
internal sealed class FittedScene
{
    /// <summary>The format in which fits are saved.</summary>
    public const int LatestVersion = 3;

    /// <summary>The saved form of a model that was loaded from an earlier format, in which it is saved again. Old jobs know it by its hash.</summary>
    public byte[]? Former { get; set; }

    public InputModel Inputs { get; } = new();

    public Method Method { get; set; } = null!;

    /// <summary>The tile size that the user gave, or zero.</summary>
    public int GivenTileSize { get; set; }

    /// <summary>The options of these names, as they were given.</summary>
    public (double? MaxShift, bool ScreenPixels) Given { get; set; } = (null, true);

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

    // Each of these is laid out by one part of the fit. They are empty in version 1.
    public Table<double> SensorChecks { get; } = new();

    /// <summary>One entry, or none before version 3.</summary>
    public Table<Contradiction> ResultChecks { get; } = new();

    public Table<double> OtherDate { get; } = new();

    public Table<double> Uncertainty { get; } = new();

    public SceneFrame Frame => Grid.Frame;

    /// <summary>What aligning found. A version 1 model's images are its frame.</summary>
    public PlacementFacts Placed => Inputs.Placements.Rows > 0 ? CubePlacement.FactsOf(Inputs.Placements.Values) : new PlacementFacts
    {
        Cube = Frame.Coarse,
        Fine = Frame.Fine,
        CoarseWindow = Frame.Coarse.Extent,
        FineWindow = Frame.Fine.Extent,
        Map = AffineMap.Of(Frame.Geometry),
        Ratio = new Place(Frame.Geometry.Y.Ratio, Frame.Geometry.X.Ratio),
    };

    /// <summary>The cube's size as the caller gave it.</summary>
    public RasterShape GivenCube => Inputs.Enlargement.Whole is { } grid ? new RasterShape(grid.Y.Stored, grid.X.Stored, Placed.Cube.Bands) : Placed.Cube;

    public int FactorCount => Method.FactorCount(this);

    public Blur Blur(Arena arena) => SpreadTable.Rows == 0
        ? Spatial.Blur.Gaussian(arena, Frame.Geometry, Spread)
        : Spatial.Blur.FromTable(arena, SpreadTable.Values, SpreadTable.Rows, SpreadTable.Columns);

    /// <summary>Empties the model, with room for whatever a fit of this job can find.</summary>
    public void Reset(in FusionJob job)
    {
        (Former, Method, Grid, Settings, MisfitLimit) = (null, job.Method, job.Grid, job.Bounds, 0);
        (GivenTileSize, Given) = (job.Options.TileSize ?? 0, (job.Options.MaxShift, job.Options.ScreenPixels));
        (int bands, int fineBands) = (Frame.Coarse.Bands, Frame.Fine.Bands);
        foreach (Table<double> table in (ReadOnlySpan<Table<double>>)
            [SpreadTable, Guided, Endmembers, Scaling, Mixings, SensorChecks, OtherDate, Uncertainty])
        {
            table.Reserve(0);
        }

        Inputs.Reset(job.Stated.Cube, job.Stated.Fine);
        History.Reserve(0);
        ResultChecks.Reserve(1);
        CoarseBands.Reserve(bands);
        CoarseScales.Reserve(bands);
        FineBands.Reserve(fineBands);
        FineScales.Reserve(fineBands);
        Response.Reserve(fineBands * bands);
        Gain.Reserve(bands);
        Basis.Reserve((long)job.MostFactors * bands);
        Method.Reserve(this, new MethodSizes { Bands = bands, FineBands = fineBands, Settings = job.Bounds });
    }
}
