// Fuses two image files of any size into a third, in bounded memory.
using FuVar;
using FuVar.IO;
using FuVar.Native;

if (args is not [string hyperspectral, string multispectral, string output])
{
    Console.Error.WriteLine("Usage: Streaming HYPERSPECTRAL MULTISPECTRAL OUTPUT");
    return 2;
}

try
{
    using ImagePair pair = ImagePair.From(hyperspectral, multispectral);
    using var workspace = new FusionWorkspace(new FusionOptions { Backend = NativeBackends.Load("auto"), MaxMemoryBytes = 1L << 30 });
    SceneModel model = workspace.Fit(pair.Problem);

    using RasterWriter writer = RasterWriter.Create(output, model.ShapeOf(FusionProduct.Fused), pair.MetadataOf(model));
    workspace.Solve(pair.Problem, model, [new FusionOutput(FusionProduct.Fused, writer)]);
    writer.Commit();
    foreach (string warning in pair.Warnings.Concat(model.Warnings))
    {
        Console.Error.WriteLine(warning);
    }

    Console.WriteLine($"Wrote {writer.Shape} with the {workspace.Options.Backend.Name} backend.");
    return 0;
}
catch (FusionInputException refusal)
{
    Console.Error.WriteLine(refusal.Message);
    return 2;
}
