using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Inputs.Reading;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Inputs.Sharpening;

/// <summary>
/// Sharpens one group's bands: sharp = E + Up(cells − Down E), where E is their regression on the finest bands' features.
/// Every image here has one more channel, which is 1 where a value was measured. Dividing a filtered image by that
/// channel leaves gaps and the image's surroundings out of the filter.
/// </summary>
internal readonly struct GroupSharpener
{
    // A filter that has less of its weight on measured values than this says too little.
    private const float LeastWeight = 0.2f;

    private readonly BandGroup _group;
    private readonly FineFeatures _features;
    private readonly Slab<int> _bands;
    private readonly Slab<float> _weights;
    private readonly Matrix _kriging;

    public GroupSharpener(Arena arena, SharpeningModel model, int group, FineFeatures features)
    {
        (_group, _features, _bands) = (model.Groups.Values[group], features, model.BandsOf(arena, group));
        _weights = arena.Take<float>(_bands.Length * features.Count);
        for (int channel = 0; channel < _bands.Length; channel++)
        {
            TensorPrimitives.ConvertTruncating<double, float>(model.Weights.Row(_bands[channel]), _weights.Span[(channel * features.Count)..]);
        }

        _kriging = new CellGrid(_group, default).KrigingWeights(arena);
    }

    /// <summary>The estimate of a block with its halo, two images of cells, some rows, and the filters and weights.</summary>
    public static long Bytes(RasterWindow block, int bands)
    {
        // The smallest cells have the most of them, the largest the widest halo.
        RasterWindow seen = block.Grown(CellGrid.LargestHalo);
        long pixels = Math.Max(2 * block.Grown(CellGrid.LargestHalo / 4).PixelCount, 17 * seen.PixelCount / 16) + (2 * seen.Columns);
        return Image.Bytes(pixels, bands) + (512L * (seen.Rows + seen.Columns + (4 * bands) + 64));
    }

    /// <summary>Overwrites a block of the result, except where the inputs say too little.</summary>
    public void Sharpen(Arena arena, in Planes input, RasterWindow block, in Planes result)
    {
        using var scope = arena.Scope();
        var grid = new CellGrid(_group, _group.Cells.CellsOf(block, CellGrid.KrigingReach));
        Image estimate = Estimate(arena, input, grid.Seen), residual = grid.Means(arena, input, _bands);
        Subtract(grid.Down(arena).Apply(arena, estimate), residual);

        SeparableMap up = grid.Up(arena, _kriging, block);
        Span<float> scratch = arena.TakeUncleared<float>(residual.RowLength), planes = arena.TakeUncleared<float>(residual.Channels * block.Columns);
        Image kriged = arena.ImageUncleared(1, block.Columns, residual.Channels);
        for (int row = block.Row; row < block.EndRow; row++)
        {
            up.ApplyRow(residual, row - block.Row, scratch, kriged.Values);
            Store(estimate.SlicePixels(grid.Seen.IndexOf(row, block.Column), block.Columns), kriged, planes, result, row, block.Column);
        }
    }

    private Image Estimate(Arena arena, in Planes input, RasterWindow seen)
    {
        RasterWindow inside = seen.Intersect(input.Window);
        Image estimate = arena.ImageUncleared(seen.Rows, seen.Columns, _bands.Length + 1);
        if (inside != seen)
        {
            estimate.Values.Span.Clear();
        }

        using var scope = arena.Scope();
        FeatureRow features = _features.Row(arena, inside.Columns);
        (int bands, int count, int step) = (_bands.Length, _features.Count, features.Step);
        PixelConverter converter = FeatureRow.Converter(arena, 0, bands + 1);
        Slab<bool> valid = arena.TakeUncleared<bool>(inside.Columns);
        Span<float> planes = arena.TakeUncleared<float>((bands + 1) * step);
        planes[(bands * step)..].Fill(1);
        for (int row = inside.Row; row < inside.EndRow; row++)
        {
            features.Fill(input, row, inside.Column);
            MatrixProduct.Multiply(bands, step, count, _weights, count, 1, features.From(features.FirstDistance), step, planes, step);
            converter.Convert(arena, planes, step, new MaskedImage(estimate.SlicePixels(seen.IndexOf(row, inside.Column), inside.Columns), valid));
        }

        return estimate;
    }

    [MethodImpl(Simd.Hot)]
    private void Subtract(Image reduced, Image cells)
    {
        int bands = _bands.Length;
        for (int i = 0; i < cells.PixelCount; i++)
        {
            Span<float> cell = cells.Pixel(i), seen = reduced.Pixel(i);
            float factor = 1 / seen[bands], sum = 0;
            for (int channel = 0; channel < bands; channel++)
            {
                sum += cell[channel] -= factor * seen[channel];
            }

            cell[bands] = 1;
            if (!(seen[bands] >= LeastWeight && float.IsFinite(sum)))
            {
                cell.Clear();
            }
        }
    }

    /// <summary>It uses up the kriged row, and needs planes for one more than the bands.</summary>
    [MethodImpl(Simd.Hot)]
    private void Store(Image estimate, Image kriged, Span<float> planes, in Planes result, int row, int column)
    {
        ReadOnlySpan<float> estimates = estimate.Values, residuals = kriged.Values;
        (int bands, int stride, int count) = (_bands.Length, kriged.Stride, kriged.PixelCount);
        Span<float> factors = planes.Slice(bands * count, count);
        for (int i = 0, at = bands; i < factors.Length; i++, at += stride)
        {
            factors[i] = estimates[at] > 0 && residuals[at] >= LeastWeight ? 1 / residuals[at] : float.NaN;
        }

        PixelScaling.Multiply(kriged.Values, factors);
        TensorPrimitives.Add(estimates, residuals, kriged.Values);
        Interleaving.Scatter(kriged, bands, planes, count);
        for (int channel = 0; channel < bands; channel++)
        {
            Span<float> sharp = planes.Slice(channel * count, count), line = result.Line(_bands[channel], row, column, count);
            if (!float.IsNaN(TensorPrimitives.Dot<float>(sharp, line)))
            {
                sharp.CopyTo(line);
                continue;
            }

            for (int i = 0; i < line.Length; i++)
            {
                line[i] = float.IsNaN(sharp[i] + line[i]) ? line[i] : sharp[i];
            }
        }
    }
}
