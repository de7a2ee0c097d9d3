namespace FuVar.Runs.Inputs;

/// <summary>Notices images that are overwritten while they are read, which would give a cube that is part one and part the other.</summary>
internal sealed class InputWatch(IEnumerable<string> files, CancellationToken cancellation)
{
    private readonly FileStamp[] _stamps =
        [.. files.Distinct().Where(File.Exists).Select(file => FileStamp.Of(file, hashLargeFile: false, cancellation)).Where(stamp => stamp.Bytes >= 0)];

    public bool WasTouched => _stamps.Any(stamp => stamp.WasTouched());

    /// <summary>Call this after reading, and before anything that was made of the pixels is given its name.</summary>
    public void RequireUnchanged()
    {
        if (_stamps.Where(stamp => stamp.WasTouched()).Select(stamp => stamp.FindChange(cancellation)).OfType<string>().FirstOrDefault() is { } change)
        {
            throw new FusionInputException(
                $"An input changed while it was being read, so the result would be a mixture: {change}. Run again once it is at rest.");
        }
    }
}
