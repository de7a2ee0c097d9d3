namespace FuVar.IO;

/// <summary>How a band's stored numbers become values: stored × scale + offset, or NaN where stored is the nodata value.</summary>
public readonly record struct BandCoding(double Scale, double Offset, double? NoData)
{
    /// <summary>Stored numbers outside these are NaN too.</summary>
    internal (double Least, double Most)? ValidRange { get; init; }
}
