using FuVar.Compute;
using FuVar.Memory;
using FuVar.Native.Libraries;

namespace FuVar.Native.Sessions;

/// <summary>The openblas and mkl backends, which differ only in their pentadiagonal solver and their Fourier transforms.</summary>
internal sealed class BlasBackend(string name, Blas blas, Func<IPentadiagonalSolver> newSolver, Func<FourierPlans> newPlans) : ExternalBackend
{
    public override string Name => name;

    internal override BackendSession OpenSession(Arena scratch) => new BlasSession(scratch, blas, newSolver(), newPlans());
}
