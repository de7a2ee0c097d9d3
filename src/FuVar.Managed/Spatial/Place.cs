namespace FuVar.Spatial;

/// <summary>
/// A place or a step, down and across. On the fine grid the first pixel's centre is (0.5, 0.5); on the cube's own
/// grid it is (0, 0).
/// </summary>
internal readonly record struct Place(double Y, double X)
{
    public double Length => Math.Sqrt((Y * Y) + (X * X));

    public double Longer => Math.Max(Math.Abs(Y), Math.Abs(X));

    public bool IsFinite => double.IsFinite(Y + X);

    public double this[int axis] => axis == 0 ? Y : X;

    public static Place operator +(Place a, Place b) => new(a.Y + b.Y, a.X + b.X);

    public static Place operator -(Place a, Place b) => new(a.Y - b.Y, a.X - b.X);

    public static Place operator *(Place a, Place b) => new(a.Y * b.Y, a.X * b.X);

    public static Place operator /(Place a, Place b) => new(a.Y / b.Y, a.X / b.X);

    public static Place operator *(double factor, Place a) => new(factor * a.Y, factor * a.X);

    public static Place operator -(Place a) => new(-a.Y, -a.X);

    public Place Rounded() => new(Math.Round(Y), Math.Round(X));

    public double Dot(Place other) => (Y * other.Y) + (X * other.X);

    public static Place CentreOf(RasterWindow window) => new(window.Row + ((window.Rows - 1) / 2.0), window.Column + ((window.Columns - 1) / 2.0));

    /// <summary>The pixel of a window with this row-major index.</summary>
    public static Place Of(RasterWindow window, int index) => new(window.Row + (index / window.Columns), window.Column + (index % window.Columns));
}

/// <summary>The rectangle around some places.</summary>
internal readonly record struct Bounds(Place Least, Place Most)
{
    public static Bounds Empty { get; } = new(new Place(double.MaxValue, double.MaxValue), new Place(double.MinValue, double.MinValue));

    public bool IsEmpty => Least.Y > Most.Y;

    public Bounds With(Place place) => !place.IsFinite
        ? this
        : new(new Place(Math.Min(Least.Y, place.Y), Math.Min(Least.X, place.X)), new Place(Math.Max(Most.Y, place.Y), Math.Max(Most.X, place.X)));

    /// <summary>The pixels from the one that holds the least place to the one that holds the most, and a margin.</summary>
    public RasterWindow Pixels(int rows, int columns)
    {
        // Far outside any image, and safe to add up.
        const double Limit = 1 << 28;
        (int top, int left) = (Floor(Least.Y) - rows, Floor(Least.X) - columns);
        return IsEmpty ? default : new RasterWindow(top, left, Floor(Most.Y) + rows + 1 - top, Floor(Most.X) + columns + 1 - left);

        static int Floor(double value) => (int)Math.Floor(Math.Clamp(value, -Limit, Limit));
    }
}
