namespace FuVar.Spatial;

/// <summary>From the cube's grid to the fine one: origin + row · PerRow + column · PerColumn.</summary>
internal readonly record struct AffineMap(Place Origin, Place PerRow, Place PerColumn)
{
    /// <summary>The size, along the fine grid's axes, of upright pixels that sample the ground as densely as the cube's.</summary>
    public Place PixelSize => new(1 / StepBack(new Place(1, 0)).Length, 1 / StepBack(new Place(0, 1)).Length);

    public static AffineMap Of(GridGeometry geometry) => new(
        new Place(geometry.Y.Offset + (geometry.Y.Ratio / 2), geometry.X.Offset + (geometry.X.Ratio / 2)),
            new Place(geometry.Y.Ratio, 0), new Place(0, geometry.X.Ratio));

    public Place At(Place pixel) => Origin + (pixel.Y * PerRow) + (pixel.X * PerColumn);

    /// <summary>The step on the cube's grid that makes this one on the fine grid.</summary>
    public Place StepBack(Place step)
    {
        double determinant = (PerRow.Y * PerColumn.X) - (PerColumn.Y * PerRow.X);
        return new Place(((PerColumn.X * step.Y) - (PerColumn.Y * step.X)) / determinant, ((PerRow.Y * step.X) - (PerRow.X * step.Y)) / determinant);
    }

    /// <summary>The least squares fit to pairs of places.</summary>
    internal struct Fit
    {
        private double _count, _rowColumn;
        private Place _pixels, _squares, _places, _byRow, _byColumn;

        public void Add(Place pixel, Place place)
        {
            if (place.IsFinite)
            {
                (_count, _rowColumn, _pixels, _squares) = (_count + 1, _rowColumn + (pixel.Y * pixel.X), _pixels + pixel, _squares + (pixel * pixel));
                (_places, _byRow, _byColumn) = (_places + place, _byRow + (pixel.Y * place), _byColumn + (pixel.X * place));
            }
        }

        /// <summary>Null unless the pixels span an area, and so do their places.</summary>
        public readonly AffineMap? Result()
        {
            (Place pixel, Place place) = (1 / _count * _pixels, 1 / _count * _places);
            (Place spread, double cross) = (_squares - (_pixels * pixel), _rowColumn - (_pixels.Y * pixel.X));
            (Place byRow, Place byColumn, double determinant) =
                (_byRow - (_pixels.Y * place), _byColumn - (_pixels.X * place), (spread.Y * spread.X) - (cross * cross));
            Place perRow = 1 / determinant * ((spread.X * byRow) - (cross * byColumn)), perColumn = 1 / determinant * ((spread.Y * byColumn) - (cross * byRow));
            var map = new AffineMap(place - (pixel.Y * perRow) - (pixel.X * perColumn), perRow, perColumn);
            return determinant > 1e-6 * spread.Y * spread.X && map.StepBack(new Place(1, 1)).IsFinite ? map : null;
        }
    }
}
