using FuVar.IO.Tests.Products;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Pairs;

public sealed class MaskTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("T33UUU_SCL_20m.img", new[] { 4, 9, 6, 3 })]
    [InlineData("LC09_QA_PIXEL.img", new[] { 21824, 22280, 21952, 23888 })]
    [InlineData("HLS.S30.Fmask.img", new[] { 64, 66, 224, 8 })]
    [InlineData("clouds_from_SCL.img", new[] { 0, 1, 0, 1 })]
    [InlineData("clouds_from_SCL.img", new[] { 0, 255, 0, 1 })]
    [InlineData("clouds_from_QA_PIXEL.img", new[] { 0, 65535, 0, 65535 })]
    [InlineData("QA60.img", new[] { 0, 1024, 0, 2048 })]
    [InlineData("muscle.img", new[] { 0, 4, 0, 6 })]
    [InlineData("flags.img:bits=1,3", new[] { 5, 2, 16, 9 })]
    [InlineData("SCL.img:values=4,6", new[] { 9, 4, 3, 6 })]
    public void AMaskIsReadByItsRuleOrElseByItsName(string name, int[] columns)
    {
        _folder.Image(name.Split(':')[0], 30, (_, column, _) => columns[column]);
        using InputImage image = Masked(ImageMask.Parse(_folder[name]));
        Assert.Equal(Enumerable.Range(0, 288).Select(at => at % 12 / 3 % 2 == 1), image.Values().Select(float.IsNaN));
        Assert.EndsWith(": 50% of them.", image.Notes.Single(), StringComparison.Ordinal);
    }

    [Fact]
    public void ALayersNameWithOtherClassesIsRefused() =>
        AssertRefused(() => Masked(new ImageMask(_folder.Image("Fmask.img", 30, (_, column, _) => column + 1))), "Fmask.img:values=");

    [Fact]
    public void MasksThatTogetherHideMostOfAnImageAreWarnedOf()
    {
        ImageMask Columns(string name, int first) => new(_folder.Image(name, 10, (_, column, _) => column >= first && column < first + 4 ? 1 : 0));
        using InputImage apart = Masked(Columns("a.img", 0), Columns("b.img", 4));
        Assert.Matches(@"66\.7%.*\[mostly-masked\]$", apart.Warnings.Single());
        using InputImage overlapping = Masked(Columns("c.img", 0), Columns("d.img", 1));
        Assert.Empty(overlapping.Warnings);
    }

    [Fact]
    public void AQualityLayerInAStackMasksWhateverTheScaleAndIsNoBandOfACube()
    {
        Cube stack = Make(new RasterShape(1, 2, 3), (_, column, band) => band < 2 ? 100 : column == 0 ? 4 : 9);
        var input = new ImageInput(_folder.Save("stack.img", stack, new() { BandNames = ["500 nm", "600 nm", "SCL"] })) { Reading = new() { Scale = 0.01 } };
        using InputImage masked = InputImage.Open(input), whole = InputImage.Open(input with { AutomaticMasks = false });
        Assert.Equal([1, float.NaN, 1, float.NaN], masked.Values());
        Assert.Equal([500, 600], masked.Metadata.Wavelengths);
        Assert.Equal([1, 1, 1, 1], whole.Values());
    }

    [Fact]
    public void Udm2MarksShadowHeavyHazeCloudAndDefects()
    {
        using InputImage image = Masked(
            new ImageMask(_folder.Image("3B_udm2.img", 10, (_, column, band) => band == 6 ? 90 : band == column ? 1 : 0, bands: 8)));
        Assert.Equal([2, 4, 5, 7], Enumerable.Range(0, 12).Where(column => float.IsNaN(image.Pixel(0, column)[0])));
    }

    [Fact]
    public void SeveralMasksApplyTogetherAndOneMaySpeakForEachBand()
    {
        string byBand = _folder.Image("defects.img", 10, (row, _, band) => (row, band) == (0, 1) ? 1 : 0, bands: 2);
        using InputImage image = Masked(new(byBand), new(_folder.Image("part.img", 30, (_, _, _) => 1, west: 90))),
            chosen = Masked(new ImageMask(byBand) { Bands = [2] });
        Assert.Equal([false, true, true, true], image.Pixel(0, 0).Concat(image.Pixel(5, 9)).Select(float.IsNaN));
        Assert.Equal(["4.2% of them.", "25% of them."], image.Notes.Select(note => note.Split(": ")[^1]));
        Assert.All(chosen.Pixel(0, 0), value => Assert.True(float.IsNaN(value)));
        AssertRefused(() => Masked(new ImageMask(byBand) { Bands = [3] }), "defects.img", "2 bands");
        AssertRefused(() => Masked(new ImageMask(byBand) { Bits = [31] }), "0 to 23");
    }

    [Fact]
    public void AnImageInMemoryIsScaledAndMaskedAsAFileIs()
    {
        var input = ImageInput.FromMemory("array", Counting(new RasterShape(2, 2, 1)), At(0, 120, 60));
        string mask = _folder.Image("mask.img", 60, (row, column, _) => row * column);
        using var image = InputImage.Open(input with { Reading = new() { Scale = 2, NoData = 0 }, Mask = mask });
        AssertClose([float.NaN, 2, 4, float.NaN], image.Values(), 0);
        AssertRefused(() => InputImage.Open(ImageInput.FromMemory("array", Counting(Small), new() { Wavelengths = [500] })), "1 bands", "array has 4");
    }

    private InputImage Masked(params ImageMask[] masks) =>
        InputImage.Open(new ImageInput(_folder.Image("ms.img", 10, (_, _, _) => 1, bands: 2)) { Masks = masks });
}
