using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Screening;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Inputs.Survey;

/// <summary>
/// One reading of a window, screened, which gathers all that a survey needs. Each part, a run of rows, has its own sums,
/// and the parts depend on the sizes alone, so the result does not depend on the threads.
/// </summary>
internal readonly struct SurveyPass : IJob
{
    // Enough parts to keep the threads of a node busy, and fewer where their sums would take over 8 MiB of either kind.
    private const int MostParts = 32, SumBytes = 8 << 20;

    // The products are most of a pass's work. From here every second row gives them: a material that fills a few pixels
    // still counts, and the noise in the covariance is already below what the signal subspace can use.
    private const int PlentyOfPixels = 1 << 17;

    // Pixels that are turned into spectra at a time: enough to repay clearing a matrix of products.
    private const int RunPixels = 2048;

    private readonly ScreenedStage _stage;
    private readonly Blocks _parts;
    private readonly RasterWindow _window;
    private readonly BandSurvey _values;
    private readonly BandSelection _spectra;
    private readonly Slab<float> _centre;
    private readonly Slab<ValueRange> _ranges;
    private readonly Slab<FlawLog> _logs;
    private readonly Matrix _products;
    private readonly Image _columnSums;
    private readonly Slab<int> _columnCounts;

    /// <param name="arena">Holds the sums.</param>
    /// <param name="stage">The image.</param>
    /// <param name="window">The part of it to read.</param>
    /// <param name="values">Gets the ranges and the lattice's points.</param>
    /// <param name="spectra">The bands whose moments are wanted, if any, scaled to about one.</param>
    /// <param name="centre">A padded, scaled pixel near their mean. Sums about it keep float32 accurate.</param>
    public SurveyPass(Arena arena, ScreenedStage stage, RasterWindow window, BandSurvey values, BandSelection spectra, Slab<float> centre)
    {
        (_stage, _window, _values, _spectra, _centre) = (stage, window, values, spectra, centre);
        int parts = Parts(window, stage.Shape.Bands, spectra.Count > 0);
        _parts = new Blocks(window, (window.Rows + parts - 1) / parts, window.Columns);
        _ranges = arena.Take<ValueRange>(_parts.Count * stage.Shape.Bands);
        _ranges.Span.Fill(ValueRange.Empty);
        _logs = arena.Take<FlawLog>(_parts.Count);
        foreach (ref FlawLog log in _logs.Span)
        {
            log = new FlawLog(arena.Take<Suspect>(PixelScreen.MostSuspects / _parts.Count));
        }

        _products = arena.Matrix(_parts.Count * (spectra.Count + 1), spectra.Count);
        _columnSums = arena.Image(_parts.Count, window.Columns, spectra.Count);
        _columnCounts = arena.Take<int>(spectra.Count > 0 ? _parts.Count * window.Columns : 0);
    }

    private int RowStep => _window.PixelCount < PlentyOfPixels ? 1 : 2;

    /// <summary>What the leading thread holds, for any window of an image.</summary>
    public static long HeldBytes(RasterShape shape, bool moments)
    {
        (long bands, long parts) = (shape.Bands, Math.Clamp(new RowChunks(shape.Extent, shape.Bands).Count, 2, MostParts));
        long products = sizeof(double) * bands * (bands + 1), columns = Image.Bytes(shape.Columns, shape.Bands) + (4L * shape.Columns);
        long sums = Math.Min(parts * products, Math.Max(2 * products, SumBytes)) + Math.Min(parts * columns, Math.Max(2 * columns, 2 * SumBytes));
        return (parts * ((16 * bands) + 256)) + (16 * PixelScreen.MostSuspects)
            + (moments ? sums + ColumnStripes.Bytes(shape.Columns, shape.Bands) + (3 * columns) : 0);
    }

    /// <summary>What any thread takes besides reading a chunk.</summary>
    public static long WorkBytes(int bands) => MaskedImage.Bytes(RunPixels, bands + Image.StrideUnit) + (16L * bands * Image.StrideOf(bands));

    /// <summary>Reads the window. The screen gets the tally of flaws, and the suspects are returned at the start of their room.</summary>
    public Slab<Suspect> Execute(Worker worker, Slab<Suspect> room)
    {
        worker.For(_parts.Count, this);
        _values.Ranges.Span.Fill(ValueRange.Empty);
        for (int i = 0; i < _ranges.Length; i++)
        {
            _values.Ranges[i % _values.Ranges.Length].Include(_ranges[i]);
        }

        (FlawTally found, int suspects) = (default, 0);
        foreach (ref FlawLog log in _logs.Span)
        {
            found.Add(log.Tally);
            log.Suspects.Span.CopyTo(room.Span[suspects..]);
            suspects += log.Suspects.Length;
        }

        _stage.Screen.Found.Set([found]);
        return room.Slice(0, suspects);
    }

    /// <summary>The moments, in the image's own units, in the start of the memory given. It uses up the sums.</summary>
    public BandMoments Moments(Slab<double> mean, Slab<double> covariance)
    {
        int bands = _spectra.Count;
        Matrix total = _products.SliceRows(0, bands + 1);
        for (int part = 1; part < _parts.Count; part++)
        {
            TensorPrimitives.Add<double>(total.Values, _products.SliceRows(part * (bands + 1), bands + 1).Values, total.Values);
        }

        long count = 0;
        for (int i = 0; i < _columnCounts.Length; i++)
        {
            count += _columnCounts[i];
        }

        var moments = new BandMoments(count, mean.Slice(0, bands), new Matrix(covariance.Slice(0, bands * bands), bands, bands));
        moments.SetFromSums(total, _spectra.Scales, _centre);
        return moments;
    }

    /// <summary>Gives the screen its gains, if the columns' means show stripes. The spectra must be the screen's bands.</summary>
    public bool FindStripes(Arena arena)
    {
        using var scope = arena.Scope();
        int columns = _window.Columns;
        Image means = arena.Image(2, columns, _spectra.Count);
        Span<int> counts = arena.Take<int>(2 * columns);
        for (int part = 0; part < _parts.Count; part++)
        {
            int half = 2 * part / _parts.Count;
            TensorPrimitives.Add<float>(means.Row(half), _columnSums.Row(part), means.Row(half));
            Span<int> halfCounts = counts.Slice(half * columns, columns);
            TensorPrimitives.Add<int>(halfCounts, _columnCounts.Slice(part * columns, columns), halfCounts);
        }

        for (int i = 0; i < counts.Length; i++)
        {
            Span<float> mean = means.Pixel(i)[.._spectra.Count];
            TensorPrimitives.MultiplyAdd<float>(mean, 1f / Math.Max(counts[i], 1), _centre.Span[..mean.Length], mean);
            TensorPrimitives.Divide<float>(mean, _spectra.Scales, mean);
        }

        var points = new ScreenSample(_values.Points, _values.Lattice.Rows.Length, _values.Lattice.Columns, IsWhole: false);
        return new ColumnStripes(arena, means, counts, _window.Column, _stage.Screen).Fit(arena, points, _stage.Shape);
    }

    public void Run(int item, Worker worker)
    {
        int bands = _stage.Shape.Bands;
        var chunks = new RowChunks(_parts[item], bands);
        Span<float> memory = worker.Arena.TakeUncleared<float>((int)chunks[0].PixelCount * bands);
        for (int index = 0; index < chunks.Count; index++)
        {
            worker.ThrowIfCancelled();
            var chunk = new Planes(chunks[index], memory[..((int)chunks[index].PixelCount * bands)]);
            _stage.Read(worker, chunk.Window, chunk.Values, ref _logs[item]);
            for (int band = 0; band < bands; band++)
            {
                _ranges[(item * bands) + band].Include(ValueRange.Of(chunk.Plane(band)));
            }

            _values.TakePoints(chunk);
            if (_spectra.Count > 0)
            {
                AddSpectra(worker.Arena, item, chunk);
            }
        }
    }

    private static int Parts(RasterWindow window, int bands, bool moments)
    {
        long largestSums = Math.Max(sizeof(double) * (long)bands * (bands + 1), Image.Bytes(window.Columns, bands));
        return (int)Math.Clamp(Math.Min(new RowChunks(window, bands).Count, moments ? SumBytes / largestSums : MostParts), 2, MostParts);
    }

    private void AddSpectra(Arena arena, int part, in Planes chunk)
    {
        using var scope = arena.Scope();
        (int bands, int filled, RasterWindow window) = (_spectra.Count, 0, chunk.Window);
        MaskedImage run = MaskedImage.Take(arena, new RasterWindow(0, 0, RunPixels, 1), bands);
        Image ones = arena.ImageUncleared(RunPixels, 1, 1);
        ones.Values.Span.Fill(1);
        for (int row = window.Row + ((window.Row - _window.Row) % RowStep); row < window.EndRow; row += RowStep)
        {
            for (int column = 0, count; column < window.Columns; column += count)
            {
                count = Math.Min(RunPixels - filled, window.Columns - column);
                MaskedImage pixels = run.SliceRows(filled, count);
                new PixelConverter(_spectra).Convert(arena, chunk.From(row, window.Column + column), chunk.Step, pixels);
                PixelSums.Subtract(pixels.Image, _centre);
                Masks.FillInvalid(pixels.Image, pixels.Valid, 0);
                Span<float> sums = _columnSums.SlicePixels((part * window.Columns) + column, count).Values;
                TensorPrimitives.Add<float>(sums, pixels.Image.Values, sums);
                for (int i = 0; i < count; i++)
                {
                    _columnCounts[(part * window.Columns) + column + i] += pixels.Valid[i] ? 1 : 0;
                }

                filled = (filled + count) % RunPixels;
                if (filled == 0)
                {
                    AddProducts(arena, part, run.Image, ones);
                }
            }
        }

        AddProducts(arena, part, run.Image.SliceRows(0, filled), ones.SliceRows(0, filled));
    }

    private void AddProducts(Arena arena, int part, Image pixels, Image ones)
    {
        int bands = _spectra.Count;
        if (pixels.PixelCount > 0)
        {
            ChannelMap.AddProducts(arena, pixels, pixels, _products.SliceRows(part * (bands + 1), bands));
            ChannelMap.AddProducts(arena, ones, pixels, _products.SliceRows((part * (bands + 1)) + bands, 1));
        }
    }
}
