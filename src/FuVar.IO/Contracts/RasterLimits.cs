namespace FuVar.IO;

/// <summary>The largest inputs that are read. They are checked before anything is allocated.</summary>
internal static class RasterLimits
{
    public const int HeaderBytes = 16 << 20;
    public const int Bands = 16_384;
    public const int Side = 1_000_000;

    public static RasterShape Require(string path, long rows, long columns, long bands) =>
        rows is >= 1 and <= Side && columns is >= 1 and <= Side && bands is >= 1 and <= Bands
            ? new RasterShape((int)rows, (int)columns, (int)bands)
            : throw new FusionInputException(
                $"{path} declares {rows} rows, {columns} columns and {bands} bands; the limits are 1 to {Side} rows and columns and 1 to {Bands} bands.");
}
