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
        Values.Values.Span.Clear();
        (int down, int across) = (Footprint.Y.Bin, Footprint.X.Bin);
        RasterWindow pixels = new RasterWindow(Window.Row * down, Window.Column * across, Window.Rows * down, Window.Columns * across)
            .Intersect(fine.Source.Shape.Extent);
        for (int index = 0; !pixels.IsEmpty && index < fine.Chunks(pixels).Count; index++)
        {
            using var scope = worker.Arena.Scope();
            RasterWindow chunk = fine.Chunks(pixels)[index];
            MaskedImage read = MaskedImage.Take(worker.Arena, chunk, fine.Channels);
            fine.Read(worker, chunk, read);
            Add(worker.Arena, chunk, read, typical);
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

    /// <summary>What footprints at a window of the multiples of a step see, through a map that keeps the share in its channel.</summary>
    public MaskedImage SeeAtMultiples(Arena arena, ChannelMap map, Place step, RasterWindow multiples, float leastShare)
    {
        MaskedImage seen = MaskedImage.Take(arena, multiples, map.Outputs);
        using var scope = arena.Scope();
        new SeparableMap(
            Footprint.Y.AtMultiples(arena, step.Y, (multiples.Row, multiples.Rows), (Window.Row, Window.Rows)),
            Footprint.X.AtMultiples(arena, step.X, (multiples.Column, multiples.Columns), (Window.Column, Window.Columns)))
            .Apply(arena, map.Apply(arena, Values), seen.Image);
        Span<float> factors = arena.TakeUncleared<float>(seen.Valid.Length), values = seen.Image.Values;
        Span<bool> valid = seen.Valid;
        for (int i = 0; i < factors.Length; i++)
        {
            float share = values[(i * Image.StrideUnit) + Share];
            valid[i] = share > leastShare;
            factors[i] = share > 0 ? 1 / share : 0;
        }

        PixelScaling.Multiply(values, factors);
        return seen;
    }

    private static float Normalise(Span<float> seen)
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

    private void Add(Arena arena, RasterWindow chunk, MaskedImage read, TypicalPixels? typical)
    {
        (int down, int across) = (Footprint.Y.Bin, Footprint.X.Bin);
        ChannelMap toComponents = typical?.ToComponents(arena) ?? default;
        Image components = arena.ImageUncleared(1, chunk.Columns, Image.StrideUnit), scratch = arena.ImageUncleared(1, chunk.Columns, Values.Channels);
        for (int row = 0; row < chunk.Rows; row++)
        {
            (Image pixels, Slab<bool> valid) = read.SliceRows(row, 1);
            int firstBin = Window.IndexOf((chunk.Row + row) / down, chunk.Column / across);
            Image line = down * across == 1 ? Values.SlicePixels(firstBin, chunk.Columns) : scratch;
            for (int i = 0; i < chunk.Columns; i++)
            {
                Span<float> pixel = line.Pixel(i);
                pixels.Pixel(i).CopyTo(pixel);
                pixel[Share] = 1;
            }

            if (typical is { } materials)
            {
                toComponents.Apply(pixels, components);
                materials.Distances(components, line, Image.StrideUnit);
            }

            Masks.FillInvalid(line, valid, 0);
            for (int i = 0; i < chunk.Columns && down * across > 1; i++)
            {
                Span<float> bin = Values.Pixel(firstBin + (i / across));
                TensorPrimitives.MultiplyAdd<float>(line.Pixel(i), 1f / (down * across), bin, bin);
            }
        }
    }
}
