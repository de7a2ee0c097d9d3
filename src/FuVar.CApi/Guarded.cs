using System.Text.Unicode;

namespace FuVar.CApi;

/// <summary>An exception that left an export would end the process, so each becomes a status and a text.</summary>
internal static unsafe class Guarded
{
    // The size of last_error in native/front.c.
    private const int ErrorBytes = 4096;

    public static Status Run<TArguments>(byte* error, TArguments arguments, Action<TArguments> body)
    {
        try
        {
            body(arguments);
            *error = 0;
            return Status.Ok;
        }
        catch (Exception thrown)
        {
            Exception failure = thrown is AggregateException { InnerException: { } first } ? first : thrown;

            // This cuts a long text between characters, and allocates nothing.
            Utf8.FromUtf16(failure.Message, new Span<byte>(error, ErrorBytes - 1), out _, out int length);
            error[length] = 0;
            return StatusOf(failure);
        }
    }

    private static Status StatusOf(Exception failure) => failure switch
    {
        RefusedCallException refusal => refusal.Status,
        MemoryLimitException or OutOfMemoryException => Status.OutOfMemory,
        FusionInputException => Status.InvalidInput,
        ArgumentException => Status.InvalidArgument,
        OperationCanceledException => Status.Cancelled,
        IOException or UnauthorizedAccessException => Status.IoFailed,
        _ => Status.Failed,
    };
}
