using FuVar.IO;
using FuVar.IO.Factors;
using FuVar.IO.Files;
using FuVar.IO.Samples;
using FuVar.Runs.Inputs;

namespace FuVar.Runs.Outputs;

/// <summary>One image to write, or the table that takes its place for points.</summary>
internal sealed record ImageOutput(FusionProduct Product, string Path, RasterWriteOptions Options)
{
    public bool IsSpectral => Product is FusionProduct.Fused or FusionProduct.MultispectralDate;

    public bool IsFactors => FactorVrt.HasName(Path);

    /// <summary>Such an image takes the fine image's time and units.</summary>
    public bool ShowsFineDate => Product is FusionProduct.MultispectralDate or FusionProduct.Change;
}

/// <summary>A request's outputs, checked before any long work: their names, formats and room on the disk.</summary>
internal sealed record OutputPlan(OutputRequest Request, FuseInputs Inputs, IReadOnlyList<ImageOutput> Images)
{
    // Stands for an int16 step that the fit has yet to give.
    private const double AnyStep = 1;

    /// <summary>The images that are written as such, and have partial files.</summary>
    public IEnumerable<ImageOutput> Rasters => Images.Where(image => !OutputRequest.IsTable(image.Path));

    /// <summary>The bands of the cubes that are written; null for all.</summary>
    public int[]? Bands { get; } = OutputBands.Choose(Request.Bands, Inputs.Pair.FusedMetadata, Inputs.Problem.Hyperspectral.Shape.Bands);

    /// <summary>The size of a cube, as far as it is known before the fit.</summary>
    private RasterShape CubeShape
    {
        get
        {
            RasterWindow window = Inputs.Pair.Part?.Window ?? Inputs.Problem.Multispectral.Shape.Extent;
            return new RasterShape(window.Rows, window.Columns, Bands?.Length ?? Inputs.Problem.Hyperspectral.Shape.Bands);
        }
    }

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
        var plan = new OutputPlan(request, inputs, images);
        foreach (ImageOutput image in plan.Rasters)
        {
            if (image is { IsFactors: true, IsSpectral: false })
            {
                throw new FusionInputException($"{image.Path}: only the two cubes can be stored as factors; use .img for ENVI or .tif for GeoTIFF.");
            }

            RasterWriter.RequireFormat(image.Path, plan.CubeShape, OutputBands.Describe(inputs.Pair.FusedMetadata, plan.Bands), image.Options);
        }

        return plan;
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
        IEnumerable<ImageOutput> cubes = Rasters.Where(image => image is { IsSpectral: true, IsFactors: false });
        foreach (var folder in cubes.GroupBy(image => Path.GetDirectoryName(FileIdentity.Resolve(image.Path))))
        {
            DiskSpace.Require(folder.First().Path, folder.Sum(image => RasterWriter.DiskBytes(CubeShape, image.Options)));
        }
    }

    public int[]? BandsOf(ImageOutput image) => image.IsSpectral ? Bands : null;

    public RasterShape ShapeOf(ImageOutput image, SceneModel model)
    {
        RasterWindow window = Inputs.Pair.WindowOf(model);
        return new RasterShape(window.Rows, window.Columns, BandsOf(image)?.Length ?? model.ShapeOf(image.Product).Bands);
    }

    public RasterMetadata MetadataOf(ImageOutput image, SceneModel model)
    {
        RasterMetadata cube = OutputBands.Describe(Inputs.MetadataOf(model), Bands);
        cube = image.ShowsFineDate ? cube with { AcquisitionTime = Inputs.Pair.MultispectralMetadata.AcquisitionTime } : cube;
        return image.IsSpectral ? cube : new RasterMetadata
        {
            Georeference = cube.Georeference,
            AcquisitionTime = cube.AcquisitionTime,
            BandNames = image.Product == FusionProduct.Abundances ? Inputs.EndmemberNames(model) : [image.Product.ToString().ToLowerInvariant()],
        };
    }

    private static ImageOutput Image(OutputRequest request, FusionProduct product, string path)
    {
        var image = new ImageOutput(product, path, request.Storage);

        // A factor file records the step, for the day when it is expanded.
        bool hasStep = image.IsSpectral && (request.AsInt16 || image.IsFactors);
        return hasStep ? image with { Options = image.Options with { Int16Scale = request.Int16Scale ?? AnyStep } } : image;
    }

    // The survey's range leaves out flawed values, and spares a pass over the image. A model of version 1 has none.
    private double StepOf(ImageOutput image, SceneModel model, CancellationToken cancellation)
    {
        if (model.Fitted.Inputs.Cleaning.LargestValues is var (coarse, fine))
        {
            return (default(BandStatistics) with { Most = (float)(image.ShowsFineDate ? fine : coarse) }).Int16Scale();
        }

        return BandStatistics.MeasureAll(image.ShowsFineDate ? Inputs.Problem.Multispectral : Inputs.Problem.Hyperspectral, cancellation).Int16Scale();
    }
}
