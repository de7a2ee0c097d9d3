namespace FuVar.CApi;

/// <summary>fuvar_status.</summary>
internal enum Status
{
    Ok,
    Failed,
    InvalidInput,
    InvalidArgument,
    Cancelled,
    OutOfMemory,
    Busy,
    Unsupported,
    UnsupportedProcessor,
    CallbackFailed,
    IoFailed,
}

/// <summary>A call that is refused with a status of the C interface's own.</summary>
internal sealed class RefusedCallException(Status status, string message) : Exception(message)
{
    public Status Status { get; } = status;
}
