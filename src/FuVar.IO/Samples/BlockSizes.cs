namespace FuVar.IO.Samples;

/// <summary>Chooses how much of a file to decode at a time.</summary>
internal static class BlockSizes
{
    public const int Target = 1 << 20;

    private const int MostValues = 1 << 27;

    /// <summary>A whole number of the file's own blocks, so that none is decoded twice, of about so many values.</summary>
    public static RasterShape Grow(RasterShape block, RasterShape image, int values = Target)
    {
        block = new(Math.Clamp(block.Rows, 1, image.Rows), Math.Clamp(block.Columns, 1, image.Columns), Math.Clamp(block.Bands, 1, image.Bands));
        int Grown(int length, int wanted, int whole) =>
            (int)Math.Min(whole, length * Math.Max(1, Math.Min((wanted + length - 1) / length, values / block.ValueCount)));
        block = block with { Columns = Grown(block.Columns, 1024, image.Columns) };
        block = block with { Rows = Grown(block.Rows, 128, image.Rows) };
        return block with { Bands = Grown(block.Bands, image.Bands, image.Bands) };
    }

    public static RasterShape Require(string name, RasterShape batch) => batch.ValueCount <= MostValues ? batch : throw new FusionInputException(
        $"{name} is stored in blocks of {batch}, above the limit of {MostValues} values. Rewrite it with gdal_translate -co TILED=YES.");
}
