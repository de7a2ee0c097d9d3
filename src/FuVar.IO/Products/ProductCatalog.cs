using FuVar.IO.Files;

namespace FuVar.IO.Products;

/// <summary>Finds the product that a folder, archive or file belongs to. A new product's reader is listed here.</summary>
internal static class ProductCatalog
{
    private const string Kinds = "EnMAP, DESIS, PRISMA L2D, EMIT L2A, NEON, Tanager, Sentinel-2, Landsat Collection 2 or HLS, and no STAC item";

    // Readers that go by a name come first, because the others open the file.
    private static readonly IProductReader[] Readers =
    [
        new DlrReader(), new Sentinel2Reader(), new LandsatReader(), new HlsReader(), new StacReader(),
        new PrismaReader(), new EmitReader(), new NeonReader(), new TanagerReader(),
    ];

    /// <summary>Null for a file that belongs to no product.</summary>
    /// <exception cref="FusionInputException">A folder or archive holds no product, or several.</exception>
    public static ProductMatch? Find(string path)
    {
        if (!Bundle.IsBundle(path))
        {
            return InputFile.Exists(path) ? Match(Path.GetFullPath(path), mayOpen: true) : null;
        }

        ProductMatch[] found = [.. Inside(Path.GetFullPath(path), mayDescend: true).DistinctBy(match => match.Key)];
        return found switch
        {
            [ProductMatch only] => only with { IsWhole = true },
            [] => throw new FusionInputException(
                $"{path} is {(Directory.Exists(path) ? "a folder" : "an archive")} that holds no product of {Kinds}; name the image files in it."),
            _ => throw new FusionInputException(
                $"{path} holds {found.Length} products, such as {found[0].Key} and {found[1].Key}. Name the one to use, "
                + "or each of several neighbouring tiles."),
        };
    }

    private static ProductMatch? Match(string path, bool mayOpen) =>
        Readers.Where(reader => mayOpen || reader is not ArrayProductReader).Select(reader => reader.Match(path)).FirstOrDefault(match => match is not null);

    // Looking into every member of an archive would unpack them all.
    private static bool IsNamedAsArrays(string path) => Path.GetExtension(path).ToUpperInvariant() is ".H5" or ".HE5" or ".HDF5" or ".NC" or ".NC4";

    // EnMAP orders come as an archive in an archive, and a download folder may hold just the archive.
    private static ProductMatch[] Inside(string path, bool mayDescend)
    {
        Bundle bundle = Bundle.Open(path);
        string[] members = [.. bundle.Members.Select(bundle.PathOf)];
        ProductMatch[] found = [.. members.Select(member => Match(member, mayOpen: IsNamedAsArrays(member))).OfType<ProductMatch>()];

        // An item may describe a product that lies beside it, whose own metadata say more.
        found = found.Any(match => match.Reader is not StacReader) ? [.. found.Where(match => match.Reader is not StacReader)] : found;
        return found.Length > 0 || !mayDescend ? found : [.. members.Where(Bundle.IsBundle).SelectMany(member => Inside(member, mayDescend: false))];
    }
}
