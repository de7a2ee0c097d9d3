namespace FuVar.Benchmarks.Regression;

/// <summary>What a workload gives on every run, however busy the machine is.</summary>
/// <param name="AllocatedBytes">Managed bytes in a run after the first, on all threads; null where a workload may allocate.</param>
/// <param name="Psnr">In dB, for fusions.</param>
internal sealed record Facts(long? AllocatedBytes, double? Psnr)
{
    /// <summary>Well above what another vector width or order of summing changes.</summary>
    public const double PsnrTolerance = 0.05;

    /// <summary>The ways in which these are worse than earlier ones.</summary>
    public IEnumerable<Finding> FaultsAgainst(Facts before)
    {
        if (AllocatedBytes > before.AllocatedBytes)
        {
            yield return Finding.Allocates;
        }

        // Written so that NaN is a loss.
        if (before.Psnr is { } earlier && double.IsFinite(earlier) && !(Psnr >= earlier - PsnrTolerance))
        {
            yield return Finding.LostQuality;
        }
    }
}
