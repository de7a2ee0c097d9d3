namespace FuVar.Statistics;

/// <summary>
/// Decides whether a correction is kept. It hears, for cells of pixels that the correction was not fitted to, the logarithm
/// of what the fine image fails to predict of the cube's detail, without the correction and with it.
/// </summary>
internal struct Judge
{
    /// <summary>A correction that resamples an image must lower the misfit by this share, since resampling is not free.</summary>
    public const double LeastGain = 0.05;

    private const double StandardErrors = 2.5;

    private double _weights, _squaredWeights, _gains, _squaredGains;

    /// <summary>The mean fall in the misfit's logarithm.</summary>
    public readonly double Gain => _weights > 0 ? _gains / _weights : 0;

    /// <summary>Whether chance does not explain the gain.</summary>
    public readonly bool IsSure
    {
        get
        {
            double cells = _weights * _weights / _squaredWeights, variance = (_squaredGains / _weights) - (Gain * Gain);
            return cells > 2 && Gain > StandardErrors * Math.Sqrt(Math.Max(variance, 0) / (cells - 1));
        }
    }

    public readonly bool Agrees => IsSure && Gain > LeastGain;

    public void Hear(double without, double with, double weight)
    {
        double gain = without - with;
        if (weight > 0 && double.IsFinite(gain))
        {
            _weights += weight;
            _squaredWeights += weight * weight;
            _gains += weight * gain;
            _squaredGains += weight * gain * gain;
        }
    }
}
