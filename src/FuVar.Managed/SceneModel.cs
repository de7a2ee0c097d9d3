using FuVar.Calibration;
using FuVar.Inputs;
using FuVar.Inputs.Placing;
using FuVar.Memory;
using FuVar.Methods;
using FuVar.Methods.Guided;
using FuVar.Pipeline;
using FuVar.Spatial;

namespace FuVar;

/// <summary>What belongs to a whole scene: with the two images, all that is needed to solve any tile.</summary>
public sealed class SceneModel
{
    private readonly Table<int> _droppedCoarse = new(), _droppedFine = new();

    internal SceneModel()
    {
    }

    /// <summary>The method.</summary>
    public FusionMethod Method => Fitted.Method.Kind;

    /// <summary>How the cube lies on the whole multispectral image once it is aligned; or the regular grid, if the cube was regridded.</summary>
    public GridGeometry Geometry
    {
        get
        {
            ((AxisGeometry y, AxisGeometry x), PlacementFacts placed) = (Fitted.Frame.Geometry, Fitted.Placed);
            RasterWindow coarse = placed.Correction == Correction.Regridded ? default : placed.CoarseWindow;
            return new GridGeometry(
                y with { Offset = y.Offset + placed.FineWindow.Row - (coarse.Row * y.Ratio) },
                x with { Offset = x.Offset + placed.FineWindow.Column - (coarse.Column * x.Ratio) });
        }
    }

    /// <summary>Where the result lies in the multispectral image: all of it, unless <see cref="FusionProblem.CutToCoverage"/> was set.</summary>
    public RasterWindow Window => Extent with
    {
        Row = Fitted.Placed.FineWindow.Row + Fitted.Frame.Margins.Top,
        Column = Fitted.Placed.FineWindow.Column + Fitted.Frame.Margins.Left,
    };

    /// <summary>For each multispectral band, the size of the pixels in which it was measured, in fine pixels, as it was stated or found.</summary>
    public IReadOnlyList<int> BandResolutions => [.. Enumerable.Range(0, Fitted.Frame.Fine.Bands).Select(Fitted.Inputs.Cleaning.Sharpening.ResolutionOf)];

    /// <summary>What co-registration found.</summary>
    public AlignmentReport Alignment => AlignmentNotes.Report(Fitted.Placed);

    /// <summary>The point spread and residual shift, if they were estimated.</summary>
    public GaussianSpread? EstimatedSpread => Fitted.SpreadIsEstimated ? Fitted.Spread : null;

    /// <summary>The response, given or estimated, laid out as <see cref="FusionProblem.Response"/>.</summary>
    public ReadOnlySpan<double> Response => Fitted.SensorResponse.Values;

    /// <summary>P; zero where the method gives no endmembers.</summary>
    public int EndmemberCount => Fitted.Endmembers.Rows;

    /// <summary>Mh: P spectra, one after another, in the hyperspectral image's units. Dropped bands are NaN.</summary>
    public ReadOnlySpan<double> Endmembers => Products.Endmembers.Values;

    /// <summary>Ψ, laid out as <see cref="Endmembers"/>: the factors that take them to the multispectral date and units.</summary>
    public ReadOnlySpan<double> Scaling => Products.Scaling.Values;

    /// <summary>The alternations that were run.</summary>
    public ReadOnlySpan<Alternation> History => Fitted.History.Values;

    /// <summary>Hyperspectral bands left out because they are constant or mostly missing, counted from zero.</summary>
    public ReadOnlySpan<int> DroppedHyperspectralBands => _droppedCoarse.Values;

    /// <summary>Multispectral bands left out for the same reasons, or because their response is zero.</summary>
    public ReadOnlySpan<int> DroppedMultispectralBands => _droppedFine.Values;

    /// <summary>The constant that the multispectral image seems to hold beyond the hyperspectral one, in its own units; 0 if there is no sign of one.</summary>
    public double MultispectralBias => Fitted.Bias;

    /// <summary>Rows of tiles.</summary>
    public int StripCount => Fitted.Grid.Strips;

    /// <summary>What was found, assumed or changed, as sentences for the user.</summary>
    public IReadOnlyList<string> Notes => [.. Tell().Notes, .. Details];

    /// <summary>Reasons to doubt the result, as sentences for the user.</summary>
    public IReadOnlyList<string> Warnings => Tell().Warnings;

    /// <inheritdoc cref="Findings.Details"/>
    internal IReadOnlyList<string> Details => Tell().Details;

    /// <summary>
    /// For each hyperspectral band, the factor from a pixel's <see cref="FusionProduct.Uncertainty"/> to the standard error of that value.
    /// NaN for a dropped band, and empty for a model that gives no uncertainty.
    /// </summary>
    public ReadOnlyMemory<double> BandErrorFactors => Fitted.Method.Gives(FusionProduct.Uncertainty) ? GuidedMethod.BandErrorFactors(Fitted) : [];

    /// <summary>Whether the fine image is soft, or a sample of the result contradicts the cube. One scale down, neither shows.</summary>
    internal bool IsDoubtful => GuidedMethod.SharpnessOf(Fitted).IsSoft || Fitted.ResultChecks.Values is [{ IsPlain: true }];

    /// <summary>The size of the cube's mean spectrum, against which its uncertainty is stated. Null for a model that gives no uncertainty.</summary>
    internal double? MeanValue => !Fitted.Method.Gives(FusionProduct.Uncertainty) || Fitted.Uncertainty.Columns == 0 ? null
        : Enumerable.Range(0, Fitted.Basis.Columns).Average(band => Math.Abs(Fitted.Basis.Row(Fitted.Basis.Rows - 1)[band] / Fitted.CoarseScales.Values[band]));

    internal RasterWindow Extent => Fitted.Frame.InResult(Fitted.Frame.Shown);

    internal int TilesPerStrip => Fitted.Grid.TilesPerStrip;

    internal FittedScene Fitted { get; } = new();

    internal Expansions Products { get; } = new();

    /// <summary>Whether a method gives a product.</summary>
    public static bool Gives(FusionMethod method, FusionProduct product) => MethodCatalog.Find(method)?.Gives(product) ?? false;

    /// <summary>Whether a method works in tiles, and so can stream, resume and be shared between machines.</summary>
    public static bool IsTiled(FusionMethod method) => MethodCatalog.Of(method).IsTiled;

    /// <summary>Reads a saved model.</summary>
    /// <exception cref="FusionInputException">The stream holds no model, a damaged one, or one from a later release.</exception>
    public static SceneModel Load(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        var model = new SceneModel();
        ModelFormat.Read(stream, model.Fitted);
        model.Complete(model.Fitted.FactorCount);
        return model;
    }

    /// <summary>Writes the model in a versioned format. The same fit gives the same bytes.</summary>
    public void Save(Stream stream)
    {
        ArgumentNullException.ThrowIfNull(stream);
        ModelFormat.Write(stream, Fitted);
    }

    /// <summary>The options that would repeat this fit, with every parameter that the method uses filled in.</summary>
    public FusionOptions GetParameters()
    {
        int? tile = Fitted.GivenTileSize > 0 ? Fitted.GivenTileSize : Fitted.Grid.Side == int.MaxValue ? null : Fitted.Grid.Side;
        (double? maxShift, bool screens) = Fitted.Given;
        var options = new FusionOptions { Method = Method, Seed = Fitted.Settings.Seed, TileSize = tile, MaxShift = maxShift, ScreenPixels = screens };
        return Fitted.Method.Parameters(Fitted.Settings, options);
    }

    /// <summary>The fine pixels of a strip: whole rows.</summary>
    public RasterWindow GetStrip(int index)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)index, (uint)StripCount, nameof(index));
        return Fitted.Frame.InResult(Fitted.Grid.Shown(index, 0, TilesPerStrip));
    }

    /// <summary>A product's size.</summary>
    /// <exception cref="FusionInputException">The method does not give that product.</exception>
    public RasterShape ShapeOf(FusionProduct product) => new(Extent.Rows, Extent.Columns, ExpansionOf(product).Bands);

    /// <summary>The fine pixels by which a place on the cube's own grid was moved. The PSF's shift comes on top.</summary>
    internal Place ShiftAt(Arena arena, Place pixel)
    {
        using var scope = arena.Scope();
        return Fitted.Inputs.Placements.Rows > 0 ? Fitted.Inputs.Placement(arena).Shift.At(pixel) : default;
    }

    internal Expansion ExpansionOf(FusionProduct product) => Products.Require(Fitted.Method, product);

    /// <summary>Derives, in the images' own bands and units, what users see of a finished fit.</summary>
    internal void Complete(int mostFactors)
    {
        Products.Derive(Fitted, mostFactors);
        ListMissing(Fitted.CoarseBands.Values, Fitted.Frame.Coarse.Bands, _droppedCoarse);
        ListMissing(Fitted.FineBands.Values, Fitted.Frame.Fine.Bands, _droppedFine);
    }

    // Sentences are made when asked for, because a fusion allocates nothing.
    private Findings Tell()
    {
        var findings = new Findings();
        InputNotes.Tell(Fitted.Inputs, Fitted.Frame.Fine.Bands, Fitted.Bias, findings);
        AlignmentNotes.Tell(Fitted.Placed, findings);
        BandNotes.Tell(Fitted.Inputs, Fitted.CoarseBands.Values, findings);
        if (EstimatedSpread is { } estimated)
        {
            findings.Details.Add(SensorNotes.Estimated(estimated));
        }

        if (Fitted.SensorChecks.Columns > 0)
        {
            SensorNotes.Tell(
                new SensorChecks(Fitted.SensorChecks.Values), Fitted.Spread, Fitted.Method.CorrectsSensors,
                    Fitted.Method.Gives(FusionProduct.MultispectralDate), findings);
        }

        Fitted.Method.Tell(Fitted, findings);
        foreach (Contradiction check in Fitted.ResultChecks.Values)
        {
            check.Tell(findings);
        }

        return findings;
    }

    private static void ListMissing(ReadOnlySpan<int> used, int total, Table<int> missing)
    {
        missing.Reserve(total);
        Span<int> list = missing.Resize(1, total - used.Length);
        for (int band = 0, count = 0; count < list.Length; band++)
        {
            if (!used.Contains(band))
            {
                list[count++] = band;
            }
        }
    }
}
