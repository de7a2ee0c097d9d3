using System.Buffers;
using System.Numerics.Tensors;
using FuVar.IO.Files;
using FuVar.IO.Formats;
using FuVar.IO.Gdal;
using FuVar.IO.Samples;
using FuVar.Kernels;

namespace FuVar.IO.Factors;

/// <summary>Reads a factor file with one matrix product, where GDAL would read every factor again for each band.</summary>
internal sealed class FactorRaster : ImageReader
{
    private const int ChunkPixels = 1 << 14;

    private static readonly BandCoding AsStored = new(1, 0, short.MinValue);

    private readonly ImageReader _factors;
    private readonly BandCoding[] _stored;

    private FactorRaster(FactorVrt vrt, ImageReader cube, ImageReader factors)
        : base("FuVar factors", cube.Shape, SampleType.Float32)
    {
        Vrt = vrt;
        _factors = factors;
        _stored = [.. Enumerable.Repeat(AsStored, factors.Shape.Bands)];
        Metadata = cube.Metadata;
        Codings = cube.Codings;
        Notes = cube.Notes;
        Files = cube.Files;
        ReadingBytes = factors.ReadingBytes;
    }

    public FactorVrt Vrt { get; }

    public int FactorCount => _stored.Length;

    /// <summary>Null for a file that <see cref="FactorVrt.Read"/> does not take.</summary>
    public static FactorRaster? TryOpen(string path)
    {
        if (FactorVrt.Read(path) is not { } vrt)
        {
            return null;
        }

        // GDAL says what the bands and the map are, so that both readers agree, and its opening checks where the file points.
        using ImageReader cube = GdalRaster.Open(path, new());
        string source = Path.Combine(Path.GetDirectoryName(FileIdentity.Resolve(path))!, vrt.Factors);
        ImageReader factors = GdalRaster.Open(source, new());
        RasterShape expected = cube.Shape with { Bands = vrt.Weights[0].Length - 1 };
        if (factors.Shape == expected && cube.Shape.Bands == vrt.Weights.Length)
        {
            return new FactorRaster(vrt, cube, factors);
        }

        factors.Dispose();
        throw new FusionInputException($"{source} is {factors.Shape}, but {path} was made for factors of {expected}. Keep the two files of one run together.");
    }

    public override void Read(RasterWindow window, ReadOnlySpan<BandCoding> codings, Span<float> destination) =>
        Read(window, [.. Enumerable.Range(0, Shape.Bands)], codings, destination);

    /// <summary>Reads some bands, in the given order. The codings are those of all bands.</summary>
    public void Read(RasterWindow window, ReadOnlySpan<int> bands, ReadOnlySpan<BandCoding> codings, Span<float> destination)
    {
        int terms = FactorCount + 1, rows = Math.Clamp(ChunkPixels / window.Columns, 1, window.Rows);
        float[] weights = new float[bands.Length * terms];
        for (int at = 0; at < bands.Length; at++)
        {
            TensorPrimitives.Multiply(Vrt.Weights[bands[at]], (float)codings[bands[at]].Scale, weights.AsSpan(at * terms));
            weights[(at * terms) + FactorCount] += (float)codings[bands[at]].Offset;
        }

        float[] planes = ArrayPool<float>.Shared.Rent(rows * window.Columns * terms);
        for (int row = window.Row; row < window.EndRow; row += rows)
        {
            RasterWindow chunk = window.Intersect(window with { Row = row, Rows = rows });
            int pixels = (int)chunk.PixelCount;
            _factors.Read(chunk, _stored, planes);
            planes.AsSpan(FactorCount * pixels, pixels).Fill(1);
            MatrixProduct.Multiply(
                bands.Length, pixels, terms, weights, terms, 1, planes, pixels, destination[window.IndexOf(row, window.Column)..], (int)window.PixelCount);
        }

        ArrayPool<float>.Shared.Return(planes);
    }

    public override void Announce(RasterWindow window, Reads reads) => _factors.Announce(window, reads);

    public override void Dispose() => _factors.Dispose();
}
