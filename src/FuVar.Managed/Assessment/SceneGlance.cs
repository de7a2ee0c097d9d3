using FuVar.Pictures;
using FuVar.Spatial;

namespace FuVar.Assessment;

/// <summary>Both images on a sparse lattice: enough to count what is masked, to choose where to sample, and to draw them.</summary>
internal sealed class SceneGlance
{
    /// <summary>The most lattice points along the fine image.</summary>
    public const int FineSide = 400;

    // The cube's rows are the costly ones to read.
    private const int CubeSide = 200;

    public SceneGlance(FittedPair pair)
    {
        int cubeStep = StepOf(pair.Cube.Shape, CubeSide);
        RasterWindow extent = pair.Fine.Shape.Extent;
        double[] wavelengths = pair.Wavelengths.ToArray();
        CubeBands = CompositeBands.Choose(pair.Cube, wavelengths, []);
        FineBands = CompositeBands.Choose(pair.Fine, CompositeBands.Centres(pair.Model.Response.ToArray(), wavelengths), []);
        int fineStep = StepOf(pair.Fine.Shape, FineSide), cubeBands = pair.Cube.Shape.Bands - pair.Model.DroppedHyperspectralBands.Length;
        (Cube, bool[] cubeMeasured) = Read(pair.Cube, cubeStep, CubeBands.All, (cubeBands + 1) / 2);
        (Fine, bool[] fineMeasured) = Read(pair.Fine, fineStep, FineBands.All, pair.Fine.Shape.Bands - pair.Model.DroppedMultispectralBands.Length);
        Place[] places = [.. Enumerable.Range(0, Cube.Rows).SelectMany(row =>
            pair.Locate(new RasterWindow(row * cubeStep, 0, 1, pair.Cube.Shape.Columns)).Where((_, column) => column % cubeStep == 0))];

        int[] shared = [.. Enumerable.Range(0, places.Length).Where(i => places[i].IsInside(extent))];
        Shifts = [.. shared.Select(i => (places[i], pair.ShiftAt(i / Cube.Columns * cubeStep, i % Cube.Columns * cubeStep)))];
        CubeMasked = shared.Length == 0 ? 1 : (double)shared.Count(i => !cubeMeasured[i]) / shared.Length;
        FineMasked = (double)fineMeasured.Count(measured => !measured) / fineMeasured.Length;
        Ground = [.. shared.Where(i => cubeMeasured[i]).Select(i => places[i])
            .Where(point => fineMeasured[((int)point.Y / fineStep * Fine.Columns) + ((int)point.X / fineStep)])];
    }

    public CompositeBands CubeBands { get; }

    public CompositeBands FineBands { get; }

    /// <summary>The planes of <see cref="CubeBands"/>.</summary>
    public Overview Cube { get; }

    /// <summary>The planes of <see cref="FineBands"/>.</summary>
    public Overview Fine { get; }

    /// <summary>Where the cube's points lie on the result, and how far from their stated places.</summary>
    public (Place At, Place Shift)[] Shifts { get; }

    /// <summary>The points at which both images are measured.</summary>
    public Place[] Ground { get; }

    /// <summary>Of the cube's pixels that lie on the result, the share that lack most bands.</summary>
    public double CubeMasked { get; }

    /// <summary>The share of the fine pixels that lack a band.</summary>
    public double FineMasked { get; }

    public static int StepOf(RasterShape shape, int side) => ((Math.Max(shape.Rows, shape.Columns) - 1) / side) + 1;

    private static (Overview Planes, bool[] Measured) Read(IRasterSource image, int step, int[] bands, int fewestBands)
    {
        (int height, int width, int depth) = image.Shape;
        int rows = ((height - 1) / step) + 1, columns = ((width - 1) / step) + 1;
        float[][] planes = [.. bands.Select(_ => new float[rows * columns])];
        var measured = new bool[rows * columns];
        var line = new float[width * depth];
        for (int i = 0; i < rows * columns; i++)
        {
            (int row, int column) = Math.DivRem(i, columns);
            if (column == 0)
            {
                image.Read(new RasterWindow(row * step, 0, 1, width), line);
            }

            int count = 0;
            for (int at = column * step; at < line.Length; at += width)
            {
                count += float.IsNaN(line[at]) ? 0 : 1;
            }

            measured[i] = count >= fewestBands;
            for (int k = 0; k < bands.Length; k++)
            {
                planes[k][i] = line[(bands[k] * width) + (column * step)];
            }
        }

        return (new Overview(planes, rows, columns), measured);
    }
}
