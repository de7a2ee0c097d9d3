namespace FuVar.IO.Pairs;

/// <summary>The refusals of two named images that cannot be laid on each other.</summary>
internal sealed record AlignmentFaults(string Coarse, string Fine)
{
    // Headers round their pixel sizes, so equal ones can differ by this share.
    private const double RatioSlack = 1e-4;

    public static string RatioSetting => Caller.Names("--ratio", "AlignmentOptions.Ratio");

    public static string IgnoreSetting => Caller.Names("--ignore-georeferencing", "AlignmentOptions.IgnoreGeoreferencing");

    public static FusionInputException Unrectified(string swath, string alternative = "") => new(
        $"{swath} is an unrectified swath: its pixels lie in sensor geometry, not on a map grid. {alternative}"
        + "Orthorectify it first (gdalwarp -geoloc, -rpc or -tps, or the product's geometry lookup table). "
        + $"If both images already share that geometry, pass {IgnoreSetting}.");

    public FusionInputException Disjoint() => new(
        $"{Coarse} and {Fine} do not overlap on the map. Compare their extents{Caller.Names(" with fuvar info", "")}; if they do show the same ground, "
        + $"pass {IgnoreSetting}.");

    public FusionInputException Swapped() => new(
        $"The pixels of {Coarse} are finer than those of {Fine}. {Caller.Names("--hs", "The first argument")} takes the coarse image with many bands "
        + $"and {Caller.Names("--ms", "the second")} the fine one: are they swapped?");

    public double RequireCoarser(double ratio) => ratio < 1 - RatioSlack ? throw Swapped() : Math.Max(1, ratio);
}
