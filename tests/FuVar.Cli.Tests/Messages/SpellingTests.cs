namespace FuVar.Cli.Tests.Messages;

public sealed class SpellingTests
{
    [Theory]
    [InlineData("--max-shift", "max_shift")]
    [InlineData("--output-type int16", "output_type=int16")]
    [InlineData("pass --overwrite", "pass overwrite")]
    [InlineData("--compress, --overviews and --cog", "compress, overviews and cog")]
    public async Task EachHostGetsItsOwnSpellingAndNoOtherSeesIt(string flags, string keywords)
    {
        Task<string> Spelt(Spelling spelling) => Task.Run(() =>
        {
            Caller.Spelling = spelling;
            return Caller.Names(flags, "Property");
        });

        Assert.Equal(keywords, await Spelt(Spelling.Keywords));
        Assert.Equal(flags, await Spelt(Spelling.Flags));
        Assert.Equal("Property", Caller.Names(flags, "Property"));
    }
}
