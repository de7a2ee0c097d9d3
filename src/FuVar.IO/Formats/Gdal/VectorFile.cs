using FuVar.IO.Files;
using FuVar.IO.Text;
using static FuVar.IO.Gdal.GdalApi;
using static FuVar.IO.Gdal.OgrApi;

namespace FuVar.IO.Gdal;

/// <summary>Reads one layer of a GeoPackage, shapefile, GeoJSON, KML or FlatGeobuf file. <c>FILE:LAYER</c> picks one of several.</summary>
internal static class VectorFile
{
    private const int NoGeometry = 100;

    private static readonly string[] ShapefileParts = [".shx", ".dbf", ".prj", ".cpg"];

    public static FeatureSet Read(string name)
    {
        (string path, string? layerName) = InputName.Parse(name);
        InputFile.Open(path).Dispose();
        using GdalScope scope = GdalScope.Enter($"Reading {path}");
        nint dataset = GDALOpenEx(Path.GetFullPath(path), Vector | VerboseErrors, GdalScope.VectorDrivers, 0, 0);
        if (dataset == 0)
        {
            throw new FusionInputException($"{path} cannot be read as a GeoPackage, shapefile, GeoJSON, KML or FlatGeobuf file: {GdalScope.LastError}.");
        }

        try
        {
            nint layer = LayerOf(dataset, path, layerName);
            string? crs = SpatialReference.Describe(OGR_L_GetSpatialRef(layer));
            List<Feature> features = [];
            for (nint feature; (feature = OGR_L_GetNextFeature(layer)) != 0; OGR_F_Destroy(feature))
            {
                features.Add(new Feature(NameOf(feature) ?? $"{features.Count + 1}", OutlinesOf(feature)));
            }

            bool isShapefile = path.EndsWith(".shp", StringComparison.OrdinalIgnoreCase);
            string[] beside = isShapefile ? [.. ShapefileParts.Select(ending => Path.ChangeExtension(path, ending)).Where(File.Exists)] : [];
            return GdalScope.HasFailed ? throw new FusionInputException($"{path} is damaged: {GdalScope.LastError}.")
                : new FeatureSet(path, features, crs, [path, .. beside]);
        }
        finally
        {
            GDALClose(dataset);
        }
    }

    private static nint LayerOf(nint dataset, string path, string? wanted)
    {
        (nint Handle, string? Name)[] layers =
        [
            .. Enumerable.Range(0, GDALDatasetGetLayerCount(dataset)).Select(index => GDALDatasetGetLayer(dataset, index))
                .Where(layer => OGR_L_GetGeomType(layer) != NoGeometry).Select(layer => (layer, GdalScope.Text(OGR_L_GetName(layer)))),
        ];
        return layers.Where(layer => wanted is null || layer.Name == wanted).ToArray() is [var only] ? only.Handle
            : throw new FusionInputException(layers.Length == 0
                ? $"{path} has no layer with points or polygons."
                : $"{path} has the layers {Excerpt.Of(string.Join(", ", layers.Select(layer => layer.Name)), 200)}; name one, as in {path}:{layers[0].Name}.");
    }

    private static string? NameOf(nint feature)
    {
        string[] fields =
            [.. Enumerable.Range(0, OGR_F_GetFieldCount(feature)).Select(field => GdalScope.Text(OGR_Fld_GetNameRef(OGR_F_GetFieldDefnRef(feature, field)))!)];
        return Feature.NameColumns(fields).Select(field => GdalScope.Text(OGR_F_GetFieldAsString(feature, field))).FirstOrDefault(name => name?.Length > 0);
    }

    private static List<Outline> OutlinesOf(nint feature)
    {
        List<Outline> outlines = [];
        if (OGR_F_GetGeometryRef(feature) is not 0 and nint curved && OGR_G_GetLinearGeometry(curved, 0, 0) is not 0 and nint geometry)
        {
            Collect(geometry, outlines);
            OGR_G_DestroyGeometry(geometry);
        }

        return outlines;
    }

    private static void Collect(nint geometry, List<Outline> outlines)
    {
        OutlineKind? kind = GdalScope.Text(OGR_G_GetGeometryName(geometry)) switch
        {
            "POINT" => OutlineKind.Point,
            "LINESTRING" => OutlineKind.Line,
            "LINEARRING" => OutlineKind.Ring,
            _ => null,
        };
        for (int part = 0; kind is null && part < OGR_G_GetGeometryCount(geometry); part++)
        {
            Collect(OGR_G_GetGeometryRef(geometry, part), outlines);
        }

        if (kind is not null && OGR_G_GetPointCount(geometry) is > 0 and int count)
        {
            IEnumerable<int> vertices = Enumerable.Range(0, count);
            outlines.Add(new Outline(kind.Value, [.. vertices.Select(at => OGR_G_GetX(geometry, at))], [.. vertices.Select(at => OGR_G_GetY(geometry, at))]));
        }
    }
}
