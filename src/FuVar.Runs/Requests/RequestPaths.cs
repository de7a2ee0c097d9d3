using FuVar.IO;
using FuVar.IO.Files;

namespace FuVar.Runs.Requests;

/// <summary>Rewrites the file names in a request.</summary>
internal static class RequestPaths
{
    /// <summary>The same request for a process in any folder.</summary>
    public static FuseRequest InFull(this FuseRequest request) => request.WithPaths(name => InputInFull(name, Environment.CurrentDirectory), Path.GetFullPath);

    /// <summary>An input's name with a full path. One that is no file or folder, such as a preset's, stays as it is.</summary>
    public static string InputInFull(string name, string folder) =>
        InputName.Locate(name, file => Path.Combine(folder, file)) is { } found
            ? (found with { File = Path.TrimEndingDirectorySeparator(Path.GetFullPath(found.File)) }).ToString()
            : name;

    /// <summary>The files, folders and words that a request names as its inputs, without their variables.</summary>
    public static List<string> InputNames(this FuseRequest request)
    {
        List<string> names = [];
        request.WithPaths(
            name =>
            {
                names.AddRange(name.Length > 0 ? [InputName.Parse(name).File] : []);
                return name;
            },
            output => output);
        return names;
    }

    public static FuseRequest WithPaths(this FuseRequest request, Func<string, string> input, Func<string, string> output)
    {
        string? Read(string? name) => name is null ? null : input(name);

        // A folder may bear a preset's name, and is never a table.
        string? Table(string? name) => InputRequest.AsksForEstimate(name) || Directory.Exists(name) ? name : Read(name);
        ImageInput Image(ImageInput image) => image with
        {
            Paths = [.. image.Paths.Select(input)],
            Mask = Read(image.Mask),
            Masks = [.. image.Masks.Select(mask => mask with { Path = input(mask.Path) })],
            Wavelengths = Read(image.Wavelengths),
        };

        InputRequest inputs = request.Inputs;
        return request with
        {
            Inputs = inputs with
            {
                Hyperspectral = Image(inputs.Hyperspectral),
                Multispectral = Image(inputs.Multispectral),
                Response = Table(inputs.Response),
                PointSpread = Table(inputs.PointSpread),
                Endmembers = Read(inputs.Endmembers),
                Area = Table(inputs.Area),
                Points = Read(inputs.Points),
            },
            Outputs = request.Outputs.Asked().Aggregate(request.Outputs, (outputs, asked) => asked.Kind.WithPath(outputs, output(asked.Path))),
        };
    }
}
