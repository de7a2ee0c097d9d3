using FuVar.Memory;

namespace FuVar.Compute;

/// <summary>A backend from another assembly, which brings its own sessions.</summary>
internal abstract class ExternalBackend : ComputeBackend
{
    internal abstract BackendSession OpenSession(Arena scratch);
}

internal static class BackendSessions
{
    public static BackendSession OpenSession(this ComputeBackend backend, Arena scratch) =>
        backend is ExternalBackend external ? external.OpenSession(scratch) : new ManagedSession(scratch);
}
