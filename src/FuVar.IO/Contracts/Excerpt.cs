namespace FuVar.IO.Text;

/// <summary>A file's own words, made fit to stand in a message.</summary>
internal static class Excerpt
{
    public static string Of(string text, int length = 60) =>
        string.Concat(text.Take(length).Select(letter => char.IsControl(letter) ? ' ' : letter)) + (text.Length > length ? "…" : "");
}
