using FuVar.Memory;
using FuVar.Methods;
using FuVar.Pipeline;

namespace FuVar;

/// <summary>What belongs to a whole scene: with the two images, all that is needed to solve any tile.</summary>
public sealed class SceneModel
{
    private readonly Expansion[] _expansions = [new(), new(), new(), new(), new()];
    private readonly Table<double> _endmembers = new(), _scaling = new();
    private readonly Table<int> _droppedCoarse = new(), _droppedFine = new();

    internal SceneModel()
    {
    }

    /// <summary>The method.</summary>
    public FusionMethod Method => Fitted.Method;

    /// <summary>The grids' geometry.</summary>
    public GridGeometry Geometry => Fitted.Frame.Geometry;

    /// <summary>The point spread and residual shift, if they were estimated.</summary>
    public GaussianSpread? EstimatedSpread => Fitted.SpreadIsEstimated ? Fitted.Spread : null;

    /// <summary>The response, given or estimated, laid out as <see cref="FusionProblem.Response"/>.</summary>
    public ReadOnlySpan<double> Response => Fitted.SensorResponse.Values;

    /// <summary>P; zero where the method gives no endmembers.</summary>
    public int EndmemberCount => Fitted.Endmembers.Rows;

    /// <summary>Mh: P spectra, one after another, in the hyperspectral image's units. Dropped bands are NaN.</summary>
    public ReadOnlySpan<double> Endmembers => _endmembers.Values;

    /// <summary>Ψ, laid out as <see cref="Endmembers"/>: the factors that take them to the multispectral date and units.</summary>
    public ReadOnlySpan<double> Scaling => _scaling.Values;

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

    internal FittedScene Fitted { get; } = new();

    /// <summary>Whether a method gives a product.</summary>
    public static bool Gives(FusionMethod method, FusionProduct product) =>
        product is FusionProduct.Fused or FusionProduct.Factors
        || (MethodTraits.Unmixes(method) && product is FusionProduct.MultispectralDate or FusionProduct.Abundances or FusionProduct.Change);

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
        SolverSettings used = Fitted.Settings;
        var options = new FusionOptions { Method = Method, Seed = used.Seed, TileSize = Fitted.Grid.IsSingle ? null : Fitted.Grid.Side };
        return !MethodTraits.Unmixes(Method)
            ? options with { EndmemberCount = Method is FusionMethod.HySure or FusionMethod.Cnmf ? used.EndmemberCount : null }
            : options with
            {
                EndmemberCount = used.EndmemberCount,
                LambdaA = used.LambdaA,
                Lambda1 = used.Lambda1,
                Lambda2 = used.Lambda2,
                Anchor = Method == FusionMethod.FuVar ? used.Anchor : null,
                Rho = used.Rho,
                OuterIterations = used.OuterIterations,
                InnerIterations = used.InnerIterations,
                Tolerance = used.Tolerance,
                TotalVariation = used.TotalVariation,
            };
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

    internal Expansion ExpansionOf(FusionProduct product) => Gives(Method, product)
        ? _expansions[(int)product]
        : throw new FusionInputException($"The {Method} method does not give the {product} product; the two FuVar methods do.");

    /// <summary>Derives, in the images' own bands and units, what users see of a finished fit.</summary>
    internal void Complete(int mostFactors)
    {
        FittedScene fit = Fitted;
        int bands = fit.Frame.Coarse.Bands, basis = fit.Basis.Rows, count = fit.Endmembers.Rows;
        Expansion fused = _expansions[(int)FusionProduct.Fused], later = _expansions[(int)FusionProduct.MultispectralDate];
        long room = (long)bands * mostFactors;
        fused.Reserve(room);
        later.Reserve(room);
        _endmembers.Reserve(room);
        _scaling.Reserve(room);
        fused.SetSums(bands, basis > 0 ? basis : count);
        later.SetSums(bands, basis + count);
        _endmembers.Resize(count, bands).Fill(double.NaN);
        _scaling.Resize(count, bands).Fill(double.NaN);
        for (int l = 0; l < fit.CoarseBands.Columns; l++)
        {
            (int band, double unit, double gain) = (fit.CoarseBands.Values[l], 1.0 / fit.CoarseScales.Values[l], fit.Gain.Values[l]);
            for (int k = 0; k < basis; k++)
            {
                fused.SetWeight(band, k, unit * fit.Basis.Row(k)[l]);
                later.SetWeight(band, k, gain * unit * fit.Basis.Row(k)[l]);
            }

            for (int p = 0; p < count; p++)
            {
                double endmember = _endmembers.Row(p)[band] = unit * fit.Endmembers.Row(p)[l], scaling = _scaling.Row(p)[band] = gain * fit.Scaling.Row(p)[l];

                // With a basis, its factors already hold Zh, and the abundances add only the change.
                later.SetWeight(band, basis + p, (basis > 0 ? scaling - gain : scaling) * endmember);
                if (basis == 0)
                {
                    fused.SetWeight(band, p, endmember);
                }
            }
        }

        _expansions[(int)FusionProduct.Abundances].SetCopy(basis, count);
        _expansions[(int)FusionProduct.Change].SetCopy(basis + count, 1);
        _expansions[(int)FusionProduct.Factors].SetCopy(0, fit.FactorCount);
        ListMissing(fit.CoarseBands.Values, bands, _droppedCoarse);
        ListMissing(fit.FineBands.Values, fit.Frame.Fine.Bands, _droppedFine);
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
