namespace FuVar;

/// <summary>The images, sensor description or options cannot be fused as given. The message says why.</summary>
public class FusionInputException : Exception
{
    /// <summary>Creates the exception with a message for the user.</summary>
    public FusionInputException(string message, Exception? innerException = null)
        : base(message, innerException)
    {
    }
}
