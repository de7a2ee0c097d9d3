using FuVar.IO.Files;

namespace FuVar.Runs.Requests;

/// <summary>One option of a request, as a flag, a manifest's column and <see cref="FuseRequest.With"/> name it.</summary>
/// <param name="Flag">With its two dashes.</param>
/// <param name="Kind">What it takes.</param>
/// <param name="Help">A line for the command's help.</param>
/// <param name="Apply">Gives a request with the option set from text.</param>
internal sealed record Setting(string Flag, ValueKind Kind, string Help, Func<FuseRequest, IReadOnlyList<string>, FuseRequest> Apply)
{
    /// <summary>The flag that a name such as "ms_mask" or "MS mask" stands for.</summary>
    public static string FlagOf(string name) => "--" + name.TrimStart('-').ToLowerInvariant().Replace('_', '-').Replace(' ', '-');

    /// <summary>A value that means the same from any folder, given the one that it is relative to.</summary>
    public string InFull(string value, string folder)
    {
        if (Kind.Role == PathRole.None || value.Length == 0 || value.Contains('\0', StringComparison.Ordinal))
        {
            return value;
        }

        // A file that is not in that folder must not be looked for in the current one instead.
        string found = Kind.Role == PathRole.Output ? value : RequestPaths.InputInFull(value, folder);
        bool isWord = Kind.Role == PathRole.InputOrWord && (Directory.Exists(found) || (!Path.IsPathRooted(found) && !File.Exists(value)));
        return isWord ? value : Path.IsPathRooted(found) ? found : Path.GetFullPath(Plain(value), folder);
    }

    private string Plain(string name) => Kind.Role == PathRole.Output ? name : InputName.OfSubdataset(name)?.ToString() ?? name;
}

/// <summary>A part of a request, which makes the settings that lie in it.</summary>
internal sealed record RequestPart<TPart>(Func<FuseRequest, TPart> Get, Func<FuseRequest, TPart, FuseRequest> Put)
{
    public Setting Value<T>(string flag, ValueKind<T> kind, string help, Func<TPart, T, TPart> set) => new(flag, kind, help, (request, values) =>
        Put(request, set(Get(request), kind.Parse(values) ?? throw new FusionInputException(kind.Refusal(Caller.Names(flag, flag[2..]), values)))));

    public Setting Switch(string flag, string help, Func<TPart, bool, TPart> set) => Value(flag, ValueKind.Switch, help, (part, on) => set(part, on == true));

    public RequestPart<TInner> Inside<TInner>(Func<TPart, TInner> get, Func<TPart, TInner, TPart> put) =>
        new(request => get(Get(request)), (request, inner) => Put(request, put(Get(request), inner)));
}
