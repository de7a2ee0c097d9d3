namespace FuVar.IO;

/// <summary>A lossless codec for a GeoTIFF. Each comes with the predictor that suits the type of number.</summary>
public enum RasterCompression
{
    /// <summary>The fastest to write and to read.</summary>
    None,

    /// <summary>Opens in every program.</summary>
    Deflate,

    /// <summary>Faster than Deflate, and opens in GDAL 2.3 and later.</summary>
    Zstd,
}

/// <summary>How an output is stored.</summary>
public sealed record RasterWriteOptions
{
    /// <summary>Whether an existing file may be replaced.</summary>
    public bool Overwrite { get; init; }

    /// <summary>Stores int16 in steps of this size, such as 0.0001, with nodata −32768. Left out, float32 with nodata −9999.</summary>
    public double? Int16Scale { get; init; }

    /// <summary>How a GeoTIFF is compressed.</summary>
    public RasterCompression Compression { get; init; }

    /// <summary>Adds to a GeoTIFF the reduced copies from which a GIS draws it quickly.</summary>
    public bool Overviews { get; init; }

    /// <summary>Writes a Cloud Optimized GeoTIFF: with overviews, and with Deflate unless another codec is named.</summary>
    public bool CloudOptimized { get; init; }

    internal RasterCompression Codec => CloudOptimized && Compression == RasterCompression.None ? RasterCompression.Deflate : Compression;

    internal bool HasOverviews => Overviews || CloudOptimized;

    /// <summary>Whether the image is rewritten once all its pixels are there.</summary>
    internal bool IsPacked => HasOverviews || Codec != RasterCompression.None;
}
