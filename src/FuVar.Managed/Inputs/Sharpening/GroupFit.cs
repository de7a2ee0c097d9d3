using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Methods.Guided;
using FuVar.Patches;

namespace FuVar.Inputs.Sharpening;

/// <summary>
/// Fits one group at its own resolution, where both it and the reduced finest bands are known. Only detail, the
/// Laplacian over the cells, is regressed: the relation at the finest scale known is the best guess for the next.
/// </summary>
internal static class GroupFit
{
    // The blurs that are tried, in cells, from a bare box up to the widest. A parabola through the best three places the minimum.
    private const int Blurs = 7;
    private const double NarrowestSigma = 0.25, SigmaStep = (CellGrid.WidestSigma - NarrowestSigma) / (Blurs - 1);

    // The ridge, as a share of the features' mean power, grows where there are too few cells for so many features.
    private const double Ridge = 1e-3, PlentyOfCells = 1000;

    // A cell that sees less of its ground than this is not compared.
    private const float LeastCover = 0.9f;

    private const int MostFeatures = FineFeatures.MostFeatures;

    public static long HeldBytes(int windows, int bands) => 8L * (windows + 6) * (MostFeatures + bands) * (MostFeatures + bands + 8);

    public static long WorkBytes(RasterWindow window, int bands)
    {
        // The features of a window and of what its cells see past it, and four images of the smallest cells.
        RasterWindow seen = window.Grown(CellGrid.LargestHalo / 2);
        return Image.Bytes(seen.PixelCount + (4 * seen.Columns), MostFeatures) + Image.Bytes(window.Grown(2).PixelCount, MostFeatures + bands)
            + (512L * (seen.Rows + seen.Columns)) + HeldBytes(0, bands);
    }

    public static void Run(Worker worker, Slab<HeldWindow> windows, in FineFeatures features, int group, SharpeningModel model)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        Slab<int> bands = model.BandsOf(arena, group);
        Enlargement cells = model.Groups.Values[group].Cells;
        Span<double> misfits = stackalloc double[Blurs];
        for (int i = 0; i < Blurs; i++)
        {
            var trial = new BandGroup(cells, (float)(NarrowestSigma + (i * SigmaStep)) * cells.Factor);
            misfits[i] = Regress(worker, new Sums(windows, features, trial, bands, LinearOnly: true), null);
        }

        model.Groups.Values[group] = new BandGroup(cells, (float)(NarrowestSigma + (PlaceOfMinimum(misfits) * SigmaStep)) * cells.Factor);
        Regress(worker, new Sums(windows, features, model.Groups.Values[group], bands, LinearOnly: false), model.Weights);
    }

    private static double PlaceOfMinimum(ReadOnlySpan<double> values)
    {
        int least = TensorPrimitives.IndexOfMin(values);
        double curvature = least is 0 or Blurs - 1 ? 0 : values[least - 1] + values[least + 1] - (2 * values[least]);
        return curvature > 0 ? least + (0.5 * (values[least - 1] - values[least + 1]) / curvature) : least;
    }

    /// <summary>Returns the sum over the bands of the logarithm of the share of their detail that is left.</summary>
    private static double Regress(Worker worker, Sums sums, Table<double>? result)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        int inputs = sums.Inputs, size = inputs + sums.Bands.Length, parts = sums.Windows.Length;
        sums = sums with { Products = arena.Matrix(parts * size, size), Counts = arena.Take<int>(parts) };
        worker.For(parts, sums);
        Matrix total = sums.Products.SliceRows(0, size), gram = arena.Matrix(inputs, inputs), weights = arena.Matrix(sums.Bands.Length, inputs);
        for (int part = 1; part < parts; part++)
        {
            TensorPrimitives.Add<double>(total.Values, sums.Products.SliceRows(part * size, size).Values, total.Values);
        }

        for (int i = 0; i < size; i++)
        {
            total.Row(i)[..inputs].CopyTo(i < inputs ? gram.Row(i) : weights.Row(i - inputs));
        }

        double scarcity = sums.LinearOnly ? 1 : Math.Max(1, PlentyOfCells / Math.Max(TensorPrimitives.Sum<int>(sums.Counts), 1)), misfit = 0;
        DenseSystems.Solve(worker, gram, weights, Math.Min(Ridge * scarcity * scarcity, 1));
        for (int channel = 0; channel < weights.Rows; channel++)
        {
            ReadOnlySpan<double> row = total.Row(inputs + channel);
            double explained = TensorPrimitives.Dot(weights.Row(channel), row[..inputs]);
            misfit += explained > 0 ? Math.Log(Math.Max(1 - (explained / row[inputs + channel]), Ridge * Ridge)) : 0;
            if (result is not null)
            {
                weights.Row(channel).CopyTo(result.Row(sums.Bands[channel]));
            }
        }

        return misfit;
    }

    /// <summary>For each window, the products of the details of the reduced features and, after them, of the bands.</summary>
    private readonly record struct Sums(Slab<HeldWindow> Windows, FineFeatures Features, BandGroup Group, Slab<int> Bands, bool LinearOnly) : IJob
    {
        public Matrix Products { get; init; }

        public Slab<int> Counts { get; init; }

        public int Inputs => LinearOnly ? Features.Components : Features.Count - 1;

        public void Run(int item, Worker worker)
        {
            Arena arena = worker.Arena;
            var grid = new CellGrid(Group, Group.Cells.CellsOf(Windows[item].Window, 0));
            Image cells = Joined(arena, Reduced(arena, Windows[item], grid), grid.Means(arena, Windows[item].Planes, Bands));
            Image details = Details(arena, cells);
            Counts[item] = details.PixelCount;
            ChannelMap.AddProducts(arena, details, details, Products.SliceRows(item * cells.Channels, cells.Channels));
        }

        /// <summary>The Laplacian of the cells where it is known.</summary>
        [MethodImpl(Simd.Hot)]
        private static Image Details(Arena arena, Image cells)
        {
            Image details = arena.ImageUncleared(1, cells.PixelCount, cells.Channels);
            int count = 0;
            for (int row = 1; row < cells.Rows - 1; row++)
            {
                for (int i = (row * cells.Columns) + 1; i < ((row + 1) * cells.Columns) - 1; i++)
                {
                    Span<float> detail = details.Pixel(count);
                    TensorPrimitives.Add<float>(cells.Pixel(i - 1), cells.Pixel(i + 1), detail);
                    TensorPrimitives.Add<float>(detail, cells.Pixel(i - cells.Columns), detail);
                    TensorPrimitives.Add<float>(detail, cells.Pixel(i + cells.Columns), detail);
                    TensorPrimitives.MultiplyAdd<float>(cells.Pixel(i), -4, detail, detail);
                    count += float.IsFinite(TensorPrimitives.Sum<float>(detail)) ? 1 : 0;
                }
            }

            return details.SlicePixels(0, count);
        }

        /// <summary>The inputs and then their cover, as the cells see them.</summary>
        [MethodImpl(Simd.Hot)]
        private Image Reduced(Arena arena, HeldWindow held, in CellGrid grid)
        {
            (RasterWindow window, RasterWindow seen) = (held.Window, grid.Seen);
            Image fine = arena.Image(seen.Rows, seen.Columns, Inputs + 1);
            MaskedImage components = MaskedImage.Take(arena, window with { Rows = 1 }, Features.Components);
            for (int row = window.Row; row < window.EndRow; row++)
            {
                Image line = fine.SlicePixels(seen.IndexOf(row, window.Column), window.Columns);
                Features.ComponentsOf(arena, held.Planes, row, window.Column, LinearOnly ? components with { Image = line } : components);
                if (!LinearOnly)
                {
                    Features.Of(components, line);
                }
            }

            return grid.Down(arena).Apply(arena, fine);
        }

        [MethodImpl(Simd.Hot)]
        private Image Joined(Arena arena, Image reduced, Image means)
        {
            Image cells = arena.Image(reduced.Rows, reduced.Columns, Inputs + Bands.Length);
            for (int i = 0; i < cells.PixelCount; i++)
            {
                float cover = reduced.Pixel(i)[Inputs];
                TensorPrimitives.Multiply<float>(reduced.Pixel(i)[..Inputs], cover >= LeastCover ? 1 / cover : float.NaN, cells.Pixel(i));
                means.Pixel(i)[..Bands.Length].CopyTo(cells.Pixel(i)[Inputs..]);
            }

            return cells;
        }
    }
}
