namespace FuVar.IO;

/// <summary>Which axis of a three-dimensional array runs over the bands. Rows come before columns.</summary>
public enum BandAxis
{
    /// <summary>[band, row, column].</summary>
    First,

    /// <summary>[row, band, column].</summary>
    Middle,

    /// <summary>[row, column, band].</summary>
    Last,
}

/// <summary>What the caller knows better than the file. Each value replaces what the file declares.</summary>
public sealed record RasterReadOptions
{
    /// <summary>Multiplies the stored numbers.</summary>
    public double? Scale { get; init; }

    /// <summary>Is added after scaling.</summary>
    public double? Offset { get; init; }

    /// <summary>The stored number that marks a missing value.</summary>
    public double? NoData { get; init; }

    /// <summary>The bands' axis in a MAT, netCDF, HDF5 or Zarr array.</summary>
    public BandAxis? BandAxis { get; init; }

    /// <summary>Picks from a time axis: a date such as <c>2023-06-06</c>, a longer start of a UTC time, or a number from 1.</summary>
    public string? Time { get; init; }

    /// <summary>Each band's coding, where a product's metadata gives it. The values above replace these too.</summary>
    internal IReadOnlyList<BandCoding>? Codings { get; init; }

    /// <summary>Stored numbers from this one up are missing.</summary>
    internal double? Saturated { get; init; }

    /// <summary>Whether the numbers are classes or flags, which a colour table only displays.</summary>
    internal bool IgnoresColourTable { get; init; }

    /// <summary>Whether a product named the file, rather than the user. It may then refer to no other file.</summary>
    internal bool IsProductMember { get; init; }
}
