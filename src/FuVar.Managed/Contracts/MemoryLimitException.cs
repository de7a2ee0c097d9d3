namespace FuVar;

/// <summary>The memory limit is too small. Where that depends on the images, it is thrown during the work.</summary>
public sealed class MemoryLimitException : FusionInputException
{
    internal MemoryLimitException(string message, long minimumBytes)
        : base(message) => MinimumBytes = minimumBytes;

    /// <summary>The smallest <see cref="FusionOptions.MaxMemoryBytes"/> that would do for any images of these sizes.</summary>
    public long MinimumBytes { get; }
}
