namespace FuVar.IO.Products;

/// <summary>Values from patches spread over an image, so that few of its blocks are decoded.</summary>
internal static class PixelSample
{
    private const int PatchesAcross = 4, PatchSide = 128;

    /// <summary>The values of the first band that are not missing, in rising order.</summary>
    public static float[] Of(IRasterSource image)
    {
        RasterShape shape = image.Shape;
        static IEnumerable<(int Start, int Length)> Runs(int size) => size <= PatchesAcross * PatchSide ? [(0, size)]
            : Enumerable.Range(0, PatchesAcross).Select(patch => ((int)((patch + 0.5) * size / PatchesAcross) - (PatchSide / 2), PatchSide));
        List<float> sample = [];
        foreach (RasterWindow patch in Runs(shape.Rows).SelectMany(_ => Runs(shape.Columns), (y, x) => new RasterWindow(y.Start, x.Start, y.Length, x.Length)))
        {
            float[] values = new float[patch.PixelCount * shape.Bands];
            image.Read(patch, values);
            sample.AddRange(values.Take((int)patch.PixelCount).Where(float.IsFinite));
        }

        sample.Sort();
        return [.. sample];
    }
}
