using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Methods.FuVar;

/// <summary>
/// Algorithm 1's outer loop over the sample windows: an abundance step in each, then one Ψ step on their summed
/// products. It records K for every alternation, because the published result depends on the path and not only on its
/// end: a tile repeats that path.
/// </summary>
internal readonly ref struct Alternations
{
    // A pixel counts as changed ground when its misfit's root is this many times the median's.
    private const double ChangeFactor = 4;

    // The first fit finds the changed ground, and the second leaves it out.
    private const int RobustRounds = 2;

    private readonly Worker _worker;
    private readonly Slab<FuVarWindow> _windows;
    private readonly MixingModel _model;
    private readonly ScalingSolver _scalingSolver;
    private readonly Matrix _sums, _mixings;

    public Alternations(Worker worker, Slab<FuVarWindow> windows, MixingModel model, ScalingSolver scalingSolver, int mostAlternations)
    {
        (_worker, _windows, _model, _scalingSolver) = (worker, windows, model, scalingSolver);
        int fineBands = scalingSolver.Response.Rows;
        Scaling = worker.Arena.Matrix(model.Count, scalingSolver.Endmembers.Columns);
        Scaling.Values.Span.Fill(1);
        _mixings = worker.Arena.Matrix((mostAlternations + 1) * model.Count, fineBands);

        // Per window: AAᵀ, A Ymᵀ, and the squared norms of A's change and of A.
        _sums = worker.Arena.Matrix(windows.Length, (model.Count * (model.Count + fineBands)) + 2);
        scalingSolver.Mix(worker, Scaling, Mixing(0));
        worker.For(windows.Length, new Starts(windows, model));
    }

    /// <summary>Ψ.</summary>
    public Matrix Scaling { get; }

    public FuVarWindow FirstWindow => _windows[0];

    /// <summary>Kᵀ before each of so many alternations and after the last, stacked.</summary>
    public Matrix Mixings(int alternations) => _mixings.SliceRows(0, (alternations + 1) * _model.Count);

    /// <summary>Fits Ψ to abundances that are already good, leaving out changed ground. Returns the median misfit and the limit that marks it.</summary>
    public (double Median, double Limit) FitScalingToStart(in SolverSettings settings)
    {
        double median = 0, limit = 0;
        for (int round = 0; round < RobustRounds; round++)
        {
            _worker.For(_windows.Length, new Steps(_windows, _model.Gram, default, settings, _sums));
            UpdateScaling(settings, Mixing(0));
            median = MedianMisfit();
            limit = ChangeFactor * ChangeFactor * median;
            foreach (ref FuVarWindow window in _windows.Span)
            {
                window.LeaveOutChanged(_worker.Arena, Mixing(0), limit);
            }
        }

        return (median, limit);
    }

    /// <summary>Alternates until A and Ψ both change by less than the tolerance, or the history is full. Returns the count.</summary>
    public int Run(in SolverSettings settings, Span<Alternation> history, IProgress<FusionProgress>? progress)
    {
        for (int done = 0; done < history.Length;)
        {
            progress?.Report(new FusionProgress(FusionStage.Fitting, done, history.Length));
            _worker.For(_windows.Length, new Steps(_windows, _model.Gram, Mixing(done), settings, _sums));
            Alternation change = history[done] = UpdateScaling(settings, Mixing(++done));
            if (change.AbundanceChange < settings.Tolerance && change.ScalingChange < settings.Tolerance)
            {
                return done;
            }
        }

        return history.Length;
    }

    private static Matrix Part(Matrix sums, int window, int offset, int rows, int columns) =>
        new(sums.SliceRows(window, 1).Values.Slice(offset, rows * columns), rows, columns);

    private Matrix Mixing(int alternation) => _mixings.SliceRows(alternation * _model.Count, _model.Count);

    private Alternation UpdateScaling(in SolverSettings settings, Matrix mixing)
    {
        using var scope = _worker.Arena.Scope();
        Span<double> total = _sums.Row(0);
        for (int window = 1; window < _sums.Rows; window++)
        {
            TensorPrimitives.Add<double>(total, _sums.Row(window), total);
        }

        int count = _model.Count;
        Matrix before = _worker.Arena.Copy(Scaling);
        _scalingSolver.Run(_worker, Part(_sums, 0, 0, count, count), Part(_sums, 0, count * count, count, mixing.Columns), settings, Scaling);
        _scalingSolver.Mix(_worker, Scaling, mixing);
        return new Alternation(
            Math.Sqrt(total[^2] / Math.Max(total[^1], double.Epsilon)),
            TensorPrimitives.Distance<double>(Scaling.Values, before.Values) / Math.Max(TensorPrimitives.Norm<double>(before.Values), double.Epsilon));
    }

    private double MedianMisfit()
    {
        // Odd, so that it does not fall in step with the rows.
        const int Every = 13;
        using var scope = _worker.Arena.Scope();
        int capacity = 0, count = 0;
        foreach (ref FuVarWindow window in _windows.Span)
        {
            capacity += (window.Abundances.PixelCount / Every) + 1;
        }

        Span<float> misfits = _worker.Arena.Take<float>(capacity);
        foreach (ref FuVarWindow window in _windows.Span)
        {
            using var inner = _worker.Arena.Scope();
            ReadOnlySpan<float> misfit = window.Misfit(_worker.Arena, Mixing(0));
            ReadOnlySpan<bool> used = window.Problem.Patch.FineValid;
            for (int i = 0; i < misfit.Length; i += Every)
            {
                misfits[count] = misfit[i];
                count += used[i] ? 1 : 0;
            }
        }

        misfits[..count].Sort();
        return count > 0 ? misfits[count / 2] : float.MaxValue;
    }

    private readonly struct Starts(Slab<FuVarWindow> windows, MixingModel model) : IJob
    {
        public void Run(int item, Worker worker) => windows[item].Start(worker, model);
    }

    /// <summary>An abundance step, unless the mixing is empty, and then the window's sums.</summary>
    private readonly struct Steps(Slab<FuVarWindow> windows, Matrix gram, Matrix mixing, SolverSettings settings, Matrix sums) : IJob
    {
        public void Run(int item, Worker worker)
        {
            (Image abundances, AbundanceProblem problem) = (windows[item].Abundances, windows[item].Problem);
            Span<double> row = sums.Row(item);
            row.Clear();
            if (!mixing.IsEmpty)
            {
                Image before = worker.Arena.Copy(abundances);
                AbundanceSolver.Run(worker, problem, gram, mixing, settings, abundances);
                for (int y = 0; y < before.Rows; y++)
                {
                    row[^2] += Math.Pow(TensorPrimitives.Distance<float>(abundances.Row(y), before.Row(y)), 2);
                    row[^1] += TensorPrimitives.SumOfSquares<float>(before.Row(y));
                }
            }

            (int count, Patch data) = (gram.Rows, problem.Patch);
            Masks.AddProducts(worker.Arena, abundances, abundances, data.FineValid, Part(sums, item, 0, count, count));
            Masks.AddProducts(worker.Arena, abundances, data.Fine, data.FineValid, Part(sums, item, count * count, count, data.Fine.Channels));
        }
    }
}
