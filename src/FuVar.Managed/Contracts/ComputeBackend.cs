namespace FuVar;

/// <summary>The library that does a fusion's linear algebra and Fourier transforms. FuVar.Native adds OpenBLAS and MKL.</summary>
public abstract class ComputeBackend
{
    internal ComputeBackend()
    {
    }

    /// <summary>The backend that needs no native library.</summary>
    public static ComputeBackend Managed { get; } = new ManagedBackend();

    /// <summary><c>managed</c>, <c>openblas</c> or <c>mkl</c>.</summary>
    public abstract string Name { get; }

    private sealed class ManagedBackend : ComputeBackend
    {
        public override string Name => "managed";
    }
}
