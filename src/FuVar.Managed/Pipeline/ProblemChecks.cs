using System.Numerics.Tensors;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Regridding;
using FuVar.Patches;
using static System.FormattableString;

namespace FuVar.Pipeline;

/// <summary>Refuses, before any pixel is read, what cannot be fused.</summary>
internal static class ProblemChecks
{
    public const int MostEndmembers = 128;
    public const int MostIterations = 100_000;
    private const int MostCoarseBands = 4096;
    private const int MostFineBands = 128;
    private const int MostSide = 1 << 20;
    private const int MostThreads = 1024;
    private const int LeastTile = 8;
    private const double MostRatio = 64;
    private const double MostWeight = 1e12;

    // The cube must cover the centre of every fine pixel, up to rounding.
    private const double Slack = 0.503;

    public static void Check(FusionOptions options)
    {
        if (options.Backend is null || MethodCatalog.Find(options.Method) is null || options.TotalVariation is not (TotalVariation.L21 or TotalVariation.L1))
        {
            throw new FusionInputException("The options name an unknown method or total variation norm, or no backend.");
        }

        Range("The endmember count", options.EndmemberCount, 1, MostEndmembers);
        Range("λA", options.LambdaA, 0, MostWeight);
        Range("λ1", options.Lambda1, 0, MostWeight);
        Range("λ2", options.Lambda2, 0, MostWeight);
        Range("The anchor weight μ", options.Anchor, 0, 1e6);
        Range("ρ", options.Rho, 1e-6, 1e6);
        Range("The number of outer iterations", options.OuterIterations, 1, MostIterations);
        Range("The number of inner iterations", options.InnerIterations, 1, MostIterations);
        Range("The tolerance", options.Tolerance, 0, MostWeight);
        Range("The largest shift", options.MaxShift, 0, StatedPlacement.LargestShift);
        Range("The tile size", options.TileSize, LeastTile, int.MaxValue);
        Range("The thread count", options.Threads, 1, MostThreads);
        Range("The memory limit", options.MaxMemoryBytes, 1, long.MaxValue);
    }

    public static StatedPlacement Check(FusionProblem problem, FusionOptions options)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(problem.Hyperspectral);
        ArgumentNullException.ThrowIfNull(problem.Multispectral);
        (RasterShape coarse, RasterShape fine) = (problem.Hyperspectral.Shape, problem.Multispectral.Shape);
        if (problem is { Geometry: null, Positions: null } && (coarse.Rows > fine.Rows || coarse.Columns > fine.Columns))
        {
            throw new FusionInputException(
                $"The hyperspectral image ({coarse}) has more rows or columns than the multispectral one ({fine}). Are the two swapped?");
        }

        if (problem is { Geometry: not null, Positions: not null })
        {
            throw new FusionInputException("A cube has a geometry or positions, not both.");
        }

        CheckSizes(coarse, fine);
        StatedPlacement stated = StatedPlacement.Of(problem, options);
        Range("The ratio of coarse to fine pixel size", stated.Ratio.Y, 1, MostRatio);
        Range("The ratio of coarse to fine pixel size", stated.Ratio.X, 1, MostRatio);
        SceneFrame frame = new(coarse, fine, stated.Geometry ?? default);
        if (stated is { Geometry: not null, Cut: false })
        {
            Check(frame);
        }
        else if (!stated.Map.Origin.IsFinite || stated.Reach(stated.MaxShift).Intersect(fine.Extent).IsEmpty)
        {
            throw new FusionInputException("The two images do not overlap.");
        }

        Length("The response", problem.Response.Span, fine.Bands * coarse.Bands, frame);
        Length("The wavelength list", problem.Wavelengths.Span, coarse.Bands, frame);
        Length("The list of band resolutions", problem.BandResolutions.Span, fine.Bands, frame);
        CheckEndmembers(problem.Endmembers.Length, coarse.Bands, options);
        if (!problem.BandGroups.IsEmpty
            && (problem.BandGroups.Length != coarse.Bands || problem.BandGroups.Span.ContainsAnyExceptInRange(0, GridReader.MostGroups - 2)))
        {
            throw new FusionInputException(
                $"The band groups need a number from 0 to {GridReader.MostGroups - 2} for each of the {coarse.Bands} hyperspectral bands.");
        }

        return stated;
    }

    public static void Check(in SceneFrame frame)
    {
        CheckSizes(frame.Coarse, frame.Fine);
        foreach (AxisFrame axis in (ReadOnlySpan<AxisFrame>)[frame.Y, frame.X])
        {
            (double ratio, double offset) = axis.Geometry;
            Range("The ratio of coarse to fine pixel size", ratio, 1, MostRatio);
            double end = offset + (ratio * axis.CoarseCount);
            if (!(offset <= Slack && end >= axis.FineCount - Slack))
            {
                throw new FusionInputException(
                    Invariant($"The hyperspectral image covers fine pixels {offset:0.##} to {end:0.##} of {axis.FineCount} along one axis. ")
                    + "Cut the multispectral image to what it covers.");
            }
        }
    }

    private static void CheckSizes(RasterShape coarse, RasterShape fine)
    {
        Range("The number of hyperspectral bands", coarse.Bands, 1, MostCoarseBands);
        Range("The number of multispectral bands", fine.Bands, 1, MostFineBands);
        foreach ((int coarseSide, int fineSide) in (ReadOnlySpan<(int, int)>)[(coarse.Rows, fine.Rows), (coarse.Columns, fine.Columns)])
        {
            Range("The hyperspectral image's width and height", coarseSide, 1, MostSide);
            Range("The multispectral image's width and height", fineSide, 1, MostSide);
        }
    }

    private static void CheckEndmembers(int length, int bands, FusionOptions options)
    {
        if (length == 0)
        {
            return;
        }

        if (!MethodCatalog.Of(options.Method).TakesEndmembers)
        {
            throw new FusionInputException("Only the two FuVar methods take endmembers.");
        }

        if (length % bands != 0 || (options.EndmemberCount is int count && count != length / bands))
        {
            throw new FusionInputException(
                $"The endmembers hold {length} values, which is not {options.EndmemberCount ?? length / bands} spectra of {bands} bands.");
        }

        Range("The endmember count", length / bands, 1, MostEndmembers);
    }

    private static void Length(string name, ReadOnlySpan<double> values, int expected, in SceneFrame frame)
    {
        if (!values.IsEmpty && values.Length != expected)
        {
            throw new FusionInputException(
                $"{name} holds {values.Length} values; {frame.Fine.Bands} multispectral and {frame.Coarse.Bands} hyperspectral bands need {expected}.");
        }

        if (!double.IsFinite(TensorPrimitives.SumOfMagnitudes(values)))
        {
            throw new FusionInputException($"{name} holds a value that is not finite.");
        }
    }

    private static void Range(string name, double? value, double least, double most)
    {
        if (value is double given && !(given >= least && given <= most))
        {
            throw new FusionInputException(most >= int.MaxValue && double.IsFinite(given) && given < least
                ? Invariant($"{name} must be at least {least}; it is {given}.")
                : Invariant($"{name} must be from {least} to {most}; it is {given}."));
        }
    }
}
