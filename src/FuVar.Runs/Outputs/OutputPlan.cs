using FuVar.Inputs.Survey;
using FuVar.IO;
using FuVar.IO.Files;
using FuVar.IO.Samples;
using FuVar.Runs.Inputs;

namespace FuVar.Runs.Outputs;

/// <summary>One image to write.</summary>
internal sealed record ImageOutput(FusionProduct Product, string Path, RasterWriteOptions Options)
{
    public bool IsSpectral => Product is FusionProduct.Fused or FusionProduct.MultispectralDate;

    /// <summary>Such an image takes the fine image's time and units.</summary>
    public bool ShowsFineDate => Product is FusionProduct.MultispectralDate or FusionProduct.Change;
}

/// <summary>A request's outputs, checked before any long work: their names, formats and room on the disk.</summary>
internal sealed record OutputPlan(OutputRequest Request, FuseInputs Inputs, IReadOnlyList<ImageOutput> Images)
{
    // Stands for an int16 step that the fit has yet to give.
    private const double AnyStep = 1;

    public static OutputPlan Check(OutputRequest request, FusionMethod method, FuseInputs inputs)
    {
        if (request.Asked().Select(output => output.Kind).FirstOrDefault(kind => !kind.IsGivenBy(method)) is { } lacking)
        {
            throw new FusionInputException(
                $"The {MethodNames.Of(method)} method cannot give {Caller.Names(lacking.Flag, lacking.Property)}; use {MethodNames.Those(lacking.IsGivenBy)}.");
        }

        OutputPaths.Require(request.Files(), inputs.Files, request.Overwrite);
        ImageOutput[] images =
            [.. request.Asked().Where(output => output.Kind.Image is not null).Select(output => Image(request, output.Kind.Image!.Value, output.Path))];
        Array.ForEach(images, image => RasterWriter.RequireFormat(image.Path, CubeShape(inputs.Problem), inputs.Pair.FusedMetadata, image.Options));
        return new OutputPlan(request, inputs, images);
    }

    /// <summary>The plan with its int16 steps settled.</summary>
    public OutputPlan For(SceneModel model, CancellationToken cancellation) => this with
    {
        Images =
        [
            .. Images.Select(image => image.Options.Int16Scale is null || Request.Int16Scale is not null
                ? image
                : image with { Options = image.Options with { Int16Scale = StepOf(image, model, cancellation) } }),
        ],
    };

    /// <summary>Refuses cubes that the disk cannot hold. The smaller images are checked as they are created, when their size is known.</summary>
    public void RequireDiskSpace()
    {
        foreach (var folder in Images.Where(image => image.IsSpectral).GroupBy(image => Path.GetDirectoryName(FileIdentity.Resolve(image.Path))))
        {
            DiskSpace.Require(folder.First().Path, folder.Sum(image => RasterWriter.DiskBytes(CubeShape(Inputs.Problem), image.Options)));
        }
    }

    public RasterMetadata MetadataOf(ImageOutput image, SceneModel model)
    {
        RasterMetadata cube = Inputs.MetadataOf(model);
        cube = image.ShowsFineDate ? cube with { AcquisitionTime = Inputs.Pair.MultispectralMetadata.AcquisitionTime } : cube;
        return image.IsSpectral ? cube : new RasterMetadata
        {
            Georeference = cube.Georeference,
            AcquisitionTime = cube.AcquisitionTime,
            BandNames = image.Product == FusionProduct.Abundances ? Inputs.EndmemberNames(model) : [image.Product.ToString().ToLowerInvariant()],
        };
    }

    private static RasterShape CubeShape(FusionProblem problem) => problem.Multispectral.Shape with { Bands = problem.Hyperspectral.Shape.Bands };

    private static ImageOutput Image(OutputRequest request, FusionProduct product, string path)
    {
        var image = new ImageOutput(product, path, new RasterWriteOptions
        {
            Overwrite = request.Overwrite,
            Compression = request.Compression,
            Overviews = request.Overviews,
            CloudOptimized = request.CloudOptimized,
        });
        return request.AsInt16 && image.IsSpectral ? image with { Options = image.Options with { Int16Scale = request.Int16Scale ?? AnyStep } } : image;
    }

    // The survey's range leaves out flawed values, and spares a pass over the image. A model of version 1 has none.
    private double StepOf(ImageOutput image, SceneModel model, CancellationToken cancellation)
    {
        if (CleaningModel.LargestValues(model.Fitted.Cleaning) is var (coarse, fine))
        {
            return (default(BandStatistics) with { Most = (float)(image.ShowsFineDate ? fine : coarse) }).Int16Scale();
        }

        return BandStatistics.MeasureAll(image.ShowsFineDate ? Inputs.Problem.Multispectral : Inputs.Problem.Hyperspectral, cancellation).Int16Scale();
    }
}
