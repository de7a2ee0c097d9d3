using FuVar.IO.Envi;
using FuVar.IO.Files;
using FuVar.IO.Text;
using static FuVar.IO.Gdal.GdalApi;

namespace FuVar.IO.Gdal;

/// <summary>
/// Follows everything that GDAL would open for an input (a VRT's sources, overviews and masks) before GDAL does, and
/// refuses all that is not a local file in a known format.
/// </summary>
internal sealed unsafe class LocalSources
{
    private const int DeepestNesting = 16;

    private static readonly HashSet<string> SourceNames =
        new(["SourceFilename", "SourceDataset", "DEMPath", "X_DATASET", "Y_DATASET"], StringComparer.OrdinalIgnoreCase);
    private static readonly EnumerationOptions AnyCase = new() { MatchCasing = MatchCasing.CaseInsensitive, AttributesToSkip = 0 };

    private readonly HashSet<string> _files = [];
    private readonly string _input;
    private readonly bool _isProductMember;

    public LocalSources(string input, bool isProductMember)
    {
        _input = input;
        _isProductMember = isProductMember;
        Visit(Path.GetFullPath(input), 0);
    }

    /// <summary>The input and all that it refers to.</summary>
    public IReadOnlyCollection<string> Files => _files;

    /// <summary>The largest block of the files that hold pixels, with the bands that it interleaves.</summary>
    public RasterShape LargestBlock { get; private set; }

    private static string Value(XmlNode* node) => GdalScope.Text(node->Value) ?? "";

    private static bool IsNamed(XmlNode* node, string name) => node->Kind != XmlNode.Text && Value(node).Equals(name, StringComparison.OrdinalIgnoreCase);

    private static string? Field(XmlNode* node, string name)
    {
        for (XmlNode* child = node->Child; child is not null; child = child->Next)
        {
            if (IsNamed(child, name) && child->Child is not null)
            {
                return Value(child->Child);
            }
        }

        return null;
    }

    private static bool LooksRemote(string text) =>
        text.Contains("://", StringComparison.Ordinal) || text.TrimStart().StartsWith("/vsi", StringComparison.OrdinalIgnoreCase);

    private FusionInputException NotLocal(string name) => new(
        $"{_input} refers to \"{Excerpt.Of(name, 200)}\", which is not a local file. Download or unpack it first.");

    private void Visit(string path, int depth)
    {
        if (!_files.Add(path))
        {
            return;
        }

        string? driver = GDALIdentifyDriverEx(path, Raster, GdalScope.Drivers, 0) is not 0 and nint found ? GdalScope.Text(GDALGetDescription(found)) : null;
        if (driver is null || depth > DeepestNesting)
        {
            GdalDrivers.RequireFor(path);
            throw new FusionInputException(depth == 0
                ? $"{_input} is empty, damaged, or not in a format that can be read."
                : $"{_input} refers to {path}, which is nested too deeply or is not a local image in a format that can be read.");
        }

        foreach (string sidecar in Directory.EnumerateFiles(Path.GetDirectoryName(path)!, Path.GetFileName(path) + ".???", AnyCase))
        {
            if (Path.GetExtension(sidecar).ToLowerInvariant() is ".ovr" or ".msk" && new FileInfo(sidecar).Length > 0)
            {
                Visit(sidecar, depth + 1);
            }
        }

        if (driver == "VRT" && _isProductMember)
        {
            throw new FusionInputException($"{path} is a VRT, which names other files, and a product's own files must hold their pixels.");
        }

        if (driver == "VRT")
        {
            VisitVrt(path, depth);
        }
        else if (driver == "ENVI")
        {
            // GDAL would pad a truncated file with zeros.
            using EnviRaster whole = EnviRaster.Open(path);
            _files.UnionWith(whole.Files);
        }

        // The input itself is never asked for its overviews, and opening it twice would cost as much again.
        if (depth > 0)
        {
            Inspect(path, driver, depth);
        }
    }

    private void Inspect(string path, string driver, int depth)
    {
        nint Open() => GDALOpenEx(path, Raster, GdalScope.Drivers, 0, 0);
        nint dataset = driver is "netCDF" or "HDF5" or "HDF5Image" ? Hdf5References.OpenSelfContained(_input, Open) : Open();
        if (dataset == 0)
        {
            return;
        }

        string? overviews = GdalScope.Text(GDALGetMetadataItem(dataset, "OVERVIEW_FILE", "OVERVIEWS"));
        if (driver != "VRT" && GDALGetRasterCount(dataset) > 0 && GdalRaster.BlockOf(dataset) is var block && block.ValueCount > LargestBlock.ValueCount)
        {
            LargestBlock = block;
        }

        GDALClose(dataset);
        if (overviews is not null)
        {
            VisitSource(overviews.Replace(":::BASE:::", Path.GetDirectoryName(path) + "/", StringComparison.Ordinal), null, rawFolder: null, depth);
        }
    }

    // GDAL's own parser is used, so that the two cannot read one file in two ways.
    private void VisitVrt(string path, int depth)
    {
        XmlNode* root = InputFile.Length(path) <= 4L * RasterLimits.HeaderBytes ? CPLParseXMLFile(path)
            : throw new FusionInputException($"{path} is larger than the limit of {RasterLimits.HeaderBytes >> 18} MiB for a VRT.");
        if (root is null)
        {
            throw new FusionInputException($"{path} is not valid XML: {GdalScope.LastError}.");
        }

        try
        {
            VisitNodes(root, null, Path.GetDirectoryName(FileIdentity.Resolve(path))!, depth, 0);
        }
        finally
        {
            CPLDestroyXMLNode(root);
        }
    }

    private void VisitNodes(XmlNode* first, XmlNode* parent, string folder, int depth, int level)
    {
        for (XmlNode* node = first; node is not null; node = node->Next)
        {
            // Descriptions of the data may cite any address; GDAL opens none of them.
            bool describes = parent is not null && (IsNamed(parent, "VRTDataset") || IsNamed(parent, "VRTRasterBand"))
                && (IsNamed(node, "Metadata") || IsNamed(node, "Description"));
            if (describes || Value(node).StartsWith("xmlns", StringComparison.Ordinal) || node->Kind > XmlNode.Attribute)
            {
                continue;
            }

            if (level > 4 * DeepestNesting
                || (node->Kind == XmlNode.Text && (LooksRemote(Value(node)) || Value(node).Equals("ROOT_PATH", StringComparison.OrdinalIgnoreCase))))
            {
                throw NotLocal(Value(node));
            }

            if (node->Kind == XmlNode.Text || !SourceNames.Contains(IsNamed(node, "MDI") ? Field(node, "key") ?? "" : Value(node)))
            {
                VisitNodes(node->Child, node, folder, depth, level + 1);
                continue;
            }

            bool isRaw = parent is not null && "VRTRawRasterBand".Equals(Field(parent, "subClass"), StringComparison.OrdinalIgnoreCase);
            bool isRelative = Field(node, "relativeToVRT") is { } flag ? flag.Trim() == "1" : isRaw;
            for (XmlNode* text = node->Child; text is not null; text = text->Next)
            {
                if (text->Kind == XmlNode.Text)
                {
                    VisitSource(Value(text), isRelative ? folder : null, isRaw ? folder : null, depth);
                }
            }
        }
    }

    private void VisitSource(string name, string? folder, string? rawFolder, int depth)
    {
        string file = InputName.OfSubdataset(name)?.File ?? name;
        if (LooksRemote(file))
        {
            throw NotLocal(name);
        }

        string path = Path.GetFullPath(Path.Combine(folder ?? ".", file));
        if (!File.Exists(path))
        {
            throw new FusionInputException($"{_input} refers to \"{Excerpt.Of(name, 200)}\", which does not exist as a local file.");
        }

        // A raw band shows any file's bytes as pixels, so nothing proves that it is an image.
        if (rawFolder is not null)
        {
            _files.Add(FileIdentity.LiesIn(path, rawFolder) ? path : throw new FusionInputException(
                $"{_input} reads \"{Excerpt.Of(name, 200)}\" as raw bytes, from outside the VRT's folder. Put the two files together."));
            return;
        }

        Visit(path, depth + 1);
    }
}
