using System.Globalization;
using System.Text;
using FuVar.IO.Sensors;

namespace FuVar.IO.Tests.Sensors;

public sealed class NumericTableTests : IDisposable
{
    private static readonly double[] Expected = [0.5, 1250, 0, -0.002, 3, 0.25];

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("0.5,1250,0\n-0.002,3,0.25")]
    [InlineData("0.5, 1250, 0,\r\n\r\n-2e-3, 3, .25,\r\n,,,\r\n")]
    [InlineData("0,5;1250;0\r-0,002;3;0,25\r")]
    [InlineData("0,5\t1.250\t0\n\u22120,002\t3\t25%")]
    [InlineData("0,5 1250 0\n-0,002   3\t0,25")]
    [InlineData("\"0,5\",\"1\u00A0250\",0\n\"-0,002\",3,\"0,25\"")]
    [InlineData("0.5,\"1,250.0\",0\n-2.0D-03,+3,0.25")]
    [InlineData("sep=;\nWeights of 3 May 2024;;\n;;\na;b;c\n0.5;1250;0\n# 1;2;3\n-0.002;3;0.25 # checked\nSource: the maker")]
    [InlineData(",,,\n,0.5,1250,0\n,-0.002,3,0.25")]
    [InlineData(";;0.5;1250;0\n;;-0.002;3;0.25")]
    [InlineData("0,1,2\n0.5,1250,0\n-0.002,3,0.25")]
    [InlineData(",0,1,2\n0,0.5,1250,0\n1,-0.002,3,0.25")]
    [InlineData("\"\",\"V1\",\"V2\",\"V3\"\n\"1\",0.5,1250,0\n\"2\",-0.002,3,0.25")]
    [InlineData("8,0.5,1250,0\n8A,-0.002,3,0.25")]
    public void ReadsEveryDialect(string text)
    {
        NumericTable table = Read(text);
        Assert.Equal((2, 3), (table.Rows, table.Columns));
        Assert.Equal(Expected, table.Values);
    }

    [Theory]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    [InlineData("utf-8")]
    public void KeepsNamesInAnyEncodingAndCulture(string encoding)
    {
        CultureInfo before = CultureInfo.CurrentCulture, commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (commas.NumberFormat.NumberDecimalSeparator, commas.NumberFormat.NumberGroupSeparator) = (",", ".");
        CultureInfo.CurrentCulture = commas;
        try
        {
            File.WriteAllText(_folder["t.txt"], "name\tµ\tb\tc\ngrass\t0.5\t1250\t0\nsoil\t-0.002\t3\t0.25", Encoding.GetEncoding(encoding));
            NumericTable table = NumericTable.Read(_folder["t.txt"]);
            Assert.Equal(Expected, table.Values);
            Assert.Equal(["µ", "b", "c", "grass", "soil"], [.. table.ColumnNames, .. table.RowNames]);
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Theory]
    [InlineData("", "no rows of numbers")]
    [InlineData("1,2,3\n4,5\n7,8,9", "line 2 has 2 cells")]
    [InlineData("1,2,3\n4,x,6\n7,8,9", "line 2 has \"x\"")]
    [InlineData("1,x,3\n4,5,6\n7,8,9", "line 1 has \"x\"")]
    [InlineData("1,2,3\n4,5,6\n7,8,x", "line 3 has \"x\"")]
    [InlineData("0.1,2,3\nO.4,5,6\n0.7,8,9", "line 2 has \"O.4\"")]
    [InlineData("1,2,3\n4,,6", "row 2, column 2")]
    [InlineData(",2,3\n4,5,6\n7,8,9", "row 1, column 1")]
    [InlineData("1,2\n1e999,6", "1e999")]
    [InlineData("0.5;1\n0,5;1", "both decimal points")]
    [InlineData("1,250;1\n2;1", "decimals or thousands")]
    [InlineData("0,05,0,1\n0,1,0,05", "both cells and decimals")]
    public void RefusesWhatItCouldMisread(string text, string cause)
    {
        string message = Assert.Throws<FusionInputException>(() => Read(text)).Message;
        Assert.Contains(cause, message, StringComparison.Ordinal);
        Assert.Contains("t.csv", message, StringComparison.Ordinal);
    }

    [Fact]
    public void RefusesTooManyCells() =>
        Assert.Contains("million cells", Assert.Throws<FusionInputException>(() => Read("1" + new string(',', 5_000_000))).Message, StringComparison.Ordinal);

    [Fact]
    public void DamagedFilesGiveWeightsOrAnInputError()
    {
        string[] seeds =
        [
            "0.1,0.2,0.1,0\n0.2,0.4,0.2,0\n", "nm;B1;B2\n400;0;0\n450;1,0;0\n500;0,5;1\n550;0;0,5\n600;0;0\n", "band,centre,fwhm\nB1,450,50\nB2,520,40\n",
            "# Band 1\n0.40 0\n0.45 1\n0.50 0\n# Band 2\n0.50 0\n0.55 1\n0.60 0\n", "nm,400,450,500,550,600\n1,0,1,1,0,0\n2,0,0,1,1,0\n",
        ];
        string[] pieces = [",", ";", "\t", "\n", " ", "\"", "#", ".", "-", "0", "9", "e308", "e-320", "NaN", "x", "%", "\0", "Band 3\n", ""];
        var bands = new SensorBands(4, 2) { Wavelengths = [420, 470, 520, 570] };
        var random = new Random(1);
        int accepted = 0;
        for (int trial = 0; trial < 3000; trial++)
        {
            string text = seeds[trial % seeds.Length];
            for (int edits = random.Next(1, 5); edits > 0; edits--)
            {
                int at = random.Next(text.Length + 1), cut = random.Next(8) == 0 ? random.Next(40) : random.Next(3);
                text = text[..at] + pieces[random.Next(pieces.Length)] + text[Math.Min(at + cut, text.Length)..];
            }

            File.WriteAllText(_folder["t.csv"], text);
            Exception?[] errors =
            [
                Record.Exception(
                    () => Assert.True(
                        SpectralResponse.Load(_folder["t.csv"], bands).Weights.ToArray() is { Length: 8 } weights && weights.All(double.IsFinite))),
                Record.Exception(() => PointSpreadFile.Load(_folder["t.csv"])),
            ];
            Assert.All(errors, error => Assert.True(error is null or FusionInputException, $"{text}\n{error}"));
            accepted += errors[0] is null ? 1 : 0;
        }

        Assert.InRange(accepted, 100, 2900);
    }

    [Theory]
    [InlineData("nm,B1,Remarks\n400,0.5,ok\n500,0.25,\"noisy, see log\"\n")]
    [InlineData("nm;B1;Remarks\n400;0,5;\n500;0,25;2 readings; both low\n")]
    [InlineData("nm,B1,Remarks\n400,0.5,\"two\nlines\"\n500,0.25,\"\"\n")]
    [InlineData("nm,B1,Notes\n400,0.5,\n500,0.25,\n")]
    [InlineData("A title\nnm\tSource\tB1\n400\tlab\t0.5\n500\tfield\t0.25\n")]
    [InlineData("nm B1 Comment\n400 0.5 checked twice\n500 0.25\n")]
    public void AColumnOfRemarksIsPassedOver(string text)
    {
        NumericTable table = Read(text);
        Assert.Equal([400, 0.5, 500, 0.25], table.Values);
        Assert.Equal(["nm", "B1"], table.ColumnNames);
    }

    [Fact]
    public void RemarksMayBeHeadedAboveALineOfUnits() => Assert.Equal([400, 0.5, 500, 0.25], Read("wl,B1,Remarks\nnm,1/sr,\n400,0.5,ok\n500,0.25,\n").Values);

    [Theory]
    [InlineData("nm,B1,B2\n400,0.5,1/2\n500,0.25,1/4\n")]
    [InlineData("nm,B1,B2\n400,0.5,0.1\n500,0.25,low\n600,0.1,0.2\n")]
    public void AColumnOfMisspeltNumbersIsNoRemark(string text) => Assert.Throws<FusionInputException>(() => Read(text));

    private NumericTable Read(string text)
    {
        File.WriteAllText(_folder["t.csv"], text);
        return NumericTable.Read(_folder["t.csv"]);
    }
}
