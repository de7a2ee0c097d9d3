using FuVar.IO;
using FuVar.IO.Sensors;
using FuVar.IO.Text;
using FuVar.Native;
using static FuVar.Runs.Requests.ValueKind;

namespace FuVar.Runs.Requests;

/// <summary>Every option of a request. A row here is a flag of fuse, plan and submit, a manifest's column, and a name in JSON.</summary>
internal static class Settings
{
    private static readonly RequestPart<InputRequest> Input = new(request => request.Inputs, (request, inputs) => request with { Inputs = inputs });
    private static readonly RequestPart<OutputRequest> Output = new(request => request.Outputs, (request, outputs) => request with { Outputs = outputs });
    private static readonly RequestPart<FusionOptions> Fusing = new(request => request.Method, (request, method) => request with { Method = method });
    private static readonly RequestPart<RunOptions> Share = new(request => request.Machine, (request, machine) => request with { Machine = machine });
    private static readonly RequestPart<ImageInput> Coarse =
        Input.Inside(inputs => inputs.Hyperspectral, (inputs, image) => inputs with { Hyperspectral = image });
    private static readonly RequestPart<ImageInput> Fine =
        Input.Inside(inputs => inputs.Multispectral, (inputs, image) => inputs with { Multispectral = image });
    private static readonly RequestPart<AlignmentOptions> Grids =
        Input.Inside(inputs => inputs.Alignment, (inputs, grids) => inputs with { Alignment = grids });

    public static IReadOnlyList<Setting> Inputs { get; } =
    [
        Coarse.Value(
            "--hs", Files, "The hyperspectral image: a delivered product, ENVI, GeoTIFF, JPEG 2000, VRT, or FILE:VARIABLE of MAT, netCDF, HDF5 or Zarr.",
            (image, files) => image with { Paths = files! }),
        Fine.Value("--ms", Files, "The finer multispectral image: a delivered product, one file, a file per band, or neighbouring tiles.",
            (image, files) => image with { Paths = files! }),
        Input.Value("--response", Text("FILE|PRESET|estimate", PathRole.InputOrWord),
            $"The multispectral bands' response: a matrix, curves, or {string.Join(", ", SpectralResponse.Presets)}. Left out, the product's, or estimated.",
            (inputs, source) => inputs with { Response = source }),
        Input.Value("--psf", Text("FILE|gaussian:SIGMA|estimate", PathRole.InputOrWord),
            "How a coarse pixel sees the fine grid. Estimated, with a residual shift, if left out.", (inputs, source) => inputs with { PointSpread = source }),
    ];

    public static IReadOnlyList<Setting> InputDetails { get; } =
    [
        Coarse.Value("--hs-bands", Text("LIST"), "The hyperspectral bands to fuse, such as 1-50,60 or 400-1300nm. The others are written as nodata.",
            (image, list) => image with { Bands = list }),
        Input.Value("--ms-bands", Text("LIST"), "The sensor's name for each multispectral band, such as B2,B3,B4,B8; none leaves one out.",
            (inputs, list) => inputs with { MultispectralBands = list!.Split(',', StringSplitOptions.TrimEntries) }),
        Input.Value("--ms-resolutions", Numbers, "Each multispectral band's own pixel size in fine pixels, such as 1,1,2,6. Detected where 0 or left out.",
            (inputs, sizes) => inputs with { MultispectralResolutions = sizes! }),
        Input.Value("--hs-groups", Integers, "The hyperspectral bands at which another detector begins, such as 92. Found from the pair if left out.",
            (inputs, firsts) => inputs with { HyperspectralGroups = firsts }),
        Coarse.Value("--wavelengths", ValueKind.File, "A table of the hyperspectral band centres, and perhaps widths. Replaces the file's.",
            (image, file) => image with { Wavelengths = file }),
        Input.Value("--endmembers", ValueKind.File, "Endmember spectra: an ENVI library, a table or a MAT matrix. Extracted if left out.",
            (inputs, file) => inputs with { Endmembers = file }),
        Grids.Value("--ratio", Ratio, "Fine pixels per coarse pixel, for images without georeferencing. 2x4 is 2 down and 4 across.",
            (grids, ratio) => grids with { Ratio = RatiosOf(ratio!)[0], RatioAcross = RatiosOf(ratio!).ElementAtOrDefault(1) }),
        Grids.Switch("--ignore-georeferencing", "Align the images by their top left corners.", (grids, on) => grids with { IgnoreGeoreferencing = on }),
        Input.Switch("--no-auto-masks", "Ignore the cloud, shadow and defect layers that come with a product.", (inputs, off) => inputs with
        {
            Hyperspectral = inputs.Hyperspectral with { AutomaticMasks = !off },
            Multispectral = inputs.Multispectral with { AutomaticMasks = !off },
        }),
        .. Masks("--hs-", Coarse), .. Reading("--hs-", Coarse), .. Masks("--ms-", Fine), .. Reading("--ms-", Fine),
    ];

    public static IReadOnlyList<Setting> Outputs { get; } =
    [
        .. OutputRequest.Kinds.Select(
            kind => Output.Value(kind.Flag, Text(kind.Label, PathRole.Output), kind.Help, (asked, path) => kind.WithPath(asked, path!))),
        Input.Value("--area", Text("WEST,SOUTH,EAST,NORTH|FILE", PathRole.InputOrWord),
            "Write only this box, in the fine image's coordinates, or the extent of a vector file.", (inputs, area) => inputs with { Area = area }),
        Input.Value("--points", ValueKind.File, "Write the spectra of the points or plots in a CSV or vector file to --output FILE.csv, and no cube.",
            (inputs, file) => inputs with { Points = file }),
        Input.Value("--area-crs", Text("degrees|EPSG:N"), "The coordinate system of --area or --points, if it is not the image's or their file's.",
            (inputs, crs) => inputs with { AreaCrs = crs }),
        Output.Value("--output-bands", Text("LIST"), "Write only these bands, such as 1-50,60 or 400-1300nm. All are still fused.",
            (asked, list) => asked with { Bands = list }),
        Output.Value("--output-type", Choice("float32", "int16"), "How the cubes are stored; float32 if left out.",
            (asked, type) => asked with { AsInt16 = type == "int16" }),
        Output.Value("--output-scale", Number, "The step of int16 cubes, such as 0.0001. Chosen from the inputs' range if left out.",
            (asked, step) => asked with { Int16Scale = step }),
        Output.Value("--compress", Choice("none", "deflate", "zstd"), "Lossless compression for GeoTIFF outputs; none if left out.",
            (asked, codec) => asked with { Compression = Enum.Parse<RasterCompression>(codec!, ignoreCase: true) }),
        Output.Switch("--overviews", "Add overviews to GeoTIFF outputs, so that a GIS draws them quickly.", (asked, on) => asked with { Overviews = on }),
        Output.Switch(
            "--cog", "Write Cloud Optimized GeoTIFFs: with overviews, and deflate unless zstd is named.", (asked, on) => asked with { CloudOptimized = on }),
        Output.Switch("--overwrite", "Replace outputs that exist.", (asked, on) => asked with { Overwrite = on }),
    ];

    public static IReadOnlyList<Setting> Method { get; } =
    [
        Fusing.Value("--method", Choice(MethodNames.All), "The method; fuvar if left out. guided is the quick way to the fused cube alone.",
            (options, name) => options with { Method = MethodNames.Parse(name!) }),
        Fusing.Value("--max-shift", Number,
            $"How far the cube may lie from its stated place, in coarse pixels; {FusionOptions.DefaultMaxShift} if left out. 0 switches co-registration off.",
            (options, pixels) => options with { MaxShift = pixels }),
        Fusing.Switch("--no-screening", "Take undeclared fill, saturated, hot and dead values and stripes as data.",
            (options, off) => options with { ScreenPixels = !off }),
        Fusing.Value("--endmember-count", Integer, "P, the number of endmembers.", (options, count) => options with { EndmemberCount = count }),
        Fusing.Value("--lambda-a", Number, "λA, the weight of the abundances' total variation.", (options, weight) => options with { LambdaA = weight }),
        Fusing.Value("--lambda-1", Number, "λ1, the pull of the scaling factors Ψ toward one.", (options, weight) => options with { Lambda1 = weight }),
        Fusing.Value("--lambda-2", Number, "λ2, the weight of Ψ's smoothness along the spectrum.", (options, weight) => options with { Lambda2 = weight }),
        Fusing.Value("--anchor", Number, "μ, the pull toward the guided estimate.", (options, weight) => options with { Anchor = weight }),
        Fusing.Value("--rho", Number, "ρ, the ADMM penalty.", (options, penalty) => options with { Rho = penalty }),
        Fusing.Value("--tv", Choice("l21", "l1"), "The total variation's norm; l21 if left out.",
            (options, norm) => options with { TotalVariation = Enum.Parse<TotalVariation>(norm!, ignoreCase: true) }),
        Fusing.Value(
            "--outer-iterations", Integer, "The most alternations between abundances and Ψ.", (options, count) => options with { OuterIterations = count }),
        Fusing.Value("--inner-iterations", Integer, "ADMM iterations in each alternation.", (options, count) => options with { InnerIterations = count }),
        Fusing.Value("--tolerance", Number, "Stop when abundances and Ψ change by less than this share; 0 never stops early.",
            (options, share) => options with { Tolerance = share }),
        Fusing.Value("--seed", Integer, "Seeds the endmember extraction.", (options, seed) => options with { Seed = seed!.Value }),
        Fusing.Value(
            "--tile", Integer, "The side of a tile in fine pixels. Sized for the cache if left out.", (options, side) => options with { TileSize = side }),
    ];

    /// <summary>The machine's share. These set <see cref="RunOptions"/>, and are no columns of a manifest.</summary>
    public static IReadOnlyList<Setting> Machine { get; } =
    [
        Share.Value("--backend", Choice(NativeBackends.Names), "The numerical library; auto is managed, which needs none.",
            (machine, name) => machine with { Backend = name! }),
        Share.Value("--threads", Integer, "The most threads; one per processor if left out.", (machine, count) => machine with { Threads = count }),
        Share.Value("--max-memory", ByteSize.Kind,
            "The most memory for the whole process, such as 2GiB. Half of what the machine or Slurm allows if left out.",
            (machine, bytes) => machine with { MaxMemoryBytes = bytes }),
        Share.Switch("--resume", "Continue an interrupted run from its finished strips, and keep them if this one is interrupted.",
            (machine, on) => machine with { Resume = on }),
        Share.Switch("--profile", "Print the time in each stage, and put it in the report.", (machine, on) => machine with { Profile = on }),
    ];

    /// <summary>Those that decide a fusion's files.</summary>
    public static IReadOnlyList<Setting> All { get; } = [.. Inputs, .. Outputs, .. Method, .. InputDetails];

    /// <summary>Those that apply to the expansion of a factor file.</summary>
    public static IReadOnlyList<Setting> Expanding { get; } =
    [
        Named("--output") with { Help = "The cube: .img for ENVI or .tif for GeoTIFF." },
        .. Outputs.Where(setting => setting.Flag != "--points" && !OutputRequest.Kinds.Any(kind => kind.Flag == setting.Flag)),
    ];

    /// <summary>For a command that reads one image: the flags that replace what its file declares, set on the hyperspectral input.</summary>
    public static IReadOnlyList<Setting> OneImage => Reading("--", Coarse);

    public static Setting Named(string name) => All.Concat(Machine).FirstOrDefault(setting => setting.Flag == Setting.FlagOf(name))
        ?? throw new FusionInputException($"'{Excerpt.Of(name)}' is not an option of a fusion.");

    private static Setting[] Masks(string prefix, RequestPart<ImageInput> part) =>
    [
        part.Value($"{prefix}mask", Files,
            "Images that are not 0 where pixels are left out, or QA_PIXEL, Fmask, SCL or UDM2. FILE:values=3,8, FILE:bits=1,3 or FILE:bands=6 gives a rule.",
            (image, files) => WithMasks(image, [.. files!.Select(ImageMask.Parse)])),
        part.Value($"{prefix}mask-values", Integers, "The masks' values that mean left out, such as 3,8,9,10.",
            (image, values) => image with { MaskValues = values! }),
        part.Value($"{prefix}mask-bits", Integers, "The masks' bits that mean left out, counted from 0.", (image, bits) => image with { MaskBits = bits! }),
    ];

    // A single plain mask is stored as release 1.0 stored it, so that its runs are recognised.
    private static ImageInput WithMasks(ImageInput image, ImageMask[] masks) =>
        masks is [{ HasRule: false } plain] ? image with { Mask = plain.Path, Masks = [] } : image with { Mask = null, Masks = masks };

    private static Setting[] Reading(string prefix, RequestPart<ImageInput> image)
    {
        RequestPart<RasterReadOptions> part = image.Inside(input => input.Reading ?? new(), (input, reading) => input with { Reading = reading });
        return
        [
            part.Value(
                $"{prefix}scale", Number, "Values are stored × scale + offset. Replaces the file's scale.", (reading, scale) => reading with { Scale = scale }),
            part.Value($"{prefix}offset", Number, "Added after the scale. Replaces the file's offset.", (reading, offset) => reading with { Offset = offset }),
            part.Value(
                $"{prefix}nodata", Number, "The stored number that means missing. Replaces the file's.", (reading, fill) => reading with { NoData = fill }),
            part.Value($"{prefix}band-axis", Choice("first", "middle", "last"), "The bands' axis in a MAT, netCDF or HDF5 array.",
                (reading, axis) => reading with { BandAxis = Enum.Parse<BandAxis>(axis!, ignoreCase: true) }),
            image.Value($"{prefix}time", Text("DATE"), "The date to take from a netCDF or Zarr time axis, such as 2023-06-06.",
                (input, date) => input with { Time = date }),
        ];
    }
}
