using FuVar.IO.Grids;

namespace FuVar.IO.Pairs;

/// <summary>
/// Gives each pixel of a cube that is not upright its position on the fine grid, and cuts both images to the boxes around what they share.
/// The results come with the fine pixels along a coarse one, and are null where the images lie further apart than the margin.
/// </summary>
internal static class CubePositions
{
    public static (Overlap Overlap, double Ratio)? OfGrid(PlacedImage coarse, PlacedImage fine, int margin)
    {
        using PixelMap toFine = GridMaps.Between(coarse, fine), toCoarse = GridMaps.Between(fine, coarse);
        double ratio = toFine.PixelSize(coarse.Shape.Extent);
        RasterWindow fineCut = Windows.Around(toFine.Bounds(coarse.Shape), margin * ratio, fine.Shape);
        RasterWindow coarseCut = Windows.Around(toCoarse.Bounds(fineCut), margin, coarse.Shape);
        if (fineCut.PixelCount == 0 || coarseCut.PixelCount == 0)
        {
            return null;
        }

        using PixelMap between = GridMaps.Between(
            coarse.Place! with { Transform = coarse.Place.Transform.Crop(coarseCut) }, fine.Place! with { Transform = fine.Place.Transform.Crop(fineCut) });
        IRasterSource cube = CroppedSource.Of(coarse.Source, coarseCut);
        var positions = new MappedPositions(cube.Shape, between);
        return (new Overlap(cube, coarseCut, fineCut) { Positions = positions, MemoryBytes = positions.MemoryBytes }, ratio);
    }

    public static (Overlap Overlap, double Ratio)? OfSwath(PlacedImage coarse, PlacedImage fine, int margin)
    {
        (double[] columns, double[] rows) = coarse.Location!.Read();
        using (PixelMap toFine = GridMaps.Between(new Georeference(PixelMap.UnitGrid, "EPSG:4326"), fine.Place!))
        {
            toFine.Apply(columns, rows);
        }

        int width = coarse.Shape.Columns;
        double ratio = PixelSize(columns, rows, width), reach = (margin + 0.5) * ratio;
        var (inCube, onFine) = (new Box(), new Box());
        for (int pixel = 0; pixel < columns.Length; pixel++)
        {
            (double x, double y) = (columns[pixel], rows[pixel]);
            if (x > -reach && y > -reach && x < fine.Shape.Columns + reach && y < fine.Shape.Rows + reach)
            {
                inCube.Add((pixel % width) + 0.5, (pixel / width) + 0.5);
                onFine.Add(x, y);
            }
        }

        (RasterWindow coarseCut, RasterWindow fineCut) = (Windows.Around(inCube.Edges, 0, coarse.Shape), Windows.Around(onFine.Edges, reach, fine.Shape));
        if (fineCut.PixelCount == 0 || coarseCut.PixelCount == 0)
        {
            return null;
        }

        int pixels = (int)coarseCut.PixelCount;
        float[] positions = new float[2 * pixels];
        for (int pixel = 0; pixel < pixels; pixel++)
        {
            int from = ((coarseCut.Row + (pixel / coarseCut.Columns)) * width) + coarseCut.Column + (pixel % coarseCut.Columns);
            (positions[pixel], positions[pixels + pixel]) = double.IsFinite(rows[from] + columns[from])
                ? ((float)(rows[from] - fineCut.Row), (float)(columns[from] - fineCut.Column))
                : (float.NaN, float.NaN);
        }

        var overlap = new Overlap(CroppedSource.Of(coarse.Source, coarseCut), coarseCut, fineCut)
        {
            Positions = new Cube(positions, coarseCut.Rows, coarseCut.Columns, 2),
            MemoryBytes = (long)positions.Length * sizeof(float),
        };
        return (overlap, ratio);
    }

    /// <summary>The side of a square as large as the median pixel of a sample; NaN if no pixel has neighbours with positions.</summary>
    private static double PixelSize(double[] columns, double[] rows, int width)
    {
        const int Sampled = 4096;
        List<double> areas = [];
        for (int pixel = 0; pixel + width + 1 < columns.Length; pixel += (columns.Length / Sampled) + 1)
        {
            double area = Math.Abs(((columns[pixel + 1] - columns[pixel]) * (rows[pixel + width] - rows[pixel]))
                - ((rows[pixel + 1] - rows[pixel]) * (columns[pixel + width] - columns[pixel])));
            if (double.IsFinite(area) && (pixel + 1) % width != 0)
            {
                areas.Add(area);
            }
        }

        areas.Sort();
        return areas.Count == 0 ? double.NaN : Math.Sqrt(areas[areas.Count / 2]);
    }
}
