using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Inputs.Reading;

/// <summary>The coordinates in which a tiled method sees the hyperspectral image: weights · (spectrum − origin).</summary>
internal readonly struct Projection
{
    private readonly ChannelMap _map;
    private readonly Slab<float> _offset;

    /// <param name="worker">Holds the projection in its arena.</param>
    /// <param name="weights">One spectrum of weights per coordinate.</param>
    /// <param name="origin">A spectrum, or empty for zero.</param>
    public Projection(Worker worker, Matrix weights, ReadOnlySpan<double> origin)
    {
        _map = new ChannelMap(worker.Arena, weights.Transposed(worker.Arena));
        _offset = worker.Arena.Take<float>(Image.StrideOf(weights.Rows));
        for (int i = 0; i < weights.Rows && !origin.IsEmpty; i++)
        {
            _offset[i] = (float)TensorPrimitives.Dot<double>(weights.Row(i), origin);
        }
    }

    private Projection(ChannelMap map, Slab<float> offset) => (_map, _offset) = (map, offset);

    public bool IsEmpty => _offset.IsEmpty;

    public int Channels => _map.Outputs;

    /// <summary>The same weights about zero, for bands whose coordinates are added to the others'.</summary>
    public Projection WithoutOrigin(Arena arena) => IsEmpty ? this : new Projection(_map, arena.Take<float>(_offset.Length));

    public void Apply(Image spectra, Image coordinates)
    {
        _map.Apply(spectra, coordinates);
        PixelSums.Subtract(coordinates, _offset);
    }
}
