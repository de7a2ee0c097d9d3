using System.Diagnostics;

namespace FuVar.Cli.Tests.Fusing;

/// <summary>What only a process of its own can show: signals, limits and missing libraries.</summary>
public sealed class FuseProcessTests : IDisposable
{
    private readonly PairOnDisk _pair = new();

    public void Dispose() => _pair.Dispose();

    [SkippableFact]
    public void WithoutGdalAndMatioEnviWorksAndTheRestSayWhatToInstall()
    {
        const string Without = "export FUVAR_GDAL_LIBRARY=/none FUVAR_MATIO_LIBRARY=/none";
        File.WriteAllText(_pair["hs.mat"], "MATLAB 5.0 MAT-file");
        Finish(Start(Without, "--output out.tif")).AssertRefused("libgdal32");
        Finish(Start(Without, "--hs hs.mat")).AssertRefused("libmatio11");
        Finish(Start(Without, "--method guided")).AssertDone();
    }

    [SkippableTheory]
    [InlineData("out.img")]
    [InlineData("out.tif")]
    public void ADiskThatFillsLeavesNothingAndHarmsNothing(string output)
    {
        Needs.Present(output != "out.tif" || IO.Gdal.GdalScope.IsAvailable, "GDAL is not installed.");
        File.WriteAllText(_pair[output], "precious");
        string[] before = _pair.Files;

        // A limit on file sizes stands in for the disk. The runtime's double mapping of code would itself pass the limit.
        CommandRun run =
            Finish(Start("ulimit -f 64; export DOTNET_EnableWriteXorExecute=0", $"--method guided --output {output} --report report.json --overwrite"));
        Assert.True(run.ExitCode == 1 && run.Error.Contains(output, StringComparison.Ordinal), run.Error);
        Assert.Equal("precious", File.ReadAllText(_pair[output]));
        Assert.Equal(before, _pair.Files);
    }

    [SkippableFact]
    public void ASignalEndsTheRunWith130AndLeavesNothing()
    {
        string[] before = _pair.Files;
        Process process = Start("true", "--method fuvar-paper --ratio 3 --ignore-georeferencing --outer-iterations 100000 --tolerance 0 --threads 1");
        Assert.StartsWith("note:", process.StandardError.ReadLine(), StringComparison.Ordinal);
        Process.Start("sh", ["-c", $"kill -TERM {process.Id}"]).WaitForExit();
        Assert.Equal(130, Finish(process).ExitCode);
        Assert.Equal(before, _pair.Files);
    }

    private static CommandRun Finish(Process process)
    {
        using (process)
        {
            Task<string> error = process.StandardError.ReadToEndAsync();
            if (!process.WaitForExit(TimeSpan.FromMinutes(2)))
            {
                process.Kill();
                Assert.Fail("The command did not end.");
            }

            return new CommandRun(process.ExitCode, "", error.Result);
        }
    }

    private Process Start(string preparation, string flags)
    {
        Skip.If(OperatingSystem.IsWindows(), "This needs a POSIX shell.");
        string[] arguments = ["-c", $"{preparation}; exec dotnet \"$@\"", "sh", typeof(Program).Assembly.Location, .. _pair.Arguments(flags)];
        return Process.Start(new ProcessStartInfo("sh", arguments) { RedirectStandardError = true })!;
    }
}
