using System.Globalization;

namespace FuVar.IO.Samples;

/// <summary>The range and sum of a band's finite values, and how many there are of those and of others.</summary>
internal readonly record struct BandStatistics(float Least, float Most, double Sum, long Count, long Missing, long Infinite)
{
    public double Mean => Sum / Count;

    private static BandStatistics Empty => new(float.PositiveInfinity, float.NegativeInfinity, 0, 0, 0, 0);

    public static BandStatistics[] Measure(IRasterSource source, CancellationToken cancellation)
    {
        BandStatistics[] bands = [.. Enumerable.Repeat(Empty, source.Shape.Bands)];
        using var strips = new StripReader(source);
        while (strips.MoveNext())
        {
            cancellation.ThrowIfCancellationRequested();
            for (int band = 0; band < bands.Length; band++)
            {
                bands[band] = bands[band].With(Of(strips.Band(band)));
            }
        }

        return bands;
    }

    public static BandStatistics MeasureAll(IRasterSource source, CancellationToken cancellation) =>
        Measure(source, cancellation).Aggregate((all, band) => all.With(band));

    public BandStatistics With(BandStatistics other) => new(
        Math.Min(Least, other.Least), Math.Max(Most, other.Most), Sum + other.Sum, Count + other.Count, Missing + other.Missing, Infinite + other.Infinite);

    /// <summary>The finest power of ten whose int16 steps hold these values, with room for the detail that fusing adds.</summary>
    public double Int16Scale() => Math.Max(-Least, Most) is > 0 and float largest
        ? double.Parse(FormattableString.Invariant($"1e{(int)Math.Ceiling(Math.Log10(1.5 * largest / short.MaxValue))}"), CultureInfo.InvariantCulture)
        : 1;

    public override string ToString() =>
        (Count == 0 ? "no value" : FormattableString.Invariant($"{Least:G7} to {Most:G7}, mean {Mean:G7}"))
        + (Missing > 0 ? FormattableString.Invariant($", {100.0 * Missing / (Count + Missing + Infinite):G3}% missing") : "")
        + (Infinite > 0 ? $", {Infinite} infinite" : "");

    private static BandStatistics Of(ReadOnlySpan<float> values)
    {
        (float least, float most, double sum, long count, long missing, _) = Empty;
        foreach (float value in values)
        {
            if (float.IsFinite(value))
            {
                (least, most, sum, count) = (float.MinNative(least, value), float.MaxNative(most, value), sum + value, count + 1);
            }
            else if (float.IsNaN(value))
            {
                missing++;
            }
        }

        return new BandStatistics(least, most, sum, count, missing, values.Length - count - missing);
    }
}
