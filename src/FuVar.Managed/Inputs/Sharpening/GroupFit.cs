using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Statistics;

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
    private const double Ridge = 3e-4, PlentyOfCells = 1000;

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

        model.Groups.Values[group] = new BandGroup(cells, (float)(NarrowestSigma + (Parabola.PlaceOfMinimum(misfits) * SigmaStep)) * cells.Factor);
        Regress(worker, new Sums(windows, features, model.Groups.Values[group], bands, LinearOnly: false), model.Weights);
    }

    /// <summary>Returns the sum over the bands of the logarithm of the share of their detail that is left.</summary>
    private static double Regress(Worker worker, Sums sums, Table<double>? result)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        sums = sums with { Counts = arena.Take<int>(sums.Windows.Length) };
        var total = NormalEquations.Take(arena, sums.Inputs, sums.Bands.Length);
        total.AddParts(worker, sums.Windows.Length, sums);

        double scarcity = sums.LinearOnly ? 1 : Math.Max(1, PlentyOfCells / Math.Max(TensorPrimitives.Sum<int>(sums.Counts), 1)), misfit = 0;
        Matrix weights = total.Solve(worker, Math.Min(Ridge * scarcity * scarcity, 1));
        for (int channel = 0; channel < weights.Rows; channel++)
        {
            double explained = total.Explained(weights, channel);
            misfit += explained > 0 ? Math.Log(Math.Max(1 - (explained / total.Targets[channel, channel]), Ridge * Ridge)) : 0;
            if (result is not null)
            {
                weights.Row(channel).CopyTo(result.Row(sums.Bands[channel]));
            }
        }

        return misfit;
    }

    /// <summary>For each window, the regression of the bands' detail on that of the reduced features.</summary>
    private readonly record struct Sums(Slab<HeldWindow> Windows, FineFeatures Features, BandGroup Group, Slab<int> Bands, bool LinearOnly) : IPartialSums
    {
        public Slab<int> Counts { get; init; }

        public int Inputs => LinearOnly ? Features.Components : Features.Count - 1;

        public void Add(int part, Worker worker, NormalEquations sums)
        {
            Arena arena = worker.Arena;
            var grid = new CellGrid(Group, Group.Cells.CellsOf(Windows[part].Window, 0));
            Image inputs = Details(arena, Normalised(Reduced(arena, Windows[part], grid)));
            Image targets = Details(arena, grid.Means(arena, Windows[part].Planes, Bands));
            Span<bool> known = arena.TakeUncleared<bool>(inputs.PixelCount);
            for (int i = 0; i < known.Length; i++)
            {
                known[i] = float.IsFinite(TensorPrimitives.Sum<float>(inputs.Pixel(i)) + TensorPrimitives.Sum<float>(targets.Pixel(i)));
            }

            Counts[part] = Masks.Count(known);
            sums.Add(arena, Leading(Masks.Compact(inputs, known), Inputs), Leading(Masks.Compact(targets, known), Bands.Length));
        }

        /// <summary>The Laplacian of the inner cells.</summary>
        [MethodImpl(Simd.Hot)]
        private static Image Details(Arena arena, Image cells)
        {
            Image details = arena.ImageUncleared(1, cells.PixelCount, cells.Channels);
            int count = 0;
            for (int row = 1; row < cells.Rows - 1; row++)
            {
                for (int i = (row * cells.Columns) + 1; i < ((row + 1) * cells.Columns) - 1; i++)
                {
                    Span<float> detail = details.Pixel(count++);
                    TensorPrimitives.Add<float>(cells.Pixel(i - 1), cells.Pixel(i + 1), detail);
                    TensorPrimitives.Add<float>(detail, cells.Pixel(i - cells.Columns), detail);
                    TensorPrimitives.Add<float>(detail, cells.Pixel(i + cells.Columns), detail);
                    TensorPrimitives.MultiplyAdd<float>(cells.Pixel(i), -4, detail, detail);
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
            FeatureRow features = Features.Row(arena, window.Columns, LinearOnly);
            PixelConverter converter = FeatureRow.Converter(arena, features.FirstDistance, Inputs + 1);
            Slab<bool> valid = arena.TakeUncleared<bool>(window.Columns);
            for (int row = window.Row; row < window.EndRow; row++)
            {
                features.Fill(held.Planes, row, window.Column);
                features.ToPixels(arena, converter, new MaskedImage(fine.SlicePixels(seen.IndexOf(row, window.Column), window.Columns), valid));
            }

            return grid.Down(arena).Apply(arena, fine);
        }

        /// <summary>Divides each cell by its cover, and makes it NaN where that is too little.</summary>
        [MethodImpl(Simd.Hot)]
        private Image Normalised(Image reduced)
        {
            for (int i = 0; i < reduced.PixelCount; i++)
            {
                float cover = reduced.Pixel(i)[Inputs];
                TensorPrimitives.Multiply<float>(reduced.Pixel(i), cover >= LeastCover ? 1 / cover : float.NaN, reduced.Pixel(i));
            }

            return reduced;
        }

        /// <summary>An image's first channels, packed into its own memory.</summary>
        private static Image Leading(Image image, int channels)
        {
            var kept = new Image(image.Values.Slice(0, image.PixelCount * Image.StrideOf(channels)), 1, image.PixelCount, channels);
            for (int i = 0; i < image.PixelCount; i++)
            {
                image.Pixel(i)[..channels].CopyTo(kept.Pixel(i));
                kept.Pixel(i)[channels..].Clear();
            }

            return kept;
        }
    }
}
