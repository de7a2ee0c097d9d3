using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Reading;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Inputs.Regridding;

/// <summary>
/// A part of the fine image, in bins, that a footprint can be set down on anywhere. A bin holds its bands times
/// the share of it that was measured, then that share, and perhaps a second vector: its distances to typical pixels.
/// </summary>
internal readonly record struct FineBins(Image Values, RasterWindow Window, Footprint Footprint)
{
    /// <summary>The channel of the share that was measured.</summary>
    public const int Share = CubePlacement.MostFineBands;

    /// <summary>Reads what footprints centred within some bounds see.</summary>
    public static FineBins Read(Worker worker, PixelReader fine, in Footprint footprint, Bounds centres, TypicalPixels? typical = null)
    {
        RasterWindow window = WindowOf(fine.Source.Shape, footprint, centres);
        Image values = worker.Arena.ImageUncleared(window.Rows, window.Columns, typical is null ? Image.StrideUnit : CubePlacement.Features);
        var bins = new FineBins(values, window, footprint);
        bins.Fill(worker, fine, typical);
        return bins;
    }

    /// <summary>The bins that such footprints see. Past the image there are only as many as a footprint on its edge sees.</summary>
    public static RasterWindow WindowOf(RasterShape fine, in Footprint footprint, Bounds centres)
    {
        (AxisFootprint y, AxisFootprint x) = footprint;
        var bin = new Place(y.Bin, x.Bin);
        var image = new RasterWindow(-y.Taps, -x.Taps, (fine.Rows / y.Bin) + (2 * y.Taps) + 1, (fine.Columns / x.Bin) + (2 * x.Taps) + 1);
        return centres.IsEmpty ? default : new Bounds(centres.Least / bin, centres.Most / bin).Pixels(y.Reach, x.Reach).Intersect(image);
    }

    public void Fill(Worker worker, PixelReader fine, TypicalPixels? typical)
    {
        (int down, int across) = (Footprint.Y.Bin, Footprint.X.Bin);
        RasterWindow pixels = new RasterWindow(Window.Row * down, Window.Column * across, Window.Rows * down, Window.Columns * across)
            .Intersect(fine.Source.Shape.Extent);
        if (pixels != Window || down * across > 1)
        {
            Values.Values.Span.Clear();
        }

        for (int index = 0; !pixels.IsEmpty && index < fine.Chunks(pixels).Count; index++)
        {
            using var scope = worker.Arena.Scope();
            Planes chunk = Planes.Read(worker, fine.Source, fine.Chunks(pixels)[index]);
            Add(worker.Arena, chunk, new FeatureRow(worker.Arena, fine.Selection, typical ?? default, pixels.Columns));
        }
    }

    /// <summary>Writes the bands that a footprint sees, and returns the share of it that was measured. With none, they are zero.</summary>
    [MethodImpl(Simd.Hot)]
    public float See(Place centre, Span<float> seen)
    {
        if (!Locate(centre, out int row, out int column, out int down, out int across))
        {
            seen.Clear();
            return 0;
        }

        WindowSums.Weighted(Values, row, column, Footprint.Y.Weights(down), Footprint.X.Weights(across), seen);
        return Normalise(seen);
    }

    /// <summary>The same, and how that changes as the footprint moves down and across. With no share, the slopes mean nothing.</summary>
    [MethodImpl(Simd.Hot)]
    public float See(Place centre, Span<float> seen, Span<float> slopeY, Span<float> slopeX)
    {
        if (!Locate(centre, out int row, out int column, out int down, out int across))
        {
            seen.Clear();
            return 0;
        }

        WindowSums.WithSlopes(Values, row, column, Footprint, down, across, seen, slopeY, slopeX);
        float share = Normalise(seen);
        OfQuotient(slopeY, seen, share);
        OfQuotient(slopeX, seen, share);
        return share;

        static void OfQuotient(Span<float> slope, ReadOnlySpan<float> seen, float share)
        {
            TensorPrimitives.MultiplyAdd(seen, -slope[Share], slope, slope);
            TensorPrimitives.Multiply(slope, share > 0 ? 1 / share : 0, slope);
            slope[Share] = 0;
        }
    }

    /// <summary>From the bins to the sums of footprints on a window of a lattice.</summary>
    public SeparableMap OnLattice(Arena arena, Place origin, Place step, RasterWindow nodes) => new(
        Footprint.Y.AtMultiples(arena, step.Y, (nodes.Row, nodes.Rows), (Window.Row, Window.Rows), origin.Y),
        Footprint.X.AtMultiples(arena, step.X, (nodes.Column, nodes.Columns), (Window.Column, Window.Columns), origin.X));

    /// <summary>Divides what a footprint has summed by the share that was measured, and returns that.</summary>
    public static float Normalise(Span<float> seen)
    {
        float share = seen[Share];
        TensorPrimitives.Multiply(seen, share > 0 ? 1 / share : 0, seen);
        seen[Share] = 0;
        return share;
    }

    private bool Locate(Place centre, out int row, out int column, out int down, out int across)
    {
        ((row, down), (column, across)) = (Footprint.Y.At(centre.Y), Footprint.X.At(centre.X));
        (row, column) = (row - Window.Row, column - Window.Column);
        return centre.Longer < 1 << 28 && row >= 0 && column >= 0 && row + Footprint.Y.Taps <= Window.Rows && column + Footprint.X.Taps <= Window.Columns;
    }

    private void Add(Arena arena, in Planes chunk, in FeatureRow features)
    {
        (int down, int across, RasterWindow window) = (Footprint.Y.Bin, Footprint.X.Bin, chunk.Window);
        PixelConverter converter = FeatureRow.Converter(arena, features.FirstDistance - Image.StrideUnit, Values.Channels);
        for (int channel = 0; channel < Image.StrideUnit; channel++)
        {
            converter.Selection.Bands[channel] = channel == Share ? features.One : channel < features.FirstDistance ? channel : features.Zero;
        }

        MaskedImage scratch = MaskedImage.Take(arena, window with { Rows = 1 }, Values.Channels);
        for (int row = window.Row; row < window.EndRow; row++)
        {
            int firstBin = Window.IndexOf(row / down, window.Column / across);
            features.Fill(chunk, row, window.Column);
            features.ToPixels(arena, converter, down * across == 1 ? scratch with { Image = Values.SlicePixels(firstBin, window.Columns) } : scratch);
            for (int i = 0; i < window.Columns && down * across > 1; i++)
            {
                Span<float> bin = Values.Pixel(firstBin + (i / across));
                TensorPrimitives.MultiplyAdd<float>(scratch.Image.Pixel(i), 1f / (down * across), bin, bin);
            }
        }
    }
}
