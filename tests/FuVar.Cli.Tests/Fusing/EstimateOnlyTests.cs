using FuVar.Cli.Tests.Experiments;
using FuVar.Cli.Tests.Resuming;
using FuVar.IO;
using FuVar.Runs;

namespace FuVar.Cli.Tests.Fusing;

public sealed class EstimateOnlyTests : IDisposable
{
    private readonly TiledPair _pair = new();

    public void Dispose() => _pair.Dispose();

    [Theory]
    [InlineData(24)]
    [InlineData(null)]
    public void TheSolverIsFittedOnlyForItsOwnOutputsAndChangesNoOther(int? tile)
    {
        RunReport alone = FileFusion.Run(Request("alone", null)), all = FileFusion.Run(Request("all", _pair["a.img"]));
        Assert.Equal((FusionMethod.FuVar, 0), (alone.Model.Method, alone.Model.EndmemberCount));
        Assert.InRange(all.Model.EndmemberCount, 2, 16);
        Assert.Equal(Strict.Finite(SmallScene.Read(_pair["all.img"])), Strict.Finite(SmallScene.Read(_pair["alone.img"])));
        Assert.Equal(Strict.Finite(SmallScene.Read(_pair["all-error.img"])), Strict.Finite(SmallScene.Read(_pair["alone-error.img"])));

        // A journal holds such a model.
        using var saved = new MemoryStream();
        alone.Model.Save(saved);
        Assert.Equal(alone.Model.ShapeOf(FusionProduct.Factors), SceneModel.Load(new MemoryStream(saved.ToArray())).ShapeOf(FusionProduct.Factors));

        FuseRequest Request(string name, string? abundances) => new(
            new InputRequest(new ImageInput(_pair.Input("hs.img")), new ImageInput(_pair.Input("ms.img")) { Mask = _pair.Input("mask.img") }),
            new OutputRequest(_pair[name + ".img"]) { Uncertainty = _pair[name + "-error.img"], Abundances = abundances })
        {
            Method = new FusionOptions { TileSize = tile },
        };
    }
}
