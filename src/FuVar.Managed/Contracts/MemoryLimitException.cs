namespace FuVar;

/// <summary>The memory limit is below the least that the fusion needs.</summary>
public sealed class MemoryLimitException : FusionInputException
{
    internal MemoryLimitException(string message, long minimumBytes)
        : base(message) => MinimumBytes = minimumBytes;

    /// <summary>The smallest <see cref="FusionOptions.MaxMemoryBytes"/> that would do.</summary>
    public long MinimumBytes { get; }
}
