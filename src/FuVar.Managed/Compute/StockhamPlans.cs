using System.Runtime.InteropServices;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Compute;

/// <summary>The managed transform, whose plan is a table of the roots of unity.</summary>
internal sealed unsafe class StockhamPlans(Arena scratch) : FourierPlans
{
    public override void Transform(FourierShape shape, ReadOnlySpan<float> source, Span<float> destination)
    {
        using var scope = scratch.Scope();
        var roots = new ReadOnlySpan<RootOfUnity>((void*)PlanFor(shape with { Stride = 0 }), shape.Length);
        Span<float> work = scratch.TakeUncleared<float>(Stockham.WorkLength(shape.Length, shape.Stride));
        Stockham.Transform(roots, shape.Stride, shape.Inverse, source, destination, work);
    }

    protected override nint Create(FourierShape shape)
    {
        var roots = (RootOfUnity*)NativeMemory.Alloc((nuint)shape.Length, (nuint)sizeof(RootOfUnity));
        RootOfUnity.Tabulate(new Span<RootOfUnity>(roots, shape.Length), shape.Inverse);
        return (nint)roots;
    }

    protected override void Destroy(nint plan) => NativeMemory.Free((void*)plan);
}
