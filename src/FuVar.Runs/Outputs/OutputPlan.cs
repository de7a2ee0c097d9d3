using FuVar.IO;
using FuVar.IO.Files;
using FuVar.IO.Samples;
using FuVar.Runs.Inputs;

namespace FuVar.Runs.Outputs;

/// <summary>One image to write.</summary>
internal sealed record ImageOutput(FusionProduct Product, string Path, RasterWriteOptions Options)
{
    public bool IsSpectral => Product is FusionProduct.Fused or FusionProduct.MultispectralDate;
}

/// <summary>A request's outputs, checked before any long work: their names, formats and room on the disk.</summary>
/// <param name="Request">What was asked for.</param>
/// <param name="Metadata">The fused cube's bands and grid.</param>
/// <param name="Images">The images, with their int16 scales settled.</param>
internal sealed record OutputPlan(OutputRequest Request, RasterMetadata Metadata, IReadOnlyList<ImageOutput> Images)
{
    public static OutputPlan Check(OutputRequest request, FusionMethod method, FuseInputs inputs, CancellationToken cancellation)
    {
        RequireProducts(request, method);
        var stored = new RasterWriteOptions { Overwrite = request.Overwrite };
        ImageOutput[] images =
            [.. request.Asked().Where(output => output.Kind.Image is not null)
                .Select(output => new ImageOutput(output.Kind.Image!.Value, output.Path, stored))];
        OutputPaths.Require(request.Files(), inputs.Files, request.Overwrite);

        RasterShape cube = inputs.Problem.Multispectral.Shape with { Bands = inputs.Problem.Hyperspectral.Shape.Bands };
        foreach (ImageOutput image in images)
        {
            RasterWriter.RequireFormat(image.Path, cube, inputs.Pair.FusedMetadata, stored with { Int16Scale = request.Int16Scale });
        }

        // Each cube takes the units of the image whose date it shows.
        double ScaleOf(FusionProduct product) => request.Int16Scale
            ?? BandStatistics.MeasureAll(product == FusionProduct.Fused ? inputs.Problem.Hyperspectral : inputs.Problem.Multispectral, cancellation)
                .Int16Scale();
        return new OutputPlan(request, inputs.Pair.FusedMetadata, [.. images.Select(image =>
            request.AsInt16 && image.IsSpectral ? image with { Options = stored with { Int16Scale = ScaleOf(image.Product) } } : image)]);
    }

    /// <summary>Refuses cubes that the disk cannot hold. The smaller images are checked as they are created, when their size is known.</summary>
    public void RequireDiskSpace(FusionProblem problem)
    {
        long values = problem.Multispectral.Shape.Extent.PixelCount * problem.Hyperspectral.Shape.Bands;
        foreach (IGrouping<string?,
            ImageOutput> folder in Images.Where(image => image.IsSpectral).GroupBy(image => Path.GetDirectoryName(FileIdentity.Resolve(image.Path))))
        {
            DiskSpace.Require(folder.First().Path, folder.Count() * values * (Request.AsInt16 ? sizeof(short) : sizeof(float)));
        }
    }

    public RasterMetadata MetadataOf(ImageOutput image, SceneModel model)
    {
        int bands = model.ShapeOf(image.Product).Bands;
        if (!image.IsSpectral)
        {
            return new RasterMetadata
            {
                Georeference = Metadata.Georeference,
                BandNames = image.Product == FusionProduct.Abundances
                    ? [.. Enumerable.Range(1, bands).Select(EndmemberTable.NameOf)]
                    : [image.Product.ToString().ToLowerInvariant()],
            };
        }

        int[] dropped = model.DroppedHyperspectralBands.ToArray();
        return Metadata with { BadBands = dropped.Length == 0 ? [] : [.. Enumerable.Range(0, bands).Select(dropped.Contains)] };
    }

    private static void RequireProducts(OutputRequest request, FusionMethod method)
    {
        if (request.Asked().Select(output => output.Kind).FirstOrDefault(kind => !kind.IsGivenBy(method)) is { } lacking)
        {
            throw new FusionInputException(
                $"The {MethodNames.Of(method)} method cannot give {Caller.Names(lacking.Flag, lacking.Property)}; use {MethodNames.Those(lacking.IsGivenBy)}.");
        }
    }
}
