using FuVar.Compute;
using FuVar.Memory;
using FuVar.Native;

namespace FuVar.Benchmarks.Workloads;

/// <summary>A worker, and seeded values between 0 and 1 in its arena.</summary>
internal sealed class Operands(Fixture fixture, string backend = "managed", int threads = 1)
{
    private readonly Random _random = new(1);

    public Worker Worker { get; } = fixture.Own(new WorkerTeam(threads, NativeBackends.Load(backend))).Leader;

    public Arena Arena => Worker.Arena;

    public Slab<float> Floats(int count)
    {
        Slab<float> values = Arena.Take<float>(count);
        Fill(values);
        return values;
    }

    public Image Image(int rows, int columns, int channels)
    {
        Image image = Arena.Image(rows, columns, channels);
        for (int pixel = 0; pixel < image.PixelCount; pixel++)
        {
            Fill(image.Pixel(pixel)[..channels]);
        }

        return image;
    }

    public Matrix Matrix(int rows, int columns)
    {
        Matrix matrix = Arena.Matrix(rows, columns);
        foreach (ref double value in matrix.Values.Span)
        {
            value = _random.NextDouble();
        }

        return matrix;
    }

    public Matrix PositiveDefinite(int size)
    {
        Matrix rows = Matrix(size, 2 * size);
        return Worker.Algebra.Product(rows, rows, transposeRight: true);
    }

    private void Fill(Span<float> values)
    {
        foreach (ref float value in values)
        {
            value = _random.NextSingle();
        }
    }
}
