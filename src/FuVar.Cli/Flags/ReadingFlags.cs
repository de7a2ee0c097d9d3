using System.CommandLine;
using FuVar.IO;
using FuVar.Runs.Requests;

namespace FuVar.Cli.Flags;

/// <summary>For a command that reads one image: the flags that replace what its file declares.</summary>
internal sealed class ReadingFlags
{
    private readonly SettingFlags _flags = new(Settings.OneImage);

    public IEnumerable<Option> Options => _flags.Options;

    /// <summary>An input that names no file yet.</summary>
    public ImageInput Read(ParseResult parsed) => _flags.Apply(FuseRequest.Empty, parsed).Inputs.Hyperspectral;
}
