namespace FuVar.IO.Sensors;

/// <summary>Decides which of a source's bands each band of the multispectral image is.</summary>
/// <param name="source">The preset or file, for messages.</param>
/// <param name="offered">The names of the source's bands.</param>
/// <param name="instrument">The instrument that they belong to, if known, with each one's place among its bands.</param>
internal sealed class BandChoice(string source, IReadOnlyList<string> offered, (SensorPreset Preset, int[] Bands)? instrument)
{
    /// <summary>Stands for a layer that is no band of the sensor.</summary>
    public const int None = -1;

    private const int Unknown = -2;

    private readonly string[] _keys = [.. offered.Select(BandName.Key)];

    private string Advice =>
        $"Name each of the image's bands, in order, with {SettingNames.BandNames}. The choices are {string.Join(", ", offered.Take(40))} and none.";

    /// <summary>An index into the offered bands for each of the image's, and how they were chosen.</summary>
    public (int[] Bands, string Reason) Choose(SensorBands image, bool isPreset, List<string> notes)
    {
        int count = image.MultispectralCount;
        if (image.Selection.Count > 0)
        {
            return (Selected(image.Selection, count), $"as {SettingNames.BandNames} says");
        }

        // Quality layers among the bands do not count, unless a table has rows for them.
        IReadOnlyList<string> names = image.MultispectralNames;
        string[] spectral = [.. names.Where(name => !BandName.IsAuxiliary(name))];
        if (names.Count == count && spectral.Length > 0 && spectral.Length < count && (isPreset || count != offered.Count))
        {
            (int[] chosen, string reason) = Choose(image with { MultispectralCount = spectral.Length, MultispectralNames = spectral }, isPreset, notes);
            var remaining = new Queue<int>(chosen);
            return ([.. names.Select(name => BandName.IsAuxiliary(name) ? None : remaining.Dequeue())], reason);
        }

        (int[] Bands, string Reason)? usual = !isPreset && count == offered.Count ? ([.. Enumerable.Range(0, count)], "in the table's order")
            : UsualStack(count) is { } stack ? (stack, $"the usual stack of {count}; {SettingNames.BandNames} overrides") : null;
        if (Named(names, count, usual?.Bands) is { } named)
        {
            return (named, "from the image's band names");
        }

        if (usual is not null && BandName.NumericOrderOfWildcard(names) is not null)
        {
            notes.Add(
                $"The multispectral bands seem to be in a wildcard's order ({string.Join(", ", names)}), and take the bands of {source} one by one. "
                + $"If that is wrong, name the files in order, or give {SettingNames.BandNames}. [band-order]");
        }

        return usual ?? throw new FusionInputException(
            $"{source} describes {offered.Count} bands, and nothing tells which are the multispectral image's {count}. {Advice}");
    }

    private int[] Selected(IReadOnlyList<string> names, int count)
    {
        if (names.Count != count)
        {
            throw new FusionInputException($"{SettingNames.BandNames} names {names.Count} bands, but the multispectral image has {count}. {Advice}");
        }

        int[] bands = Best(Resolve(names, ByOwnName), Resolve(names, ByInstrument));
        return Fault(names, bands) is { } fault ? throw new FusionInputException($"{SettingNames.BandNames}: {fault}. {Advice}") : bands;
    }

    private int[]? Named(IReadOnlyList<string> names, int count, int[]? usual)
    {
        bool counted = BandName.CountFromOne(names) && names.All(name => double.IsNaN(BandName.Wavelength(name)));
        bool mayBeBands = names.All(name =>
            name.Contains('B', StringComparison.OrdinalIgnoreCase) && !name.Contains("band", StringComparison.OrdinalIgnoreCase));
        if (names.Count != count || (counted && !mayBeBands))
        {
            return null;
        }

        // Rows that are merely numbered say nothing about which is the image's "B2".
        bool anonymous = instrument is null && BandName.CountFromOne(offered);
        int[] bands = Best(Resolve(names, ByInstrument), Resolve(names, ByOwnName));
        string? fault = Fault(names, bands);
        if (anonymous || bands.All(band => band < 0) || (counted && fault is not null))
        {
            return null;
        }

        if (counted && usual is not null && !bands.SequenceEqual(usual))
        {
            fault = $"{names[0]} to {names[^1]} may be the sensor's bands or only a count";
        }

        return fault is null ? bands : throw new FusionInputException($"The multispectral image's band names do not settle its bands: {fault}. {Advice}");
    }

    private int[]? UsualStack(int count) => instrument?.Preset.Stacks
        .Select(stack => Resolve(stack.Split(' '), ByInstrument))
        .FirstOrDefault(bands => bands.Length == count && !bands.Contains(Unknown));

    private string? Fault(IReadOnlyList<string> names, int[] bands)
    {
        int unknown = Array.IndexOf(bands, Unknown);
        int repeated = Array.FindIndex(bands, band => band != None && Array.IndexOf(bands, band) != Array.LastIndexOf(bands, band));
        return unknown >= 0 ? $"{source} has no band \"{names[unknown]}\"" : repeated >= 0 ? $"band {offered[bands[repeated]]} comes twice" : null;
    }

    // One scheme must explain all the names: a table's own numbers need not be the instrument's.
    private static int[] Best(int[] preferred, int[] other) =>
        other.Count(band => band == Unknown) < preferred.Count(band => band == Unknown) ? other : preferred;

    private static int[] Resolve(IReadOnlyList<string> names, Func<string, int> find) =>
        [.. names.Select(name => find(name) is >= 0 and var band ? band : BandName.IsAuxiliary(name) ? None : Unknown)];

    private int ByOwnName(string name) => Array.IndexOf(_keys, BandName.Key(name));

    private int ByInstrument(string name) => instrument is var (preset, bands) ? Array.IndexOf(bands, preset.IndexOf(name)) : -1;
}
