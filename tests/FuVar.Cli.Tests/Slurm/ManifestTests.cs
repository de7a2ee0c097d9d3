using System.Text;
using FuVar.Runs.Manifests;

namespace FuVar.Cli.Tests.Slurm;

public sealed class ManifestTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("utf-8", "ms,ms-mask,output\n\"a, \"\"b\"\".tif\",,é's.img\n")]
    [InlineData("utf-16", "MS\tMS mask\tOutput\tNotes\r\na, \"b\".tif\t\té's.img\thazy\r\n")]
    [InlineData("latin1", "Season's output\n\n--output ; ms_mask ; ms ; # date;;\n# May\n;;;\n é's.img ; ; a, \"b\".tif ; 1 May;;\n")]
    public void ATableReadsTheSameHoweverItWasSaved(string encoding, string text)
    {
        File.WriteAllText(_folder["pairs.csv"], text, Encoding.GetEncoding(encoding));

        ManifestRow row = Assert.Single(Read());
        Assert.Equal(["--ms=a, \"b\".tif", "--output=é's.img"], row.Cells.Select(cell => $"{cell.Key}={cell.Single()}").Order(StringComparer.Ordinal));
    }

    [Fact]
    public void ARepeatedColumnGivesOneFilePerBand()
    {
        File.WriteAllText(_folder["pairs.csv"], "ms,output,ms\nb2.tif,x.img,b3.tif\n");

        Assert.Equal(["b2.tif", "b3.tif"], Read()[0].Cells["--ms"]);
    }

    [Theory]
    [InlineData("", "no header row")]
    [InlineData("a.tif,b.img\n", "no header row")]
    [InlineData("ms,output\n", "lists no pairs")]
    [InlineData("ms,msk,output\na,b,c\n", "'msk' is not an option")]
    [InlineData("ms,output\n\na,b,c\n", "line 3: 'c' is in a column without a name")]
    [InlineData("ms,output\n\"a,b\n", "line 2: a quote is not closed")]
    public void ADoubtfulTableIsRefusedWithTheCause(string text, string phrase)
    {
        File.WriteAllText(_folder["pairs.csv"], text);

        Assert.Contains(phrase, Assert.Throws<FusionInputException>(Read).Message);
    }

    private List<ManifestRow> Read() => ManifestTable.Read(_folder["pairs.csv"], ["--ms", "--ms-mask", "--output"]);
}
