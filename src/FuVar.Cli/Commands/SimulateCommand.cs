using System.CommandLine;
using FuVar.Cli.Experiments;
using FuVar.Cli.Flags;
using FuVar.IO;
using FuVar.IO.Files;
using FuVar.IO.Sensors;
using FuVar.Simulation;

namespace FuVar.Cli.Commands;

/// <summary><c>fuvar simulate</c>: a scene folder with a known truth, from a reference cube or from nothing.</summary>
internal sealed class SimulateCommand(Terminal terminal)
{
    private static readonly SimulationOptions Defaults = new();

    private readonly Argument<string?> _reference = new("REFERENCE")
    {
        Description = "A hyperspectral cube to make the pair from. Left out, the scene is synthetic, like the paper's Example 1.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string> _output = new("--output") { Description = "The scene folder to write.", HelpName = "FOLDER", Required = true };
    private readonly InstrumentFlags _instruments = new();
    private readonly Option<int?> _ratio = Flag.Integer("--ratio", $"Fine pixels across a coarse one; {Defaults.Ratio} if left out.");
    private readonly Option<double?> _sigma =
        Flag.Number("--sigma", $"The Gaussian that blurs the coarse pixel, in fine pixels; {Defaults.Sigma} if left out.");
    private readonly Option<double?> _coarseSnr =
        Flag.Number("--hs-snr", $"The hyperspectral image's signal-to-noise ratio, in dB; {Defaults.HyperspectralSnr} if left out.");
    private readonly Option<double?> _fineSnr =
        Flag.Number("--ms-snr", $"The multispectral image's signal-to-noise ratio, in dB; {Defaults.MultispectralSnr} if left out.");
    private readonly Option<double?> _change =
        Flag.Number("--change", "How far the seasonal gains stray from one, 0 to 1. Left out, 0.3 for a synthetic scene and 0 for a reference.");
    private readonly Option<string?> _response =
        Flag.Text("--response", "FILE|PRESET", "The multispectral sensor. Left out, each band averages a run of neighbouring bands.");
    private readonly Option<int?> _fineBands = Flag.Integer("--ms-band-count", "How many multispectral bands. Left out, 16, or the response's usual bands.");
    private readonly Option<string?> _selection = Flag.Text("--ms-bands", "LIST", "The response's bands to use, such as B2,B3,B4,B8.");
    private readonly Option<int?> _seed = Flag.Integer("--seed", $"Seeds everything random; {Defaults.Seed} if left out.");
    private readonly Option<int?> _rows = Flag.Integer("--rows", $"Synthetic: the height in fine pixels; {SyntheticScene.DefaultSide} if left out.");
    private readonly Option<int?> _columns = Flag.Integer("--columns", $"Synthetic: the width in fine pixels; {SyntheticScene.DefaultSide} if left out.");
    private readonly Option<int?> _bands = Flag.Integer("--band-count", $"Synthetic: how many hyperspectral bands; {SyntheticScene.DefaultBands} if left out.");
    private readonly Option<int?> _materials = Flag.Integer("--materials", $"Synthetic: how many materials; {SyntheticScene.DefaultMaterials} if left out.");
    private readonly Option<double?> _leastSnr =
        Flag.Number("--min-band-snr", $"Reference: drop bands that are noisier than this, in dB; {ReferenceProtocol.DefaultLeastBandSnr} if left out.");
    private readonly Option<bool> _keepNoise = Flag.Switch("--no-denoise", "Reference: do not denoise it.");
    private readonly Option<bool> _overwrite = Flag.Overwrite();

    public static Command Create(Terminal terminal) => new SimulateCommand(terminal).Build();

    private static void Refuse(ParseResult parsed, string reason, params Option[] options)
    {
        if (options.FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false }) is { } given)
        {
            throw new FusionInputException($"{given.Name} {reason}.");
        }
    }

    private Command Build()
    {
        var command = new Command("simulate", "Make a scene folder with a known truth, by the paper's protocol.")
        {
            _reference, _output, _ratio, _sigma, _coarseSnr, _fineSnr, _change, _response, _fineBands, _selection, _seed,
            _rows, _columns, _bands, _materials, _leastSnr, _keepNoise, _overwrite,
        };
        command.AddAll(_instruments.Options);
        command.SetAction(Run);
        return command;
    }

    private void Run(ParseResult parsed)
    {
        using RasterFile? reference = parsed.GetValue(_reference) is { } path ? RasterFile.Open(path) : null;
        var options = new SimulationOptions
        {
            Ratio = parsed.GetValue(_ratio) ?? Defaults.Ratio,
            Sigma = parsed.GetValue(_sigma) ?? Defaults.Sigma,
            HyperspectralSnr = parsed.GetValue(_coarseSnr) ?? Defaults.HyperspectralSnr,
            MultispectralSnr = parsed.GetValue(_fineSnr) ?? Defaults.MultispectralSnr,
            Change = parsed.GetValue(_change) ?? (reference is null ? Defaults.Change : 0),
            MultispectralBands = parsed.GetValue(_fineBands) ?? Defaults.MultispectralBands,
            Seed = parsed.GetValue(_seed) ?? Defaults.Seed,
        };
        options = _instruments.AddTo(options, parsed);
        if (options.Mtf is not null)
        {
            Refuse(parsed, "and --mtf both set the blur; give one", _sigma);
        }

        options.Validate();
        var folder = new SceneFolder(parsed.GetRequiredValue(_output));
        using var outputs = new StagedOutputs(parsed.GetValue(_overwrite), terminal.Cancellation);
        outputs.MakeFolder(folder.Root);
        string[] tables = File.Exists(parsed.GetValue(_response)) ? [parsed.GetValue(_response)!] : [];
        OutputPaths.Require(folder.Files, [.. reference?.Files ?? [], .. tables], parsed.GetValue(_overwrite));
        (SimulatedScene scene, RasterMetadata metadata) = reference is null ? Synthesise(parsed, options) : Degrade(parsed, reference, options);
        folder.Write(outputs, scene, metadata);
        outputs.Commit();
        terminal.Error.WriteLine(
            $"Wrote {Terminal.Printable(folder.Root)}: hs {scene.Hyperspectral.Shape}, ms {scene.Multispectral.Shape}, reference {scene.Reference.Shape}.");
    }

    private (SimulatedScene, RasterMetadata) Synthesise(ParseResult parsed, SimulationOptions options)
    {
        Refuse(parsed, "applies only to a reference cube", _leastSnr, _keepNoise);
        var shape = new RasterShape(
            parsed.GetValue(_rows) ?? SyntheticScene.DefaultSide, parsed.GetValue(_columns) ?? SyntheticScene.DefaultSide,
            parsed.GetValue(_bands) ?? SyntheticScene.DefaultBands);
        RasterWindow whole = options.WholeCoarsePixels(shape);
        var metadata = new RasterMetadata { Wavelengths = SyntheticScene.Wavelengths(shape.Bands) };
        ReadOnlyMemory<double> response = Response(parsed, shape.Bands, metadata);
        SimulatedScene scene = SyntheticScene.Create(
            whole.Rows, whole.Columns, shape.Bands, options, parsed.GetValue(_materials) ?? SyntheticScene.DefaultMaterials, response);
        NoteCut(shape, scene);
        return (scene, metadata);
    }

    private (SimulatedScene, RasterMetadata) Degrade(ParseResult parsed, RasterFile reference, SimulationOptions options)
    {
        Refuse(parsed, "applies only to a synthetic scene; leave it or the reference out", _rows, _columns, _bands, _materials);
        reference.Notes.ToList().ForEach(terminal.Note);
        RasterMetadata all = reference.Metadata;
        var protocol = new ReferenceProtocol(reference)
        {
            Wavelengths = all.Wavelengths.ToArray(),
            BadBands = all.BadBands,
            Response = Response(parsed, reference.Shape.Bands, all),
            LeastBandSnr = parsed.GetValue(_leastSnr) ?? ReferenceProtocol.DefaultLeastBandSnr,
            Denoise = !parsed.GetValue(_keepNoise),
        };
        (SimulatedScene scene, int[] kept) = protocol.Simulate(options, terminal.Cancellation);
        if (kept.Length < reference.Shape.Bands)
        {
            IEnumerable<int> dropped = Enumerable.Range(0, reference.Shape.Bands).Except(kept).Select(band => band + 1);
            terminal.Note($"Dropped bad, constant or noisy bands: {string.Join(", ", dropped)}.");
        }

        NoteCut(reference.Shape, scene);
        return (scene, all with { Wavelengths = scene.Wavelengths, Widths = Kept(all.Widths), BandNames = Kept(all.BandNames), BadBands = [] });

        T[] Kept<T>(IReadOnlyList<T> list) => list.Count == 0 ? [] : [.. kept.Select(band => list[band])];
    }

    private void NoteCut(RasterShape asked, SimulatedScene scene)
    {
        if (asked.Extent != scene.Reference.Shape.Extent)
        {
            terminal.Note(
                $"Cut {asked.Rows} × {asked.Columns} to {scene.Reference.Shape.Rows} × {scene.Reference.Shape.Columns}, a whole number of coarse pixels.");
        }
    }

    private ReadOnlyMemory<double> Response(ParseResult parsed, int bandCount, RasterMetadata metadata)
    {
        if (parsed.GetValue(_response) is not { } source)
        {
            Refuse(parsed, "picks bands of a sensor, and needs --response", _selection);
            return default;
        }

        string[] selection = parsed.GetValue(_selection)?.Split(',', StringSplitOptions.TrimEntries) ?? [];
        var bands = new SensorBands(bandCount, 0) { Wavelengths = metadata.Wavelengths, Widths = metadata.Widths, Selection = selection };
        int count = parsed.GetValue(_fineBands) ?? (selection.Length > 0 ? selection.Length : UsualBandCount(source, bands));
        SpectralResponse response = SpectralResponse.Load(source, bands with { MultispectralCount = count });
        response.Notes.ToList().ForEach(terminal.Note);
        return response.Weights;
    }

    // A preset's stack of land bands (10 for Sentinel-2, 7 for Landsat, 9 for ALI), or all that a table holds.
    private static int UsualBandCount(string source, SensorBands bands)
    {
        if (File.Exists(source) || Path.HasExtension(source))
        {
            ResponseTable table = ResponseTable.Read(source, bands, []);
            return table.Matrix?.Rows ?? table.Curves.Count;
        }

        // Loading an unknown name refuses it, whatever the count.
        return SensorPreset.Find(source)?.Stacks.Select(stack => stack.Split(' ').Length).MinBy(count => Math.Abs(count - 9)) ?? 1;
    }
}
