using FuVar.IO.Sensors;
using FuVar.IO.Text;
using static FuVar.IO.Tests.TestImages;

namespace FuVar.IO.Tests.Sensors;

public sealed class SpreadsheetTests
{
    [Theory]
    [InlineData("#N/A,2\n3,4\n5,6", "#N/A")]
    [InlineData("#DIV/0!,2,2\n3,4,4\n5,6,6", "#DIV/0!")]
    [InlineData("1;2\n#WERT!;4\n5;6", "#WERT!")]
    [InlineData("1\t2\t#REF!\n3\t4\t#REF!", "#REF!")]
    [InlineData("1,2\n3,4\n#####,6", "#####")]
    [InlineData("1\n#NAME?\n3", "#NAME?")]
    public void ACellThatCouldNotBeComputedIsNoComment(string text, string error) =>
        AssertRefused(() => new TableText(text, "t.csv").ToTable().RequireComplete("t.csv"), "t.csv", error);

    [Theory]
    [InlineData("nm,-,-")]
    [InlineData("(nm),[%],[%]")]
    [InlineData("nm,1,1")]
    [InlineData("nm,,")]
    public void ARowOfUnitsLeavesTheNames(string units)
    {
        NumericTable table = new TableText($"### Curves ###\n#400,1,1\nwavelength,B2,B3\n{units}\n410,0.5,0.1\n420,0.6,0.2", "t.csv").ToTable();
        Assert.Equal(["wavelength", "B2", "B3"], table.ColumnNames);
        Assert.Equal([410, 420], table.Column(0));
    }

    [Theory]
    [InlineData("a, \"b,\"\"c\"\"\" ,,5\" disk", ',', "a|b,\"c\"||5\" disk")]
    [InlineData("\ta\t\t\"b\"", '\t', "|a||b")]
    [InlineData(" a \t \"b c\"  d ", ' ', "a|b c|d")]
    [InlineData("a,\"b", ',', null)]
    [InlineData("\"a\"b,c", ',', null)]
    public void RowsAreSplitAsSpreadsheetsQuoteThem(string row, char separator, string? cells) =>
        Assert.Equal(cells, DelimitedText.Split(row, separator) is { } found ? string.Join('|', found) : null);

    [Fact]
    public void AQualityLayerDoesNotCountAmongTheBandsOfAResponse()
    {
        var bands = new SensorBands(3, 3) { MultispectralNames = ["first", "SCL", "second"] };
        using var folder = new ScratchFolder();
        File.WriteAllText(folder["r.csv"], "0.5,0.5,0\n0,0.5,0.5\n");
        Assert.Equal([0.5, 0.5, 0, 0, 0, 0, 0, 0.5, 0.5], SpectralResponse.Load(folder["r.csv"], bands).Weights.ToArray());
    }
}
