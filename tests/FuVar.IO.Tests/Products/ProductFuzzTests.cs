using System.Globalization;
using FuVar.IO.Products;
using static FuVar.IO.Tests.Products.Imitations;

namespace FuVar.IO.Tests.Products;

/// <summary>Damaged metadata are read or refused, and never end in another exception.</summary>
public sealed class ProductFuzzTests : IDisposable
{
    private static readonly string[] Tokens =
    [
        "", "0", "-1", "1e999", "1e-320", "NaN", "=", "\n", "\"", "<", ">", "&", "/", "..", "\0", "\uFFFF", "(", ",", ":",
        "GROUP = ", "END_GROUP = A\n", "99999999999", " ",
    ];

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void EnmapMetadata() => FuzzProduct(_folder.Enmap());

    [SkippableFact]
    public void Sentinel2Metadata() => FuzzProduct(_folder.Sentinel2());

    [SkippableFact]
    public void LandsatMetadata() => FuzzProduct(_folder.Landsat());

    [Fact]
    public void StructureText() => Fuzz(
        "GROUP=A\n\tOBJECT=B\n\t\tCorner=(1.5,2)\n\tEND_OBJECT=B\nEND_GROUP=A\nEND\n",
        text => Assert.NotEmpty(OdlText.Parse("a.h5", text).Require("Corner").Numbers()));

    [Fact]
    public void MaskRules() => Fuzz("a.tif:values=3,8:bits=1,2:bands=4", text => Assert.InRange(ImageMask.Parse(text).Rule.Bits, 0, 0xFF_FFFF));

    [Fact]
    public void GroupsNestedWithoutEndAreRefused() =>
        TestImages.AssertRefused(() => OdlText.Parse("a_MTL.txt", string.Concat(Enumerable.Repeat("GROUP = A\n", 100_000))), "a_MTL.txt", "nested");

    private static void FuzzProduct(string metadata) => Fuzz(File.ReadAllText(metadata), text =>
    {
        File.WriteAllText(metadata, text);
        using InputImage image = Open(metadata);
        Assert.Equal(image.Shape.ValueCount, image.Values().Length);
    });

    private static void Fuzz(string original, Action<string> read)
    {
        int cases = int.Parse(Environment.GetEnvironmentVariable("FUVAR_FUZZ_CASES") ?? "200", CultureInfo.InvariantCulture), accepted = 0;
        for (int seed = 0; seed < cases; seed++)
        {
            (var random, string text) = (new Random(seed), original);
            for (int edits = random.Next(1, 3); edits > 0; edits--)
            {
                // Every other edit goes to the start of a value, since most others only break the syntax.
                int at = random.Next(text.Length + 1);
                at = random.Next(2) == 0 ? at : text.IndexOfAny(['>', '='], at) + 1;
                text = text[..at] + Tokens[random.Next(Tokens.Length)] + text[Math.Min(at + random.Next(7), text.Length)..];
            }

            Exception? error = Record.Exception(() => read(text));
            Assert.True(error is null or FusionInputException, $"Seed {seed}: {error}\n{text}");
            accepted += error is null ? 1 : 0;
        }

        Assert.InRange(accepted, 1, cases - 1);
    }
}
