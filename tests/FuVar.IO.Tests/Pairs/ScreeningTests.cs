using FuVar.IO.Pairs;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Pairs;

/// <summary>Masks, band lists, stacks and the tables that go with a pair.</summary>
public sealed class ScreeningTests : IDisposable
{
    private static readonly RasterShape Fine = new(12, 12, 1);

    private readonly ScratchFolder _folder = new();
    private readonly ImageInput _coarse, _fine;

    public ScreeningTests()
    {
        var bands = At(0, 120, 30) with { Wavelengths = [400, 500, 600, 700], BadBands = [false, true, false, false] };
        _coarse = new ImageInput(_folder.Save("hs.img", Counting(new RasterShape(4, 4, 4)), bands));
        _fine = new ImageInput(_folder.Save("ms.img", Counting(Fine), At(0, 120, 10)));
    }

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(null, new[] { 1 })]
    [InlineData("1-2, 4", new[] { 1, 2 })]
    [InlineData("3-", new[] { 0, 1 })]
    [InlineData("350-620nm", new[] { 1, 3 })]
    public void BadAndUnselectedBandsKeepTheirPlacesAsMissing(string? selection, int[] missing)
    {
        using var pair = ImagePair.Open(_coarse with { Bands = selection }, _fine);
        Assert.Equal(Enumerable.Range(0, 64).Select(at => missing.Contains(at / 16) ? float.NaN : at), pair.Problem.Hyperspectral.Values());
    }

    [Theory]
    [InlineData("0-2")]
    [InlineData("3-9")]
    [InlineData("3-1")]
    [InlineData("a")]
    public void ImpossibleBandListsAreRefused(string selection) =>
        AssertRefused(() => ImagePair.Open(_coarse with { Bands = selection }, _fine), "ImageInput.Bands");

    [Fact]
    public void AMaskOnACoarserGridLeavesOutItsClassesEvenIfZeroIsItsNodata()
    {
        string mask = _folder.WriteEnvi(
            "data ignore value = 0\nmap info = {UTM, 1, 1, 20, 120, 20, 20, 33, North, WGS-84}",
            Make(new RasterShape(6, 5, 1), (row, column, _) => row == 1 ? column + 7 : 0));
        Cube Without(Func<int, bool> columns) => Make(Fine, (row, column, _) => row / 2 == 1 && columns(column / 2) ? double.NaN : (row * 12) + column);
        using ImagePair any = ImagePair.Open(_coarse, _fine with { Mask = mask }),
            clouds = ImagePair.Open(_coarse, _fine with { Mask = mask, MaskValues = [8, 9] });
        Assert.Equal(Without(column => column >= 1).Values(), any.Problem.Multispectral.Values());
        Assert.Equal(Without(column => column is 2 or 3).Values(), clouds.Problem.Multispectral.Values());
    }

    [Fact]
    public void AMaskThatCannotBePlacedIsRefused()
    {
        AssertRefused(() => ImagePair.Open(_coarse, _fine with { Mask = _folder.WriteEnvi("") }), "cannot be laid on");
        AssertRefused(() => ImagePair.Open(_coarse, _fine with { Mask = _folder.Save("far.img", Counting(Fine), At(9000, 120, 10)) }), "does not overlap");
    }

    [Fact]
    public void BandsAtMixedResolutionsAreStackedOnTheFinestWithoutSpreadingGaps()
    {
        Cube ramp = Make(new RasterShape(6, 6, 1), (row, column, _) => (row, column) == (0, 0) ? double.NaN : (column + 0.5) * 20);
        using var pair = ImagePair.Open(_coarse, new ImageInput(_folder.Save("T_B11.img", ramp, At(0, 120, 20)), _fine.Paths[0]));
        Assert.Equal(["T_B11", "ms"], pair.MultispectralMetadata.BandNames);
        AssertClose([45, 55, 65, 75, 76, 77, 78, 79], pair.Problem.Multispectral.Values(new RasterWindow(6, 4, 1, 4)), 1e-4);
        Assert.Equal(4, pair.Problem.Multispectral.Values().Count(float.IsNaN));
    }

    [Fact]
    public void AnInfiniteValueIsRefusedByPlaceUnlessItIsMasked()
    {
        var broken = new ImageInput(_folder.Save("inf.img", Make(Fine, (row, column, _) => (row, column) == (2, 5) ? double.PositiveInfinity : 1)));
        using ImagePair pair = ImagePair.Open(_coarse, broken),
            masked = ImagePair.Open(_coarse, broken with { Mask = _folder.Save("mask.img", Make(Fine, (row, _, _) => row == 2 ? 1 : 0)) });
        AssertRefused(() => pair.Problem.Multispectral.Values(), "inf.img", "row 3, column 6");
        Assert.Equal(12, masked.Problem.Multispectral.Values().Count(float.IsNaN));
    }

    [Theory]
    [InlineData("410\n510\n610\n710\n", 0)]
    [InlineData("0.41,0.51,0.61,0.71\n", 0)]
    [InlineData("fwhm;centre\n5,5;410\n6;510\n7;610\n8;710\n", 4)]
    [InlineData("band,centre,fwhm\n1,410,5\n2,510,6\n3,610,7\n4,710,8\n", 4)]
    public void AWavelengthTableReplacesTheFilesList(string text, int widths)
    {
        File.WriteAllText(_folder["bands.csv"], text);
        using var pair = ImagePair.Open(_coarse with { Wavelengths = _folder["bands.csv"] }, _fine);
        Assert.Equal([410, 510, 610, 710], pair.FusedMetadata.Wavelengths);
        Assert.Equal(widths, pair.FusedMetadata.Widths.Count);
    }

    [Theory]
    [InlineData("0.4,8\n0.5,6\n0.7,4\n0.9,2\n")]
    [InlineData("0.4,0.5,0.7,0.9\n8,6,4,2\n")]
    [InlineData("band,a,b\n1,0.4,8\n2,0.5,NaN\n3,0.7,4\n4,0.9,2\n")]
    [InlineData("wavelength_nm,a,b\n400,0.4,8\n500,0.5,6\n600,0.7,4\n700,0.9,2\n")]
    [InlineData("a,b,wavelength\n0.4,8,400\n0.5,6,500\n0.7,4,600\n0.9,2,700\n")]
    [InlineData("name,400,500,600,700\nsoil,0.4,0.5,0.7,0.9\nwater,8,6,4,2\n")]
    [InlineData("0.3,0.3,10\n0.5,0.5,6\n0.7,0.9,2\n0.8,0.5,1\n0.9,0.5,1\n")]
    public void EndmembersReadInEitherOrientationAndOnOtherWavelengths(string text)
    {
        File.WriteAllText(_folder["spectra.csv"], text);
        Assert.Equal([0.4, 0.5, 0.7, 0.9, 8, 6, 4, 2], EndmemberFile.Load(_folder["spectra.csv"], [400, 500, 600, 700], 4, [])
            .Select(value => Math.Round(value, 9)));
    }

    [Theory]
    [InlineData("wavelength,a\n400,0.4\n,0.5\n600,0.7\n700,0.9\n")]
    [InlineData("wavelength,a\nabout 400,0.4\n500,0.5\n600,0.7\n700,0.9\n800,0.9\n900,0.9\n")]
    public void EndmembersWithBrokenWavelengthsAreRefused(string text)
    {
        File.WriteAllText(_folder["spectra.csv"], text);
        AssertRefused(() => EndmemberFile.Load(_folder["spectra.csv"], [400, 500, 600, 700], 4, []), "spectra.csv");
    }

    [Theory]
    [InlineData("wavelength,soil,deep water\n400,0.4,8\n500,0.5,6\n600,0.7,4\n700,0.9,2\n", "soil|deep water")]
    [InlineData("name,400,500,600,700\nsoil,0.4,0.5,0.7,0.9\nwater,8,6,4,2\n", "soil|water")]
    [InlineData("0.4,8\n0.5,6\n0.7,4\n0.9,2\n", "")]
    public void EndmembersKeepTheirNames(string text, string expected)
    {
        File.WriteAllText(_folder["spectra.csv"], text);
        EndmemberFile.Load(_folder["spectra.csv"], [400, 500, 600, 700], 4, [], out IReadOnlyList<string> names);
        Assert.Equal(expected, string.Join('|', names));
    }

    [Fact]
    public void EndmembersInOtherUnitsAreScaledByAPowerOfTen()
    {
        double[] spectra = [1000, 3000];
        List<string> notes = [];
        EndmemberFile.MatchUnits("library", spectra, 0.3, notes);
        Assert.Equal([0.1, 0.3], spectra.Select(value => Math.Round(value, 9)));
        Assert.Single(notes);
    }
}
