using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Unmixing;

namespace FuVar.Methods.FuVar;

/// <summary>
/// One window's way through the solver, the same for a sample and a tile: a start, abundance steps, and a finish.
/// The anchored method starts from the guided estimate Z0. The part of it that the endmembers' cone cannot express,
/// Z0 − Mh A0, is taken out of both images before solving.
/// </summary>
internal readonly struct FuVarWindow
{
    private readonly Patch _patch;
    private readonly Image _estimate;

    /// <summary>Takes the window's memory, so that <see cref="Start"/> can run on another thread.</summary>
    /// <param name="worker">Its arena holds the window.</param>
    /// <param name="model">The endmembers.</param>
    /// <param name="patch">Its coarse image is MhᵀYh, or the guided coefficients if anchored.</param>
    /// <param name="estimate">Z0 in the basis, the mean's weight included; empty unless anchored.</param>
    public FuVarWindow(Worker worker, in MixingModel model, in Patch patch, Image estimate)
    {
        (_patch, _estimate) = (patch, estimate);
        Arena arena = worker.Arena;
        (int rows, int columns) = (patch.Fine.Rows, patch.Fine.Columns);
        Abundances = arena.ImageUncleared(rows, columns, model.Count);
        Patch data = patch;
        if (model.IsAnchored)
        {
            data.Coarse = arena.ImageUncleared(patch.Coarse.Rows, patch.Coarse.Columns, model.Count);
            data.Fine = arena.ImageUncleared(rows, columns, patch.Fine.Channels);
        }

        data.FineValid = arena.Take<bool>(patch.FineValid.Length);
        Image anchor = model.IsAnchored ? arena.ImageUncleared(rows, columns, model.Count) : default;
        Problem = new AbundanceProblem(data, anchor, new BlurInverse(worker, patch.Operator));
    }

    public AbundanceProblem Problem { get; }

    public Image Abundances { get; }

    /// <summary>What a window holds from its start on.</summary>
    public static long Bytes(int endmembers, int fineBands, long coarsePixels, long finePixels) =>
        Image.Bytes((2 * finePixels) + coarsePixels, endmembers) + MaskedImage.Bytes(finePixels, fineBands) + BlurInverse.Bytes(coarsePixels);

    public void Start(Worker worker, in MixingModel model)
    {
        using var stage = Telemetry.Measure(Stage.Unmix);
        using var scope = worker.Arena.Scope();
        if (model.IsAnchored)
        {
            StartFromEstimate(worker, model);
        }
        else
        {
            // As published: FCLS on the coarse grid, enlarged bicubically.
            Image coarse = worker.Arena.Copy(_patch.Coarse);
            NonNegativeSolver.Solve(worker, model.Gram, sumToOne: true, coarse, worker.Arena.Identity(model.Count), coarse);
            _patch.Operator.Cubic.Apply(worker.Arena, coarse, Abundances);
        }

        _patch.MarkMeasuredInBoth(Problem.Patch.FineValid);
    }

    /// <summary>Per fine pixel, the mean square over the bands of Ym − K A.</summary>
    public Slab<float> Misfit(Arena arena, Matrix mixing)
    {
        Slab<float> misfit = arena.TakeUncleared<float>(Abundances.PixelCount);
        using var scope = arena.Scope();
        PixelSums.Squares(Residual(arena, mixing), misfit);
        TensorPrimitives.Divide<float>(misfit, mixing.Columns, misfit);
        return misfit;
    }

    /// <summary>Treats as unmeasured the fine pixels whose misfit passes a limit: there the ground itself changed.</summary>
    public void LeaveOutChanged(Arena arena, Matrix mixing, double limit)
    {
        using var scope = arena.Scope();
        Span<bool> used = Problem.Patch.FineValid;
        _patch.MarkMeasuredInBoth(used);
        ReadOnlySpan<float> misfit = Misfit(arena, mixing);
        for (int i = 0; i < used.Length; i++)
        {
            used[i] &= misfit[i] <= limit;
        }
    }

    /// <summary>Z0 ← Z0 + Mh (A − A0), which is Zh in a model of version 1: its Zm is made from that.</summary>
    public void AddStepToEstimate(in MixingModel model)
    {
        Image step = Problem.Anchor;
        TensorPrimitives.Subtract<float>(Abundances.Values, step.Values, step.Values);
        model.ToBasis.Apply(step, _estimate, accumulate: true);
    }

    /// <summary>
    /// The last iterate has many slightly negative entries, and the endmembers are nearly collinear, so each pixel is
    /// projected in the metric G: clamping costs up to 2 dB.
    /// </summary>
    public SolvedWindow Finish(Worker worker, in MixingModel model, Matrix mixing, double brightness, bool withChange)
    {
        using var stage = Telemetry.Measure(Stage.Unmix);
        NonNegativeSolver.Solve(worker, model.Gram, sumToOne: false, Abundances, model.Gram, Abundances);
        return new SolvedWindow(_estimate) { Abundances = Abundances, Change = withChange ? Change(worker.Arena, model, mixing, brightness) : default };
    }

    /// <summary>A0 = the NNLS of Z0. The data become Mhᵀ(Yh − S(Z0)) + G S(A0) and Ym − R Z0 + R Mh A0.</summary>
    private void StartFromEstimate(Worker worker, in MixingModel model)
    {
        Arena arena = worker.Arena;
        Patch data = Problem.Patch;
        NonNegativeSolver.Solve(worker, model.Gram, sumToOne: false, _estimate, model.BasisProducts, Abundances);
        Abundances.Values.Span.CopyTo(Problem.Anchor.Values);

        Image blurred = _patch.Operator.Down(arena, _estimate);
        for (int i = 0; i < blurred.PixelCount; i++)
        {
            Span<float> pixel = blurred.Pixel(i)[.._patch.Coarse.Stride];
            TensorPrimitives.Subtract<float>(_patch.Coarse.Pixel(i), pixel, pixel);
        }

        model.ComponentsToTarget.Apply(blurred, data.Coarse);
        model.ThroughGram.Apply(_patch.Operator.Down(arena, Abundances), data.Coarse, accumulate: true);
        _patch.Fine.Values.Span.CopyTo(data.Fine.Values);
        model.BasisOffFine.Apply(_estimate, data.Fine, accumulate: true);
        model.Unchanged.Apply(Abundances, data.Fine, accumulate: true);
    }

    private Image Residual(Arena arena, Matrix mixing)
    {
        Image residual = arena.Copy(Problem.Patch.Fine);
        new ChannelMap(arena, mixing, -1).Apply(Abundances, residual, accumulate: true);
        return residual;
    }

    /// <summary>
    /// The root mean square over the bands of Ym − K A + R (Zh − Yh, enlarged). A disagreement shows in one term or the
    /// other, according to which image the abundances followed.
    /// </summary>
    private Image Change(Arena arena, in MixingModel model, Matrix mixing, double brightness)
    {
        Image change = arena.Image(Abundances.Rows, Abundances.Columns, 1);
        using var scope = arena.Scope();
        Image residual = Residual(arena, mixing), coarse = model.ThroughGram.Apply(arena, _patch.Operator.Down(arena, Abundances));
        TensorPrimitives.Subtract<float>(Problem.Patch.Coarse.Values, coarse.Values, coarse.Values);
        _patch.Operator.Cubic.Apply(arena, model.CoarseToFineBands.Apply(arena, coarse), residual, accumulate: true);
        Span<float> squares = arena.TakeUncleared<float>(change.PixelCount);
        PixelSums.Squares(residual, squares);
        for (int i = 0; i < squares.Length; i++)
        {
            change.Pixel(i)[0] = _patch.FineValid[i] ? (float)(Math.Sqrt(squares[i] / mixing.Columns) / brightness) : float.NaN;
        }

        return change;
    }
}
