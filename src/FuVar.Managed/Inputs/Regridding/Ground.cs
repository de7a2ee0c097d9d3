using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Inputs.Regridding;

/// <summary>
/// A part of the fine image, in bins, that a coarse pixel can be set down on anywhere. A bin holds its bands times
/// the share of it that was measured, then that share, and perhaps a second vector: its distances to typical pixels.
/// </summary>
internal readonly struct Ground
{
    public const int MostBands = Image.StrideUnit - 1;

    /// <summary>The channels of ground that has the distances.</summary>
    public const int RichChannels = 2 * Image.StrideUnit;

    private const int Share = MostBands;

    private readonly Image _bins;
    private readonly RasterWindow _window;
    private readonly Footprint _footprint;

    /// <summary>Reads what footprints centred within some bounds see.</summary>
    public Ground(Worker worker, PixelReader fine, in Footprint footprint, Bounds centres, TypicalPixels? typical = null)
    {
        (_footprint, _window) = (footprint, WindowOf(fine.Source.Shape, footprint, centres));
        _bins = worker.Arena.Image(_window.Rows, _window.Columns, typical is null ? Image.StrideUnit : RichChannels);
        (int down, int across) = (footprint.Y.Bin, footprint.X.Bin);
        RasterWindow pixels = new RasterWindow(_window.Row * down, _window.Column * across, _window.Rows * down, _window.Columns * across)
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

    /// <summary>The bins that the constructor reads. Past the image there are only as many as a footprint on its edge sees.</summary>
    public static RasterWindow WindowOf(RasterShape fine, in Footprint footprint, Bounds centres)
    {
        (AxisFootprint y, AxisFootprint x) = footprint;
        var bin = new Place(y.Bin, x.Bin);
        var image = new RasterWindow(-y.Taps, -x.Taps, (fine.Rows / y.Bin) + (2 * y.Taps) + 1, (fine.Columns / x.Bin) + (2 * x.Taps) + 1);
        return centres.IsEmpty ? default : new Bounds(centres.Least / bin, centres.Most / bin).Pixels(y.Reach, x.Reach).Intersect(image);
    }

    /// <summary>Writes the bands that a footprint sees, and returns the share of it that was measured. With none, they are zero.</summary>
    public float See(Place centre, Span<float> seen)
    {
        if (!Locate(centre, out int row, out int column, out int down, out int across))
        {
            seen.Clear();
            return 0;
        }

        WindowSums.Weighted(_bins, row, column, _footprint.Y.Weights(down), _footprint.X.Weights(across), seen);
        float share = seen[Share], scale = share > 0 ? 1 / share : 0;
        TensorPrimitives.Multiply(seen, scale, seen);
        seen[Share] = 0;
        return share;
    }

    /// <summary>How what <see cref="See"/> gave, with a share above zero, changes as the footprint moves down and across.</summary>
    public void Slopes(Place centre, ReadOnlySpan<float> seen, float share, Span<float> slopeY, Span<float> slopeX)
    {
        Locate(centre, out int row, out int column, out int down, out int across);
        WindowSums.Weighted(_bins, row, column, _footprint.Y.Slopes(down), _footprint.X.Weights(across), slopeY);
        WindowSums.Weighted(_bins, row, column, _footprint.Y.Weights(down), _footprint.X.Slopes(across), slopeX);
        OfQuotient(slopeY, seen, share);
        OfQuotient(slopeX, seen, share);

        static void OfQuotient(Span<float> slope, ReadOnlySpan<float> seen, float share)
        {
            TensorPrimitives.MultiplyAdd(seen, -slope[Share], slope, slope);
            TensorPrimitives.Multiply(slope, 1 / share, slope);
            slope[Share] = 0;
        }
    }

    private bool Locate(Place centre, out int row, out int column, out int down, out int across)
    {
        ((row, down), (column, across)) = (_footprint.Y.At(centre.Y), _footprint.X.At(centre.X));
        (row, column) = (row - _window.Row, column - _window.Column);
        return centre.Longer < 1 << 28 && row >= 0 && column >= 0 && row + _footprint.Y.Taps <= _window.Rows && column + _footprint.X.Taps <= _window.Columns;
    }

    private void Add(Arena arena, RasterWindow chunk, MaskedImage read, TypicalPixels? typical)
    {
        (int down, int across) = (_footprint.Y.Bin, _footprint.X.Bin);
        ChannelMap toComponents = typical?.ToComponents(arena) ?? default;
        Image components = arena.ImageUncleared(1, chunk.Columns, Image.StrideUnit), scratch = arena.ImageUncleared(1, chunk.Columns, _bins.Channels);
        for (int row = 0; row < chunk.Rows; row++)
        {
            (Image pixels, Slab<bool> valid) = read.SliceRows(row, 1);
            int firstBin = _window.IndexOf((chunk.Row + row) / down, chunk.Column / across);
            Image line = down * across == 1 ? _bins.SlicePixels(firstBin, chunk.Columns) : scratch;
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
                Span<float> bin = _bins.Pixel(firstBin + (i / across));
                TensorPrimitives.MultiplyAdd<float>(line.Pixel(i), 1f / (down * across), bin, bin);
            }
        }
    }
}
