using FuVar.Pipeline;

namespace FuVar.Runs.Reports;

/// <summary>The root mean square of the uncertainty map, for the summary. A large scene gives one strip in five, which costs next to nothing.</summary>
internal sealed class ErrorTally(SceneModel model, RasterWindow? part = null) : ISampledSink
{
    private const int StripsPerSample = 5;

    private readonly Lock _lock = new();
    private double _squares;
    private long _count;

    /// <summary>What to solve beside the outputs; nothing if the method gives no uncertainty.</summary>
    public FusionOutput[] Outputs => model.MeanValue is null ? [] : [new FusionOutput(FusionProduct.Uncertainty, this) { Window = part }];

    /// <summary>As a share of the cube's mean value, rounded so that the order in which threads add does not show.</summary>
    public double? RelativeError => Math.Sqrt(_squares / _count) / model.MeanValue is { } share && double.IsFinite(share) ? Math.Round(share, 5) : null;

    public static double? Of(FusionResult result)
    {
        var tally = new ErrorTally(result.Model);
        if (tally.Outputs.Length > 0)
        {
            tally.Write(default, 0, result.ToArray(FusionProduct.Uncertainty));
        }

        return tally.RelativeError;
    }

    public bool Wants(int strip) => part is not null || strip % StripsPerSample == (Math.Min(model.StripCount, StripsPerSample) - 1) / 2;

    public void Write(RasterWindow window, int band, ReadOnlySpan<float> values)
    {
        double squares = 0;
        long count = 0;
        foreach (float error in values)
        {
            if (float.IsFinite(error))
            {
                squares += (double)error * error;
                count++;
            }
        }

        lock (_lock)
        {
            _squares += squares;
            _count += count;
        }
    }
}
