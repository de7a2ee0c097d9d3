using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Kernels;

namespace FuVar.Inputs.Screening;

/// <summary>An image whose flawed pixels are missing, whose flawed values are inferred, and whose stripes are levelled.</summary>
internal sealed class ScreenedStage(RasterStage source) : RasterStage
{
    /// <summary>In units of <see cref="PixelScreen.Brightness"/>: from here a pixel stands out from its scene, and from here it may be hot.</summary>
    public const float Outstanding = 1.2f, Glaring = 2.5f;

    // The pixels that share one reading of their surroundings hold about this many values.
    private const int BlockRows = 32, BlockValues = 1 << 18;

    // A verdict beside the signs.
    private const PixelSigns LeftOut = (PixelSigns)(-1);

    public RasterStage Source => source;

    public PixelScreen Screen { get; set; } = null!;

    public override RasterShape Shape => source.Shape;

    /// <summary>What a read of so many pixels takes.</summary>
    public static long Bytes(RasterShape shape, long pixels) =>
        (pixels * sizeof(PixelSigns)) + PixelScan.Bytes(shape.Bands) + BandInference.Bytes(shape.Bands) + (16L * shape.Bands)
        + Surroundings.Bytes(new RasterWindow(0, 0, BlockRows, BlockColumns(shape.Bands)), shape);

    public override void Read(Worker worker, RasterWindow window, Span<float> destination)
    {
        FlawLog unused = default;
        Read(worker, window, destination, ref unused);
    }

    public void Read(Worker worker, RasterWindow window, Span<float> destination, ref FlawLog log)
    {
        source.Read(worker, window, destination);
        if (Screen.IsEmpty || window.PixelCount == 0)
        {
            return;
        }

        using var scope = worker.Arena.Scope();
        var planes = new Planes(window, destination[..(int)(window.PixelCount * Shape.Bands)]);
        Span<PixelSigns> signs = worker.Arena.TakeUncleared<PixelSigns>(planes.Step);
        PixelScan.Scan(worker.Arena, Screen, planes.Values, planes.Step, signs);
        if (signs.ContainsAnyExcept(PixelSigns.Sound, PixelSigns.Missing | PixelSigns.Varies))
        {
            Examine(worker, planes, signs, ref log);
            Blank(planes, signs);
        }

        for (int band = 0; band < Screen.Gains.Rows; band++)
        {
            for (int row = window.Row; row < window.EndRow; row++)
            {
                Span<float> line = planes.Line(Screen.Bands.Values[band], row, window.Column, window.Columns);
                TensorPrimitives.Multiply(line, Screen.Gains.Row(band).Slice(window.Column, window.Columns), line);
                TensorPrimitives.Add(line, Screen.Offsets.Row(band).Slice(window.Column, window.Columns), line);
            }
        }
    }

    private static int BlockColumns(int bands) => Math.Max(BlockValues / BlockRows / bands, 1);

    [MethodImpl(Simd.Hot)]
    private void Examine(Worker worker, in Planes planes, Span<PixelSigns> signs, ref FlawLog log)
    {
        var examiner = new PixelExaminer(worker, Screen, Shape.Columns);
        var blocks = new Blocks(planes.Window, BlockRows, BlockColumns(Shape.Bands));
        for (int index = 0; index < blocks.Count; index++)
        {
            using var scope = worker.Arena.Scope();
            RasterWindow block = blocks[index];
            var surroundings = new Surroundings(source, Screen, block);
            for (int row = block.Row; row < block.EndRow; row++)
            {
                Span<PixelSigns> line = signs.Slice(planes.Window.IndexOf(row, block.Column), block.Columns);
                for (int i = 0; i < line.Length; i++)
                {
                    bool needsLook = line[i] != PixelSigns.Sound && (line[i] & PixelSigns.Measured) != 0;
                    if (needsLook && !examiner.Keeps(planes, row, block.Column + i, line[i], ref surroundings, ref log))
                    {
                        line[i] = LeftOut;
                    }
                }
            }
        }
    }

    private void Blank(in Planes planes, ReadOnlySpan<PixelSigns> signs)
    {
        for (int first = 0; signs[first..].IndexOf(LeftOut) is >= 0 and int skipped;)
        {
            first += skipped;
            int count = signs[first..].IndexOfAnyExcept(LeftOut) is >= 0 and int length ? length : signs.Length - first;
            for (int band = 0; band < Shape.Bands; band++)
            {
                planes.Plane(band).Slice(first, count).Fill(float.NaN);
            }

            first += count;
        }
    }
}
