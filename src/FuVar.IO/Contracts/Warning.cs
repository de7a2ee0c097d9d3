namespace FuVar.IO;

/// <summary>Notes and warnings travel in one list. A note ends with a full stop, and a warning with its code in brackets.</summary>
internal static class Warning
{
    public static bool HasCode(string sentence) => sentence.EndsWith(']');
}
