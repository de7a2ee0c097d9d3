namespace FuVar.Compute;

/// <summary>A row of <paramref name="Length"/> pixels of <paramref name="Stride"/> floats, and the transform's direction.</summary>
internal readonly record struct FourierShape(int Length, int Stride, bool Inverse);

/// <summary>One session's Fourier transforms, with a bounded cache of their native plans: the oldest makes room.</summary>
internal abstract class FourierPlans : IDisposable
{
    /// <summary>Both directions of the few widths that a scene's samples and tiles have. A power of two, for the ring.</summary>
    public const int Capacity = 32;

    private readonly (FourierShape Shape, nint Plan)[] _slots = new (FourierShape, nint)[Capacity];
    private int _oldest;

    ~FourierPlans() => DestroyAll();

    /// <summary>Transforms spans that <see cref="BackendSession.Fourier"/> has checked.</summary>
    public abstract void Transform(FourierShape shape, ReadOnlySpan<float> source, Span<float> destination);

    public void Dispose()
    {
        DestroyAll();
        GC.SuppressFinalize(this);
    }

    protected abstract nint Create(FourierShape shape);

    protected abstract void Destroy(nint plan);

    protected nint PlanFor(FourierShape shape)
    {
        for (int age = 1; age <= Capacity; age++)
        {
            ref var slot = ref _slots[(_oldest - age) & (Capacity - 1)];
            if (slot.Shape.Length == shape.Length && slot.Shape.Stride == shape.Stride && slot.Shape.Inverse == shape.Inverse)
            {
                return slot.Plan;
            }
        }

        Empty(_oldest);
        nint plan = Create(shape);
        _slots[_oldest] = (shape, plan);
        _oldest = (_oldest + 1) % Capacity;
        return plan;
    }

    private void DestroyAll()
    {
        for (int slot = 0; slot < Capacity; slot++)
        {
            Empty(slot);
        }
    }

    private void Empty(int slot)
    {
        if (_slots[slot].Plan != 0)
        {
            Destroy(_slots[slot].Plan);
            _slots[slot] = default;
        }
    }
}
