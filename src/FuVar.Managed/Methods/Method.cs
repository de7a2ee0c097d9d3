using FuVar.Calibration.Noise;
using FuVar.Calibration.Samples;
using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Inputs.Survey;
using FuVar.Patches;

namespace FuVar.Methods;

/// <summary>A way to fuse. It holds no state: what a fit finds goes into a <see cref="FittedScene"/>, which is all that a tile needs.</summary>
internal abstract class Method
{
    public abstract FusionMethod Kind { get; }

    /// <summary>False for a method that must hold the whole scene, whose fit gives the result.</summary>
    public virtual bool IsTiled => true;

    public virtual bool TakesEndmembers => false;

    /// <summary>Whether fitting a scene that is one sample and one tile also solves it.</summary>
    public virtual bool FitSolves => false;

    /// <summary>Whether a fit always returns its first sample's factors, because solving a window anew would cost as much again.</summary>
    public virtual bool FitGivesResult => !IsTiled;

    /// <summary>Whether given sensors give way to what the pair clearly shows: a narrower PSF, or another order of the bands.</summary>
    public virtual bool CorrectsSensors => false;

    /// <summary>The factors that come on top of <see cref="MostFactors"/> for each multispectral band.</summary>
    public virtual int FactorsPerFineBand => 0;

    public virtual bool Gives(FusionProduct product) => product is FusionProduct.Fused or FusionProduct.Factors;

    /// <summary>The settings as far as they are known before the data; the endmember count is an upper bound.</summary>
    public virtual SolverSettings Bounds(FusionOptions options) => SolverSettings.Published.OverriddenBy(options);

    /// <summary>Adds the parameters that the method uses to options that would repeat a fit.</summary>
    public virtual FusionOptions Parameters(in SolverSettings used, FusionOptions options) => options;

    /// <summary>What a tile needs around it, given the fine pixels in a coarse one and the coarse pixels that the PSF reaches.</summary>
    public virtual TileHalo Halo(double ratio, int blurred) => default;

    /// <summary>The fine pixels along a tile: large against its halo, and small enough for the cache.</summary>
    public virtual int TileSide(double ratio) => (int)Math.Clamp(54 * ratio, 128, 320);

    public abstract int MostFactors(in SolverSettings bounds, int bands);

    public abstract int FactorCount(FittedScene fitted);

    public abstract MethodMemory Memory(in MethodSizes sizes);

    /// <summary>Makes room in the model for whatever a fit can find, so that a later fit of the same sizes allocates nothing.</summary>
    public virtual void Reserve(FittedScene fitted, in MethodSizes sizes)
    {
    }

    /// <summary>Fills the method's part of the model and, where <see cref="FitInputs.Finish"/> asks, returns the one sample's factors.</summary>
    public abstract SolvedWindow Fit(Worker worker, in FitInputs inputs, FittedScene fitted);

    /// <summary>Copies to the worker's arena what all tiles share.</summary>
    public abstract TileModel Prepare(Worker worker, FittedScene fitted);

    /// <summary>Returns at least the first <paramref name="factors"/> factors of the tile's <see cref="Tile.Inner"/> window.</summary>
    public abstract SolvedWindow Solve(Worker worker, FittedScene fitted, in TileModel model, in Tile tile, int factors);

    /// <summary>Says how each product, other than the factors themselves, follows from the factors.</summary>
    public virtual void Describe(FittedScene fitted, Expansions products) => products[FusionProduct.Fused].SetSpectra(fitted, fitted.Basis);

    /// <summary>Adds what the user should know of the method's fit.</summary>
    public virtual void Tell(FittedScene fitted, Findings findings)
    {
    }
}

/// <summary>What a method is fitted to.</summary>
/// <param name="Job">The problem and its options.</param>
/// <param name="Survey">The bands, their scales and their moments.</param>
/// <param name="Samples">The patches, seen through the fitted PSF.</param>
/// <param name="Finish">Whether the fit must also solve its one sample.</param>
/// <param name="Progress">Takes the alternations.</param>
internal readonly record struct FitInputs(FusionJob Job, SceneSurvey Survey, SceneSamples Samples, bool Finish, IProgress<FusionProgress>? Progress)
{
    /// <summary>It stays in the worker's arena. The published methods do not need it.</summary>
    public FineNoise MeasureFineNoise(Worker worker)
    {
        using var stage = Telemetry.Measure(Stage.Sensors);
        return QuietGround.OfFine(worker, Samples.Patches, Survey.Sharpened);
    }
}
