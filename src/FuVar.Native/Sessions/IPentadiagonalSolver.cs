using FuVar.Memory;

namespace FuVar.Native.Sessions;

/// <summary>One session's factor, as <see cref="Compute.BackendSession.FactorPentadiagonal"/> describes it.</summary>
internal interface IPentadiagonalSolver : IDisposable
{
    bool TryFactor(Matrix bands);

    void Solve(Span<double> values);
}
