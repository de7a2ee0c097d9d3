using FuVar.Memory;
using FuVar.Methods;
using FuVar.Pipeline;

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

    /// <summary>The grids' geometry.</summary>
    public GridGeometry Geometry => Fitted.Frame.Geometry;

    /// <summary>Where the result lies in the multispectral image: all of it, unless <see cref="FusionProblem.CutToCoverage"/> was set.</summary>
    public RasterWindow Window => Fitted.Frame.Fine.Extent;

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
    public IReadOnlyList<string> Notes => Tell().Notes;

    /// <summary>Reasons to doubt the result, as sentences for the user.</summary>
    public IReadOnlyList<string> Warnings => Tell().Warnings;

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
        return Fitted.Method.Parameters(Fitted.Settings, new FusionOptions { Method = Method, Seed = Fitted.Settings.Seed, TileSize = tile });
    }

    /// <summary>The fine pixels of a strip: whole rows.</summary>
    public RasterWindow GetStrip(int index)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)index, (uint)StripCount, nameof(index));
        return Fitted.Frame.FineOf(Fitted.Grid.Core(index, 0, Fitted.Grid.TilesPerStrip));
    }

    /// <summary>A product's size.</summary>
    /// <exception cref="FusionInputException">The method does not give that product.</exception>
    public RasterShape ShapeOf(FusionProduct product) => Fitted.Frame.Fine with { Bands = ExpansionOf(product).Bands };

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
        InputCleaning.Tell(Fitted, findings);
        SensorFit.Tell(Fitted, findings);
        Fitted.Method.Tell(Fitted, findings);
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
