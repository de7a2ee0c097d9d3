using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Inputs.Enlarged;

/// <summary>
/// Finds that a cube, or some of its bands, was enlarged from a coarser upright grid, by any factor. Repeated pixels have no
/// difference, and interpolated ones next to none of a high order. What differences there are rise and fall with the period
/// of the true pixels, and their phase tells where those lie.
/// </summary>
internal static class EnlargementSearch
{
    public const int SmoothTaps = 6;

    // A glance at a few rows clears nearly every cube. The search itself takes more.
    private const int GlanceLines = 4, Lines = 24, FewestPixels = 16;

    // Of a band's pixels: those that repeat the one before. Of its third differences: the energy between neighbours over that two apart.
    private const double LeastRepeats = 0.08, MostRoughness = 0.1;

    // The first Fourier coefficient of the differences' size over its mean. Chance gives about 1 / √pixels.
    private const double LeastPeriodicity = 0.1, ChanceMargin = 4;

    private const double LargestPitch = 32, NearlyAll = 0.85;

    public static long Bytes(RasterShape cube) =>
        ((cube.Bands + 24L) * Math.Max(cube.Rows, cube.Columns) * sizeof(float)) + ((64L + (16 * Lines)) * cube.Bands);

    /// <param name="worker">The leading thread.</param>
    /// <param name="cube">As it was given.</param>
    /// <param name="ratio">Fine pixels in a stored one.</param>
    /// <param name="model">Empty; stays so if nothing is found.</param>
    public static void Run(Worker worker, RasterStage cube, Place ratio, EnlargementModel model)
    {
        using var scope = worker.Arena.Scope();
        Span<bool> bands = worker.Arena.Take<bool>(cube.Shape.Bands);
        if (Math.Min(cube.Shape.Rows, cube.Shape.Columns) < FewestPixels)
        {
            return;
        }

        foreach (bool repeated in (ReadOnlySpan<bool>)[true, false])
        {
            if (MarkSuspects(worker, cube, GlanceLines, repeated, bands) == 0)
            {
                continue;
            }

            double share = MarkSuspects(worker, cube, Lines, repeated, bands);
            if (share > 0 && Find(worker, new CubeLines(cube, Axis: 1, Lines), bands, repeated, ratio.X) is { } across
                && Find(worker, new CubeLines(cube, Axis: 0, Lines), bands, repeated, ratio.Y) is { } down)
            {
                model.Grid.Set([new NativeGrid(down, across, repeated ? 1 : SmoothTaps)]);
                if (share < NearlyAll)
                {
                    model.Bands.Set(bands);
                }

                return;
            }
        }
    }

    /// <summary>Marks the bands that look enlarged along the rows, and returns their share of those that vary.</summary>
    private static double MarkSuspects(Worker worker, RasterStage cube, int count, bool repeated, Span<bool> bands)
    {
        using var scope = worker.Arena.Scope();
        Slab<(double Part, double Whole)> sums = worker.Arena.Take<(double, double)>(count * bands.Length);
        worker.For(count, new LineSums(new CubeLines(cube, Axis: 1, count), repeated, sums));
        int varying = 0;
        for (int band = 0; band < bands.Length; band++)
        {
            (double part, double whole) = (0, 0);
            for (int i = band; i < sums.Length; i += bands.Length)
            {
                (part, whole) = (part + sums[i].Part, whole + sums[i].Whole);
            }

            bands[band] = repeated ? part > LeastRepeats * whole : part < MostRoughness * whole;
            varying += whole > 0 ? 1 : 0;
        }

        return (double)Masks.Count(bands) / Math.Max(varying, 1);
    }

    /// <summary>The pixels that repeat the one before, and all of them. Long runs of one value are fill, and count as neither.</summary>
    [MethodImpl(Simd.Hot)]
    private static (double Repeats, double Pixels) Repeats(ReadOnlySpan<float> line)
    {
        int repeats = 0, pixels = 0;
        for (int first = 0, end = 1; end <= line.Length; end++)
        {
            if (end == line.Length || line[end] != line[first])
            {
                bool counts = end - first <= LargestPitch && end - first < line.Length && !float.IsNaN(line[first]);
                repeats += counts ? end - first - 1 : 0;
                pixels += counts ? end - first : 0;
                first = end;
            }
        }

        return (repeats, pixels);
    }

    /// <summary>The energy of the third differences between neighbours, and between pixels a lag apart.</summary>
    [MethodImpl(Simd.Hot)]
    private static (double Near, double Far) Roughness(ReadOnlySpan<float> line, int lag)
    {
        double near = 0, far = 0;
        for (int i = 0; i + (3 * lag) < line.Length; i++)
        {
            int middle = i + (3 * (lag - 1) / 2);
            double close = line[middle + 3] - line[middle] - (3 * (line[middle + 2] - line[middle + 1]));
            double apart = line[i + (3 * lag)] - line[i] - (3 * (line[i + (2 * lag)] - line[i + lag]));
            if (double.IsFinite(close + apart))
            {
                near += close * close;
                far += apart * apart;
            }
        }

        return (near, far);
    }

    private static NativeAxis? Find(Worker worker, CubeLines lines, ReadOnlySpan<bool> bands, bool repeated, double ratio)
    {
        // At a pitch of two the centres may lie between stored pixels, where only odd differences see them, and are largest at the edges.
        foreach (int order in repeated ? [1] : (ReadOnlySpan<int>)[4, 3])
        {
            using var scope = worker.Arena.Scope();
            var profile = new DifferenceProfile(worker, lines, bands, order);
            double frequency = order == 3 ? 0.5 : profile.Fundamental(1 / LargestPitch);
            if (profile.Coefficient(frequency).Magnitude < Math.Max(LeastPeriodicity, ChanceMargin / Math.Sqrt(profile.Pixels)))
            {
                continue;
            }

            // Stored pixels cannot tell a frequency from its alias, but how much they repeat, or how smooth they are, can.
            foreach (double pitch in (ReadOnlySpan<double>)[1 / frequency, 1 / (1 - frequency)])
            {
                if (repeated ? Math.Abs(Share(worker, lines, bands, 0) - (1 - (1 / pitch))) < LeastRepeats : IsSmoothAt(worker, lines, bands, pitch))
                {
                    return AxisOf(profile, Snapped(pitch, ratio, lines.Length), peaksAtEdges: order % 2 == 1, lines.Length);
                }
            }
        }

        return null;
    }

    // Bilinear interpolation, the roughest, leaves about 0.7 / pitch³.
    private static bool IsSmoothAt(Worker worker, CubeLines lines, ReadOnlySpan<bool> bands, double pitch) =>
        pitch > 1.4 && Share(worker, lines, bands, (int)Math.Round(pitch + 0.1)) < 1.2 / Math.Pow(pitch, 3);

    /// <summary>The median over the lines and bands of <see cref="Repeats"/>, or with a lag of <see cref="Roughness"/>, as a share.</summary>
    private static double Share(Worker worker, CubeLines lines, ReadOnlySpan<bool> bands, int lag)
    {
        using var scope = worker.Arena.Scope();
        Span<double> shares = worker.Arena.Take<double>(lines.Count);
        int count = 0;
        for (int index = 0; index < lines.Count; index++)
        {
            using var lineScope = worker.Arena.Scope();
            Planes planes = lines.Read(worker, index);
            (double sum, int used) = (0, 0);
            for (int band = 0; band < bands.Length; band++)
            {
                (double part, double whole) = !bands[band] ? default : lag == 0 ? Repeats(planes.Plane(band)) : Roughness(planes.Plane(band), lag);
                sum += whole > 0 ? part / whole : 0;
                used += whole > 0 ? 1 : 0;
            }

            shares[count] = sum / used;
            count += used > 0 ? 1 : 0;
        }

        return Quantiles.Median<double>(worker.Arena, shares[..count]);
    }

    /// <summary>A whole number of stored or of fine pixels, if the line is too short to tell the pitch from that.</summary>
    private static double Snapped(double pitch, double ratio, int length)
    {
        foreach (double whole in (ReadOnlySpan<double>)[Math.Round(pitch), Math.Round(pitch * ratio) / ratio])
        {
            if (Math.Abs((1 / whole) - (1 / pitch)) * length < 0.3)
            {
                return whole;
            }
        }

        return pitch;
    }

    private static NativeAxis AxisOf(in DifferenceProfile profile, double pitch, bool peaksAtEdges, int length)
    {
        // In stored pixels: edges this near to each other meet.
        const double Meets = 0.25;
        double edge = ((profile.Coefficient(1 / pitch).Phase / Math.Tau) + (peaksAtEdges ? 0 : 0.5)) * pitch;
        edge -= pitch * Math.Ceiling((edge - Meets) / pitch);
        edge = Math.Abs(edge - Math.Round(edge)) < Meets ? Math.Round(edge) : edge;
        return new NativeAxis(pitch, edge, (int)Math.Ceiling((length - Meets - edge) / pitch), length);
    }

    /// <summary>For each line and band, <see cref="Repeats"/> or <see cref="Roughness"/>.</summary>
    private readonly struct LineSums(CubeLines lines, bool repeated, Slab<(double, double)> sums) : IJob
    {
        public void Run(int item, Worker worker)
        {
            Planes planes = lines.Read(worker, item);
            for (int band = 0, bands = lines.Cube.Shape.Bands; band < bands; band++)
            {
                sums[(item * bands) + band] = repeated ? Repeats(planes.Plane(band)) : Roughness(planes.Plane(band), 2);
            }
        }
    }
}
