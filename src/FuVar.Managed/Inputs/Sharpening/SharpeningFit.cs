using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Statistics;

namespace FuVar.Inputs.Sharpening;

/// <summary>Fits a <see cref="SharpeningModel"/> on a few windows of the fine image.</summary>
internal static class SharpeningFit
{
    // Many small windows show more materials than a few large ones. An axis under twice this long is taken whole.
    private const int WindowSide = 80;
    private const int MostWindows = 16;

    // For the typical pixels: some dozens for each.
    private const int MostPoints = 4096;

    public static RasterWindow LargestWindow(RasterShape shape) => new(0, 0, Side(shape.Rows), Side(shape.Columns));

    /// <summary>What the leading thread holds.</summary>
    public static long HeldBytes(RasterShape shape) =>
        (Math.Min(MostWindows * LargestWindow(shape).PixelCount, 4 * shape.Extent.PixelCount) * shape.Bands * sizeof(float))
        + EnlargementDetector.Bytes(shape.Bands, 0) + (2 * MaskedImage.Bytes(MostPoints, shape.Bands + FineFeatures.Centres))
        + WindowSampler.Bytes((long)Cells(shape.Rows) * Cells(shape.Columns)) + GroupFit.HeldBytes(MostWindows, shape.Bands);

    /// <summary>What any thread takes for a window, besides reading it.</summary>
    public static long WorkBytes(RasterShape shape) =>
        Math.Max(EnlargementDetector.Bytes(0, LargestWindow(shape).PixelCount), GroupFit.WorkBytes(LargestWindow(shape), shape.Bands));

    /// <param name="worker">The leading thread.</param>
    /// <param name="image">The screened fine image.</param>
    /// <param name="usable">Its usable bands, each with a factor that brings it to about one.</param>
    /// <param name="resolutions">See <see cref="FusionProblem.BandResolutions"/>.</param>
    /// <param name="measured">Pixels from all over the image that are measured, as windows of one pixel.</param>
    /// <param name="model">Empty; stays so unless there are both finest and coarser bands.</param>
    public static void Run(
        Worker worker, RasterStage image, BandSelection usable, ReadOnlySpan<double> resolutions, ReadOnlySpan<RasterWindow> measured,
        SharpeningModel model)
    {
        Arena arena = worker.Arena;
        using var scope = arena.Scope();
        Slab<int> stated = arena.Take<int>(usable.Count);
        for (int i = 0; i < stated.Length && !resolutions.IsEmpty; i++)
        {
            stated[i] = (int)Math.Min(Math.Round(resolutions[usable.Bands[i]], MidpointRounding.AwayFromZero), Enlargement.LargestFactor);
        }

        if (usable.Count < 2 || measured.IsEmpty || !stated.Span.ContainsAnyExcept(1))
        {
            return;
        }

        Slab<HeldWindow> windows = ChooseWindows(arena, image.Shape, measured);
        worker.For(windows.Length, new Reading(image, windows));
        var detector = new EnlargementDetector(arena, usable.Count);
        worker.For(usable.Count, new Detecting(detector, windows, usable.Bands, stated));
        if (!Group(arena, detector, usable, stated, image.Shape.Bands, model))
        {
            model.Reset(image.Shape.Bands);
            return;
        }

        int finest = model.FinestBands.Columns;
        var typical = new TypicalPixels(arena.Take<float>(TypicalPixels.Length(finest, FineFeatures.Centres)), finest, FineFeatures.Centres);
        typical.Fit(worker, Points(arena, windows, model.Finest(arena)));
        model.Typical.Set(typical.Values);
        var features = new FineFeatures(arena, model);
        model.Weights.Resize(image.Shape.Bands, features.Count).Clear();
        for (int group = 0; group < model.Groups.Columns; group++)
        {
            GroupFit.Run(worker, windows, features, group, model);
        }
    }

    private static int Cells(int size) => size < 2 * WindowSide ? 1 : (size + WindowSide - 1) / WindowSide;

    private static int Side(int size) => size < 2 * WindowSide ? size : WindowSide;

    private static Slab<HeldWindow> ChooseWindows(Arena arena, RasterShape shape, ReadOnlySpan<RasterWindow> measured)
    {
        var sampler = new WindowSampler(arena, shape.Extent, Cells(shape.Rows), Cells(shape.Columns));
        foreach (RasterWindow pixel in measured)
        {
            sampler.Add(pixel.Row, pixel.Column, usable: 1, contrast: 0);
        }

        Slab<HeldWindow> windows = arena.Take<HeldWindow>(MostWindows);
        int count = 0;
        while (count < MostWindows && sampler.Next() is { } window)
        {
            windows[count++] = new HeldWindow(window, arena.TakeUncleared<float>((int)window.PixelCount * shape.Bands));
        }

        return windows.Slice(0, count);
    }

    /// <summary>Sorts the bands into the finest and groups of the others, and tells whether there are both.</summary>
    private static bool Group(Arena arena, in EnlargementDetector detector, BandSelection usable, ReadOnlySpan<int> stated, int bands, SharpeningModel model)
    {
        Span<BandGroup> groups = arena.Take<BandGroup>(usable.Count);
        Span<int> finest = arena.Take<int>(usable.Count), groupOfBand = model.GroupOfBand.Resize(1, bands);
        Span<float> scales = arena.Take<float>(usable.Count);
        groupOfBand.Fill(SharpeningModel.NoGroup);
        Span<Enlargement> found = arena.Take<Enlargement>(usable.Count);
        for (int i = 0; i < found.Length; i++)
        {
            found[i] = detector.Find(i, stated);
        }

        (int groupCount, int finestCount) = (0, 0);
        for (int i = 0; i < usable.Count; i++)
        {
            Enlargement cells = found[i];
            foreach (Enlargement other in found)
            {
                cells = cells.Factor == 1 && other.Factor > 1 && detector.Shares(i, stated, other) ? other : cells;
            }

            if (cells.Factor == 1)
            {
                (finest[finestCount], scales[finestCount]) = (usable.Bands[i], usable.Scales[i]);
                finestCount++;
                continue;
            }

            int group = 0;
            while (group < groupCount && groups[group].Cells != cells)
            {
                group++;
            }

            (groups[group], groupOfBand[usable.Bands[i]], groupCount) = (new BandGroup(cells, 0), group, Math.Max(groupCount, group + 1));
        }

        model.Groups.Set(groups[..groupCount]);
        model.FinestBands.Set(finest[..finestCount]);
        model.FinestScales.Set(scales[..finestCount]);
        return groupCount > 0 && finestCount > 0;
    }

    private static Image Points(Arena arena, Slab<HeldWindow> windows, PixelConverter converter)
    {
        int each = MostPoints / windows.Length;
        MaskedImage points = MaskedImage.Take(arena, new RasterWindow(0, 0, each * windows.Length, 1), converter.Channels);
        for (int i = 0; i < points.Valid.Length; i++)
        {
            Planes planes = windows[i / each].Planes;
            converter.Convert(arena, planes.Values[(int)(((i % each) + EvenSample.Fraction(i)) * planes.Step / each)..], planes.Step, points.SliceRows(i, 1));
        }

        return Masks.Compact(points.Image, points.Valid);
    }

    private readonly struct Reading(RasterStage image, Slab<HeldWindow> windows) : IJob
    {
        public void Run(int item, Worker worker) => image.Read(worker, windows[item].Window, windows[item].Values);
    }

    private readonly struct Detecting(EnlargementDetector detector, Slab<HeldWindow> windows, Slab<int> bands, Slab<int> stated) : IJob
    {
        public void Run(int item, Worker worker)
        {
            for (int i = 0; i < windows.Length && stated[item] != 1; i++)
            {
                detector.Add(worker.Arena, item, stated[item], windows[i].Window, windows[i].Planes.Plane(bands[item]));
            }
        }
    }
}

/// <summary>A window of the fine image, held in the arena.</summary>
internal readonly record struct HeldWindow(RasterWindow Window, Slab<float> Values)
{
    public Planes Planes => new(Window, Values);
}
