namespace FuVar.IO.Sensors;

/// <summary>A multispectral instrument: its bands, what people call them, and the stacks in which they usually come.</summary>
/// <param name="Name">The name that selects it.</param>
/// <param name="Bands">Each band's name, then its other names, with spaces between.</param>
/// <param name="Stacks">Lists of bands, at most one of each length.</param>
/// <param name="Passbands">Each band's centre and full width at half maximum, in nanometres.</param>
internal sealed record SensorPreset(string Name, string[] Bands, string[] Stacks, (double Centre, double Width)[] Passbands)
{
    private static readonly string[] MsiBands =
    [
        "B1 coastal coastalaerosol aerosol aerosols", "B2 blue", "B3 green", "B4 red", "B5 rededge1 re1", "B6 rededge2 re2", "B7 rededge3 re3",
        "B8 nir", "B8A nir08 narrownir rededge4", "B9 nir09 watervapour watervapor", "B10 cirrus", "B11 swir1 swir16", "B12 swir2 swir22",
    ];

    private static readonly string[] MsiStacks =
    [
        "B2 B3 B4 B8", "B2 B3 B4 B5 B6 B7 B8 B8A B11 B12", "B1 B2 B3 B4 B5 B6 B7 B8 B9 B11 B12",
        "B1 B2 B3 B4 B5 B6 B7 B8 B8A B9 B11 B12", "B1 B2 B3 B4 B5 B6 B7 B8 B8A B9 B10 B11 B12",
    ];

    private static readonly string[] OliBands =
    [
        "B1 coastal coastalaerosol aerosol ultrablue", "B2 blue", "B3 green", "B4 red", "B5 nir nir08", "B6 swir1 swir16", "B7 swir2 swir22",
        "B8 pan panchromatic", "B9 cirrus", "B10 tirs1 lwir11 thermal", "B11 tirs2 lwir12",
    ];

    private static readonly string[] OliStacks = ["B2 B3 B4 B5", "B2 B3 B4 B5 B6 B7", "B1 B2 B3 B4 B5 B6 B7", "B1 B2 B3 B4 B5 B6 B7 B8 B9 B10 B11"];

    // Numbered as the files of a USGS product are.
    private static readonly string[] AliBands =
    [
        "B1 pan panchromatic", "B2 ms1p 1p coastal", "B3 ms1 blue", "B4 ms2 green", "B5 ms3 red", "B6 ms4", "B7 ms4p 4p",
        "B8 ms5p 5p", "B9 ms5 swir1", "B10 ms7 swir2",
    ];

    private static readonly string[] AliStacks = ["B2 B3 B4 B5 B6 B7 B8 B9 B10", "B1 B2 B3 B4 B5 B6 B7 B8 B9 B10"];

    /// <summary>The figures describe the responses that ESA (Sentinel-2) and NASA and the USGS (Landsat, EO-1) publish.</summary>
    public static IReadOnlyList<SensorPreset> All { get; } =
    [
        new("sentinel-2a", MsiBands, MsiStacks,
        [
            (442.7, 20), (492.7, 65), (559.8, 35), (664.6, 30), (704.1, 14), (740.5, 14), (782.8, 19),
            (832.8, 105), (864.7, 21), (945.1, 19), (1373.5, 29), (1613.7, 90), (2202.4, 174),
        ]),
        new("sentinel-2b", MsiBands, MsiStacks,
        [
            (442.3, 20), (492.3, 65), (559.0, 35), (665.0, 31), (703.8, 15), (739.1, 13), (779.7, 19),
            (832.9, 104), (864.0, 21), (943.2, 20), (1376.9, 29), (1610.4, 94), (2185.7, 184),
        ]),
        new("sentinel-2c", MsiBands, MsiStacks,
        [
            (444.2, 21), (489.0, 65), (560.6, 36), (666.5, 30), (707.1, 15), (741.1, 15), (784.7, 20),
            (834.6, 96), (865.6, 20), (947.2, 20), (1372.2, 33), (1612.0, 90), (2191.3, 183),
        ]),
        new("landsat-8", OliBands, OliStacks,
        [
            (443.0, 16), (482.0, 60), (561.4, 57), (654.6, 37), (864.7, 28), (1608.9, 85), (2200.7, 187),
            (589.5, 172), (1373.4, 20), (10895, 590), (12005, 1010),
        ]),
        new("landsat-9", OliBands, OliStacks,
        [
            (442.8, 15), (481.9, 60), (561.0, 57), (654.3, 37), (864.6, 29), (1608.2, 86), (2200.1, 189),
            (589.3, 173), (1374.1, 21), (10895, 590), (12005, 1010),
        ]),
        new("eo1-ali", AliBands, AliStacks,
        [
            (589, 176), (442, 20), (483, 63), (566, 76), (660, 59), (790, 31), (866, 45), (1245, 90), (1639, 185), (2225, 277),
        ]),

        // HLS adjusts the bands that Sentinel-2 shares with Landsat 8 to Landsat's responses.
        new("hls-s30", MsiBands, MsiStacks,
        [
            (443.0, 16), (482.0, 60), (561.4, 57), (654.6, 37), (704.1, 14), (740.5, 14), (782.8, 19),
            (832.8, 105), (864.7, 28), (945.1, 19), (1373.5, 29), (1608.9, 85), (2200.7, 187),
        ]),
    ];

    public IReadOnlyList<ResponseCurve> Curves =>
        [.. Bands.Zip(Passbands, (names, band) => ResponseCurve.FromPassband(names.Split(' ')[0], band.Centre, band.Width))];

    /// <summary>By its name, in any case and with any punctuation.</summary>
    public static SensorPreset? Find(string name) => All.FirstOrDefault(preset => BandName.Letters(preset.Name) == BandName.Letters(name));

    /// <summary>The key of a name that some sensor gives to a band, such as "B02" or "red"; null for any other name.</summary>
    public static string? KeyOf(string name) =>
        BandName.IsNumbered(name) || All.Any(preset => preset.IndexOf(name) >= 0) ? BandName.Key(name) : null;

    /// <summary>The instrument whose bands these curves are, if any, with each curve's place among its bands.</summary>
    public static (SensorPreset Preset, int[] Bands)? Recognise(IReadOnlyList<ResponseCurve> curves)
    {
        const double Tolerance = 0.2;
        const int FewestCurves = 4;
        (double Centre, double Width)[] passbands = [.. curves.Select(curve => curve.Passband)];
        foreach (SensorPreset preset in All.Where(preset => curves.Count >= FewestCurves && curves.Count <= preset.Bands.Length))
        {
            int[] bands = [.. passbands.Select(curve => Array.FindIndex(preset.Passbands, band =>
                Math.Abs(curve.Centre - band.Centre) + (Math.Abs(curve.Width - band.Width) / 2) < 3 + (Tolerance * band.Width)))];
            if (!bands.Contains(-1) && bands.Distinct().Count() == bands.Length)
            {
                return (preset, bands);
            }
        }

        return null;
    }

    /// <summary>The band that goes by this name, or −1.</summary>
    public int IndexOf(string name)
    {
        // A wavelength outranks a number beside it, which may only be the band's place in a stack.
        double wavelength = BandName.Wavelength(name);
        if (!double.IsNaN(wavelength))
        {
            (int nearest, (double centre, double width)) = Passbands.Index().MinBy(band => Math.Abs(band.Item.Centre - wavelength));
            return Math.Abs(centre - wavelength) <= width / 2 ? nearest : -1;
        }

        string key = BandName.Key(name);
        return Array.FindIndex(Bands, names => names.Split(' ').Any(known => BandName.Key(known) == key));
    }
}
