using System.CommandLine;
using System.Globalization;
using FuVar.Cli.Flags;
using FuVar.Simulation;

namespace FuVar.Cli.Experiments;

/// <summary>The flags that give a simulated pair the faults of real instruments.</summary>
internal sealed class InstrumentFlags
{
    private readonly Option<double?> _mtf = Flag.Number("--mtf", "The cube's contrast at its Nyquist frequency, in place of --sigma: 0.25 is like EnMAP.");
    private readonly Option<string?> _resolutions =
        Flag.Text("--ms-resolutions", "LIST", "Each multispectral band's pixel size in fine pixels, as in 1,1,2,6.");
    private readonly Option<string?> _enlargement =
        Flag.Choice("--ms-enlargement", ["nearest", "bilinear", "cubic"], "How bands with larger pixels come onto the fine grid; nearest if left out.");

    private readonly Option<string?> _offset = Flag.Text("--offset", "DOWN,RIGHT", "How far the cube lies from where it claims to, in coarse pixels.");
    private readonly Option<double?> _rotation = Flag.Number("--rotation", "Turn the cube clockwise on the ground by this many degrees.");
    private readonly Option<double?> _distortion = Flag.Number("--distortion", "Bend the cube, so that its corners move by this many coarse pixels.");
    private readonly Option<double?> _turn = Flag.Number("--sensor-turn", "Measure the cube on a grid turned by this many degrees, and put it on the map.");
    private readonly Option<string?> _resampling = Flag.Choice("--resampling", ["nearest", "bilinear", "cubic"], "How it is put there; nearest if left out.");

    public IEnumerable<Option> Options => [_mtf, _resolutions, _enlargement, _offset, _rotation, _distortion, _turn, _resampling];

    public SimulationOptions AddTo(SimulationOptions options, ParseResult parsed) => options with
    {
        Mtf = parsed.GetValue(_mtf),
        BandResolutions = List<int>(parsed, _resolutions, "whole numbers"),
        Enlargement = Kernel(parsed, _enlargement, _resolutions),
        SensorTurn = parsed.GetValue(_turn) ?? 0,
        Resampling = Kernel(parsed, _resampling, _turn),
        Offset = List<double>(parsed, _offset, "two numbers") switch
        {
            [] => default,
            [double down, double right] => (down, right),
            _ => throw new FusionInputException($"{_offset.Name} takes two numbers, such as 3,-1.5; \"{parsed.GetValue(_offset)}\" was given."),
        },
        Rotation = parsed.GetValue(_rotation) ?? 0,
        Distortion = parsed.GetValue(_distortion) ?? 0,
    };

    private static ProviderEnlargement Kernel(ParseResult parsed, Option<string?> option, Option needed) =>
        parsed.GetValue(option) is not { } name ? default
        : parsed.GetResult(needed) is null ? throw new FusionInputException($"{option.Name} needs {needed.Name}.")
        : Enum.Parse<ProviderEnlargement>(name, ignoreCase: true);

    private static T[] List<T>(ParseResult parsed, Option<string?> option, string kind)
        where T : IParsable<T> =>
        [.. (parsed.GetValue(option)?.Split(',') ?? []).Select(word => T.TryParse(word, CultureInfo.InvariantCulture, out T? value)
            ? value
            : throw new FusionInputException($"{option.Name} takes {kind} separated by commas; \"{parsed.GetValue(option)}\" was given."))];
}
