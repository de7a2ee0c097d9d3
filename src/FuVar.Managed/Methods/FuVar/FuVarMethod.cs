using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Memory;
using FuVar.Methods.Guided;
using FuVar.Methods.OtherDate;
using FuVar.Patches;

namespace FuVar.Methods.FuVar;

/// <summary>Algorithm 1: endmembers, then abundances and Ψ in turn. The two FuVar methods differ in their start and anchor.</summary>
internal abstract class FuVarMethod : Method
{
    public sealed override bool TakesEndmembers => true;

    public override bool FitSolves => true;

    public override bool FitGivesResult => true;

    public override bool Gives(FusionProduct product) =>
        base.Gives(product) || product is FusionProduct.MultispectralDate or FusionProduct.Abundances or FusionProduct.Change;

    public override FusionOptions Parameters(in SolverSettings used, FusionOptions options) => options with
    {
        EndmemberCount = used.EndmemberCount,
        LambdaA = used.LambdaA,
        Lambda1 = used.Lambda1,
        Lambda2 = used.Lambda2,
        Rho = used.Rho,
        OuterIterations = used.OuterIterations,
        InnerIterations = used.InnerIterations,
        Tolerance = used.Tolerance,
        TotalVariation = used.TotalVariation,
    };

    public override int MostFactors(in SolverSettings bounds, int bands) => bounds.EndmemberCount + 1;

    public override int FactorCount(FittedScene fitted) => FactorLayout.Of(fitted).Count;

    public override void Reserve(FittedScene fitted, in MethodSizes sizes)
    {
        (long endmembers, int alternations) = (sizes.Settings.EndmemberCount, sizes.Settings.OuterIterations);
        fitted.Endmembers.Reserve(endmembers * sizes.Bands);
        fitted.Scaling.Reserve(endmembers * sizes.Bands);
        fitted.Mixings.Reserve((alternations + 1) * endmembers * sizes.FineBands);
        fitted.History.Reserve(alternations);
    }

    public override void Describe(FittedScene fitted, Expansions products)
    {
        (int bands, FactorLayout layout) = (fitted.Frame.Coarse.Bands, FactorLayout.Of(fitted));
        products[FusionProduct.Fused].SetSpectra(fitted, layout.Basis > 0 ? fitted.Basis : fitted.Endmembers);
        products[FusionProduct.Abundances].SetCopy(layout.FirstAbundance, layout.Endmembers);
        products[FusionProduct.Change].SetCopy(layout.Change, 1);
        products[FusionProduct.Uncertainty].SetCopy(layout.Uncertainty, layout.Uncertainties);
        products.Endmembers.Resize(layout.Endmembers, bands).Fill(double.NaN);
        products.Scaling.Resize(layout.Endmembers, bands).Fill(double.NaN);
        for (int l = 0; l < fitted.CoarseBands.Columns; l++)
        {
            for (int p = 0, band = fitted.CoarseBands.Values[l]; p < layout.Endmembers; p++)
            {
                products.Endmembers.Row(p)[band] = 1.0 / fitted.CoarseScales.Values[l] * fitted.Endmembers.Row(p)[l];
                products.Scaling.Row(p)[band] = fitted.Gain.Values[l] * fitted.Scaling.Row(p)[l];
            }
        }

        if (layout.HasLocal)
        {
            products[FusionProduct.MultispectralDate].SetSpectra(fitted, OtherDateModel.SpectraOf(fitted.OtherDate.Values));
        }
        else
        {
            DescribeScaledMixtures(fitted, layout, products);
        }
    }

    /// <summary>The solver's memory, on top of what the estimate that it starts from needs.</summary>
    protected static MethodMemory WithSolver(in MethodSizes sizes, in MethodMemory start)
    {
        (long coarse, long fine, int count) = (sizes.Window.Coarse, sizes.Window.Fine, sizes.Settings.EndmemberCount);
        long held = start.Held + FuVarWindow.Bytes(count, sizes.FineBands, coarse, fine);
        long solver = AbundanceSolver.Bytes(count, coarse, fine, sizes.SpreadTerms) + Image.Bytes(fine, count) + Image.Bytes(fine, sizes.FineBands);
        long scratch = Math.Max(start.Scratch, solver);

        // VCA holds its points in both precisions.
        long pointBytes = (sizeof(float) + sizeof(double)) * Image.StrideOf(Math.Max(count, GuidedMethod.MostChannels));
        long points = pointBytes * (sizes.Points + AnchoredStart.MostCandidates);
        long fit = (sizes.Samples * held) + Math.Max(points + (sizes.Samples * fine), scratch);
        return start with { Fit = Math.Max(start.Fit, fit), Held = held, Scratch = scratch };
    }

    /// <summary>The samples as the solver's windows. The estimates are empty unless the method is anchored.</summary>
    protected static Alternations Begin(
        Worker worker, in FitInputs inputs, FittedScene fitted, in MixingModel model, Matrix endmembers, Slab<Patch> tiles, Slab<Image> estimates)
    {
        Arena arena = worker.Arena;
        Slab<FuVarWindow> windows = arena.Take<FuVarWindow>(tiles.Length);
        for (int i = 0; i < windows.Length; i++)
        {
            windows[i] = new FuVarWindow(worker, model, tiles[i], estimates[i]);
        }

        fitted.Endmembers.Set(endmembers);
        var smoothness = SpectralSmoothness.Bands(arena, endmembers.Columns, inputs.Survey.Wavelengths);
        var scaling = new ScalingSolver(endmembers, fitted.Response.ToMatrix(arena), smoothness);
        return new Alternations(worker, windows, model, scaling, fitted.Settings.OuterIterations);
    }

    /// <summary>Alternates, stores what that found, and finishes the first window if the fit must.</summary>
    protected static SolvedWindow Alternate(Worker worker, in FitInputs inputs, FittedScene fitted, in MixingModel model, Alternations alternations)
    {
        Span<Alternation> history = worker.Arena.Take<Alternation>(fitted.Settings.OuterIterations);
        int count = alternations.Run(fitted.Settings, history, inputs.Progress);
        inputs.Progress?.Report(new FusionProgress(FusionStage.Fitting, count, count));
        Matrix mixings = alternations.Mixings(count);
        fitted.History.Set(history[..count]);
        fitted.Scaling.Set(alternations.Scaling);
        fitted.Mixings.Set(mixings);
        Matrix last = mixings.SliceRows(count * model.Count, model.Count);
        return inputs.Finish || fitted.Method.FitGivesResult
            ? alternations.FirstWindow.Finish(worker, model, last, fitted.Brightness, withChange: !model.IsAnchored)
            : default;
    }

    protected static Matrix GivenEndmembers(Arena arena, in FitInputs inputs)
    {
        ReadOnlySpan<double> given = inputs.Job.Problem.Endmembers.Span;
        (int bands, BandSelection used) = (inputs.Job.Frame.Coarse.Bands, inputs.Survey.Coarse);
        Matrix endmembers = arena.Matrix(given.Length / bands, used.Count);
        for (int p = 0; p < endmembers.Rows; p++)
        {
            for (int l = 0; l < endmembers.Columns; l++)
            {
                endmembers[p, l] = given[(p * bands) + used.Bands[l]] * used.Scales[l];
                if (!double.IsFinite(endmembers[p, l]))
                {
                    throw new FusionInputException($"Endmember {p + 1} has no finite value in band {used.Bands[l] + 1}, which the hyperspectral image uses.");
                }
            }
        }

        return endmembers;
    }

    /// <summary>Zm = (Ψ∘Mh) A. With a basis, its factors already hold Zh, and the abundances add only the change.</summary>
    private static void DescribeScaledMixtures(FittedScene fitted, FactorLayout layout, Expansions products)
    {
        Expansion later = products[FusionProduct.MultispectralDate];
        later.SetSums(fitted.Frame.Coarse.Bands, layout.Change);
        for (int l = 0; l < fitted.CoarseBands.Columns; l++)
        {
            (int band, double unit, double gain) = (fitted.CoarseBands.Values[l], 1.0 / fitted.CoarseScales.Values[l], fitted.Gain.Values[l]);
            for (int k = 0; k < layout.Basis; k++)
            {
                later.SetWeight(band, k, gain * unit * fitted.Basis.Row(k)[l]);
            }

            for (int p = 0; p < layout.Endmembers; p++)
            {
                double scaling = products.Scaling.Row(p)[band] - (layout.Basis > 0 ? gain : 0);
                later.SetWeight(band, layout.FirstAbundance + p, scaling * products.Endmembers.Row(p)[band]);
            }
        }
    }

    /// <summary>The endmembers, and Kᵀ before each alternation and after the last.</summary>
    protected readonly record struct FittedMixing(MixingModel Model, Matrix Mixings)
    {
        public static FittedMixing Of(Worker worker, FittedScene fitted)
        {
            Arena arena = worker.Arena;
            var model = new MixingModel(worker, fitted.Endmembers.ToMatrix(arena), fitted.Response.ToMatrix(arena), fitted.Basis.ToMatrix(arena));
            return new FittedMixing(model, fitted.Mixings.ToMatrix(arena));
        }

        /// <summary>Repeats the fit's alternations on one window, with the K that the fit found for each.</summary>
        public SolvedWindow Repeat(Worker worker, FittedScene fitted, in Patch patch, Image estimate, int factors)
        {
            var layout = FactorLayout.Of(fitted);
            var window = new FuVarWindow(worker, Model, patch, estimate);
            window.Start(worker, Model);
            if (Model.IsAnchored)
            {
                window.LeaveOutChanged(worker.Arena, Mixing(0), fitted.MisfitLimit);
            }

            int alternations = fitted.History.Columns;
            for (int i = 0; i < alternations; i++)
            {
                AbundanceSolver.Run(worker, window.Problem, Model.Gram, Mixing(i), fitted.Settings, window.Abundances);
            }

            if (Model.IsAnchored && !layout.HasLocal)
            {
                window.AddStepToEstimate(Model);
            }

            return factors > layout.FirstAbundance
                ? window.Finish(worker, Model, Mixing(alternations), fitted.Brightness, withChange: !layout.HasLocal && factors > layout.Change)
                : new SolvedWindow(estimate);
        }

        private Matrix Mixing(int alternation) => Mixings.SliceRows(alternation * Model.Count, Model.Count);
    }
}
