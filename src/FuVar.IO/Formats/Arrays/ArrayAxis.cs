namespace FuVar.IO.Gdal;

/// <summary>Evenly spaced coordinates along one axis of a map.</summary>
internal readonly record struct ArrayAxis(double First, double Step)
{
    // Of a step.
    private const double Unevenness = 0.1;

    /// <summary>Null if the values are not evenly spaced, as far as their precision shows.</summary>
    public static ArrayAxis? Of(double[] values)
    {
        // 32 bits round a northing to half a metre, which may be much of a pixel. A line through all the values averages that out.
        float largest = (float)values.Max(Math.Abs);
        double rounding = values.All(value => value == (float)value) ? MathF.BitIncrement(largest) - largest : 0;
        var axis = new ArrayAxis(values[0], (values[^1] - values[0]) / (values.Length - 1));
        if (rounding > 0 && !axis.Fits(values, 0))
        {
            double middle = (values.Length - 1) / 2.0, mean = values.Average();
            double slope = values.Index().Sum(value => (value.Index - middle) * (value.Item - mean))
                / values.Index().Sum(value => Math.Pow(value.Index - middle, 2));
            double step = Roundest(slope, rounding / 2 / (values.Length - 1));
            axis = new ArrayAxis(mean - (middle * step), step);
        }

        return double.IsNormal(axis.Step) && axis.Fits(values, (Unevenness * Math.Abs(axis.Step)) + rounding) ? axis : null;
    }

    /// <summary>The number with the fewest decimals within reach.</summary>
    private static double Roundest(double value, double reach) =>
        Enumerable.Range(0, 12).Select(decimals => Math.Round(value, decimals)).FirstOrDefault(round => Math.Abs(round - value) <= reach, value);

    private bool Fits(double[] values, double tolerance)
    {
        (double first, double step) = this;
        return values.Index().All(value => Math.Abs(value.Item - first - (value.Index * step)) <= tolerance);
    }
}
