using FuVar.Compute;
using FuVar.Memory;
using FuVar.Methods.Guided;
using FuVar.Patches;
using FuVar.Reading;

namespace FuVar.Methods.FuVar;

/// <summary>
/// Algorithm 1: endmembers, then abundances and Ψ in turn. The two FuVar methods differ in their start and anchor.
/// The factors are the weights of the basis if there is one, the abundances, and the change map.
/// </summary>
internal abstract class FuVarMethod : Method
{
    public sealed override bool TakesEndmembers => true;

    public override bool FitSolves => true;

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

    public override int FactorCount(FittedScene fitted) => fitted.Basis.Rows + fitted.Endmembers.Rows + 1;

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
        int bands = fitted.Frame.Coarse.Bands, basis = fitted.Basis.Rows, count = fitted.Endmembers.Rows;
        Expansion later = products[FusionProduct.MultispectralDate];
        products[FusionProduct.Fused].SetSpectra(fitted, basis > 0 ? fitted.Basis : fitted.Endmembers);
        products[FusionProduct.Abundances].SetCopy(basis, count);
        products[FusionProduct.Change].SetCopy(basis + count, 1);
        later.SetSums(bands, basis + count);
        products.Endmembers.Resize(count, bands).Fill(double.NaN);
        products.Scaling.Resize(count, bands).Fill(double.NaN);
        for (int l = 0; l < fitted.CoarseBands.Columns; l++)
        {
            (int band, double unit, double gain) = (fitted.CoarseBands.Values[l], 1.0 / fitted.CoarseScales.Values[l], fitted.Gain.Values[l]);
            for (int k = 0; k < basis; k++)
            {
                later.SetWeight(band, k, gain * unit * fitted.Basis.Row(k)[l]);
            }

            for (int p = 0; p < count; p++)
            {
                double endmember = products.Endmembers.Row(p)[band] = unit * fitted.Endmembers.Row(p)[l];
                double scaling = products.Scaling.Row(p)[band] = gain * fitted.Scaling.Row(p)[l];

                // With a basis, its factors already hold Zh, and the abundances add only the change.
                later.SetWeight(band, basis + p, (basis > 0 ? scaling - gain : scaling) * endmember);
            }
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
        long points = (sizeof(float) + sizeof(double)) * Image.StrideOf(Math.Max(count, GuidedMethod.MostChannels)) * (sizes.Points + AnchoredStart.MostCandidates);
        long fit = (sizes.Samples * held) + Math.Max(points + (sizes.Samples * fine), scratch);
        return start with { Fit = Math.Max(start.Fit, fit), Held = held, Scratch = scratch };
    }

    /// <summary>The samples as the solver's windows. The estimates are empty unless the method is anchored.</summary>
    protected static Alternations Begin(
        Worker worker, in FitInputs inputs, FittedScene fitted, in MixingModel model, Matrix endmembers, Slab<Patch> tiles, Slab<Image> estimates, out FuVarWindow first)
    {
        Arena arena = worker.Arena;
        Slab<FuVarWindow> windows = arena.Take<FuVarWindow>(tiles.Length);
        for (int i = 0; i < windows.Length; i++)
        {
            windows[i] = new FuVarWindow(worker, model, tiles[i], estimates[i]);
        }

        first = windows[0];
        fitted.Endmembers.Set(endmembers);
        var smoothness = SpectralSmoothness.Bands(arena, endmembers.Columns, inputs.Survey.Wavelengths);
        return new Alternations(worker, windows, model, new ScalingSolver(endmembers, fitted.Response.ToMatrix(arena), smoothness), fitted.Settings.OuterIterations);
    }

    /// <summary>Alternates, stores what that found, and finishes the first window if the fit must.</summary>
    protected static SolvedWindow Alternate(Worker worker, in FitInputs inputs, FittedScene fitted, in MixingModel model, Alternations alternations, in FuVarWindow first)
    {
        Span<Alternation> history = worker.Arena.Take<Alternation>(fitted.Settings.OuterIterations);
        int count = alternations.Run(fitted.Settings, history, inputs.Progress);
        inputs.Progress?.Report(new FusionProgress(FusionStage.Fitting, count, count));
        Matrix mixings = alternations.Mixings(count);
        fitted.History.Set(history[..count]);
        fitted.Scaling.Set(alternations.Scaling);
        fitted.Mixings.Set(mixings);
        return inputs.Finish ? first.Finish(worker, model, mixings.SliceRows(count * model.Count, model.Count), fitted.Brightness, fitted.FactorCount) : default;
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

            return window.Finish(worker, Model, Mixing(alternations), fitted.Brightness, factors);
        }

        private Matrix Mixing(int alternation) => Mixings.SliceRows(alternation * Model.Count, Model.Count);
    }
}
