using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Inputs.Enlarged;

/// <summary>An enlarged cube on its true pixels. An interpolating kernel leaves a pixel's own value at its centre, so that is what is read.</summary>
internal sealed class NativeStage(RasterStage source) : RasterStage
{
    /// <summary>Null leaves the source as it is.</summary>
    public NativeGrid? Grid { get; set; }

    public override RasterShape Shape => Grid?.ShapeOf(source.Shape) ?? source.Shape;

    /// <summary>What a read takes besides reading the source.</summary>
    public static long Bytes(RasterShape stored) => (stored.Bands + 4L) * Math.Min(stored.Rows, EnlargementSearch.SmoothTaps) * stored.Columns * sizeof(float);

    public override void Read(Worker worker, RasterWindow window, Span<float> destination)
    {
        if (Grid is not { } grid)
        {
            source.Read(worker, window, destination);
            return;
        }

        using var scope = worker.Arena.Scope();
        var result = new Planes(window, destination);
        AxisMap across = Axis(worker.Arena, grid.X, (int)grid.Taps, window.Column, window.Columns, out int left);
        for (int row = window.Row; row < window.EndRow; row++)
        {
            using var rowScope = worker.Arena.Scope();
            var map = new SeparableMap(Axis(worker.Arena, grid.Y, (int)grid.Taps, row, 1, out int top), across);
            Planes stored = Planes.Read(worker, source, new RasterWindow(top, left, map.Y.Inputs, across.Inputs));
            for (int band = 0; band < source.Shape.Bands; band++)
            {
                map.Apply(worker.Arena, stored.Plane(band), result.Line(band, row, window.Column, window.Columns));
            }
        }
    }

    private static AxisMap Axis(Arena arena, NativeAxis axis, int taps, int first, int count, out int firstStored)
    {
        firstStored = Math.Max(FirstTap(first), 0);
        var map = new AxisMap(arena, count, Math.Min(FirstTap(first + count - 1) + taps, axis.Stored) - firstStored, taps);
        Span<double> weights = stackalloc double[taps];
        for (int i = 0; i < count; i++)
        {
            LanczosTaps.Fill(taps == 1 ? 0 : axis.CentreOf(first + i) % 1, weights);
            map.SetRow(i, FirstTap(first + i) - firstStored, weights);
        }

        return map;

        int FirstTap(int pixel) => taps == 1 ? (int)(axis.CentreOf(pixel) + 0.5) : (int)axis.CentreOf(pixel) + 1 - (taps / 2);
    }
}
