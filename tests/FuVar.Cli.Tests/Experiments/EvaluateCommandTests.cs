using System.Text.Json;
using FuVar.IO;

namespace FuVar.Cli.Tests.Experiments;

public sealed class EvaluateCommandTests : IDisposable
{
    private static readonly RasterShape Shape = new(6, 8, 2);

    private readonly ScratchFolder _folder = new();

    private string Reference =>
        File.Exists(_folder["truth.img"]) ? _folder["truth.img"] : SmallScene.Write(_folder["truth.img"], Shape, (_, _, column) => 3 + column);

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void TextAndJsonGiveTheScores()
    {
        // An error of 1 against a peak of 10 and a mean of 7.5.
        string fused = SmallScene.Write(_folder["fused.img"], Shape, (_, _, column) => 4 + column);

        string text = CommandRun.Of("evaluate", fused, Reference, "--ratio", "4").AssertDone().Out;
        JsonElement json = JsonElement.Parse(CommandRun.Of("evaluate", fused, Reference, "--ratio", "4", "--json").AssertDone().Out);

        Assert.Matches(@"PSNR +20\.000 dB\nSAM +0\.000 deg\nERGAS +3\.333\nUIQI +0\.990", text);
        Assert.Equal(20, json.GetProperty("psnr").GetDouble(), 1e-9);
        Assert.Equal(25 / 7.5, json.GetProperty("ergas").GetDouble(), 1e-9);
    }

    [Fact]
    public void UndefinedScoresAndGapsAreToldOf()
    {
        string fused = SmallScene.Write(_folder["fused.img"], Shape, (_, row, column) => row < 3 ? float.NaN : 3 + column);

        CommandRun run = CommandRun.Of("evaluate", fused, Reference, "--json").AssertDone();

        JsonElement json = JsonElement.Parse(run.Out);
        Assert.Equal(JsonValueKind.Null, json.GetProperty("psnr").ValueKind);
        Assert.Equal(JsonValueKind.Null, json.GetProperty("ergas").ValueKind);
        Assert.Equal(0.5, json.GetProperty("coverage").GetDouble());
        Assert.Contains("lacks 50%", run.Error);
        Assert.Contains("--ratio", run.Error);
    }

    [Fact]
    public void AResultThatWasCutIsScoredInItsPlace()
    {
        string truth = SmallScene.Write(_folder["mapped.img"], Shape, (_, row, column) => row + column, At(0, 0, 10));
        string Part(string name, RasterMetadata place) => SmallScene.Write(_folder[name], new(4, 5, 2), (_, row, column) => 4 + row + column, place);

        CommandRun run = CommandRun.Of("evaluate", Part("cut.img", At(20, -10, 10)), truth).AssertDone();

        // An error of 1 against the part's peak of 10.
        Assert.Contains("20.000 dB", run.Out);
        Assert.Contains("from row 2 and column 3", run.Error);
        CommandRun.Of("evaluate", Part("between.img", At(25, -10, 10)), truth).AssertRefused("4 × 5 × 2");
        CommandRun.Of("evaluate", Part("finer.img", At(20, -10, 5)), truth).AssertRefused("4 × 5 × 2");
        CommandRun.Of("evaluate", Part("past.img", At(40, -10, 10)), truth).AssertRefused("4 × 5 × 2");

        static RasterMetadata At(double east, double north, double size) =>
            new() { Georeference = new(new GeoTransform(366000 + east, size, 0, 5810000 + north, 0, -size), "EPSG:32633") };
    }

    [Fact]
    public void WhatCannotBeScoredIsRefused()
    {
        string other = SmallScene.Write(_folder["other.img"], new RasterShape(8, 6, 2), (_, _, _) => 1);

        CommandRun.Of("evaluate", other, Reference).AssertRefused("other.img", "8 × 6 × 2", "6 × 8 × 2");
        CommandRun.Of("evaluate", Reference, Reference, "--ratio", "0").AssertRefused("ratio");
        CommandRun.Of("evaluate", _folder["absent.img"], Reference).AssertRefused("absent.img");
    }
}
