using FuVar.Cli.Slurm;
using FuVar.Cli.Tests.Resuming;
using FuVar.Runs.Machine;

namespace FuVar.Cli.Tests.Slurm;

/// <summary>Against a stand-in for sbatch that runs each script at once. <c>./build.sh slurm</c> uses the real one.</summary>
public sealed class SubmitTests : IDisposable
{
    private const string Awkward = "it's \"a\" $(touch x) `y` 100%j";

    private const string Sbatch = """
        #!/bin/sh
        cd "$(dirname "$0")" || exit
        printf '%s\n' "$@" >>arguments
        cat >script
        tasks=1
        for option; do case $option in --array=1-*) tasks=${option#*1-};; --partition=none) echo "invalid partition" >&2; exit 1;; esac; done
        for task in $(seq "$tasks"); do SLURM_ARRAY_TASK_ID=$task sh script 2>>log || exit; done
        echo "$(grep -c parsable arguments);cluster"
        """;

    private readonly TiledPair _pair = new(name: OperatingSystem.IsWindows() ? "in" : Awkward);

    public void Dispose() => _pair.Dispose();

    [SkippableTheory]
    [InlineData("\"$@\"")]
    [InlineData("\"$@\" --dry-run | sh")]
    public void AwkwardPathsReachEveryStepAsText(string way)
    {
        string[] outputs = _pair.Outputs(Awkward + " out\nEND\n");
        CommandRun.Of(["fuse", .. _pair.Flags, .. _pair.Outputs("whole")]).AssertDone();

        WithSbatch(way, ["--job", _pair[Awkward + " job"], .. _pair.Flags, .. outputs, "--shards", "2", "--sbatch=--comment=a 'b'"]).AssertDone();

        TiledPair.AssertSameFiles(_pair["whole"], Path.GetDirectoryName(outputs[1])!);
        string[] arguments = File.ReadAllLines(_pair["bin/arguments"]);
        Assert.Equal(["--array=1-2", "--dependency=afterok:1", "--dependency=afterok:1,afterany:2"],
            arguments.Where(word => word.StartsWith("--dep", StringComparison.Ordinal) || word.StartsWith("--arr", StringComparison.Ordinal)));
        Assert.Equal(3, arguments.Count(word => word == "--comment=a 'b'"));
        Assert.Contains(arguments, word => word.EndsWith("100%%j job/logs/work-%a.log", StringComparison.Ordinal));
    }

    [SkippableFact]
    public void SlurmsRefusalIsPassedOn()
    {
        CommandRun run = WithSbatch("\"$@\"", ["--job", _pair["job"], .. _pair.Flags, .. _pair.Outputs("out"), "--sbatch=--partition=none"]);

        Assert.Equal(1, run.ExitCode);
        Assert.Contains("did not take the plan job: invalid partition", run.Error);
    }

    [Fact]
    public void CellsOverrideTheCommandLineAndPathsAreTheManifests()
    {
        string script = DryRun("ms,output,seed,psf\nms.img,may.img,5,psf.csv\nms.img,june.img,,gaussian:1\n", "--seed", "9", "--tile", "24", "--threads", "3",
            "--max-memory", "1GiB").AssertDone().Out;

        string[] plans = [.. script.Split('\n').Where(line => line.Contains(" plan --job ", StringComparison.Ordinal))];
        Assert.Equal(2, plans.Length);
        Assert.Contains(BatchJob.Quote(["--psf", _pair.Input("psf.csv"), "--output", _pair.Input("may.img"), "--seed", "5"]), plans[0]);
        Assert.Contains(BatchJob.Quote(["--psf", "gaussian:1", "--output", _pair.Input("june.img"), "--seed", "9"]), plans[1]);
        Assert.Contains("--cpus-per-task=3 --mem=1088M --array=1-5", script);
        Assert.False(Directory.Exists(_pair["jobs"]));
    }

    [Theory]
    [InlineData("ms,output\nms.img,a.img\ngone.img,b.img\n", "line 3: ", "gone.img does not exist")]
    [InlineData("ms,output\nms.img,a.img\nms.img,a.img\n", "Two outputs", "a.img")]
    [InlineData("ms,output\nms.img,reference.img\n", "line 2: ", "already exists")]
    [InlineData("ms;output;rho\nms.img;a.img;half\n", "line 2: ", "--rho needs a number")]
    [InlineData("ms,output\n,a.img\n", "line 2: ", "'--ms' is required")]
    public void OneBadRowStopsTheWholeManifest(string manifest, string place, string cause)
    {
        CommandRun run = DryRun(manifest);

        run.AssertRefused(place, cause);
        Assert.Empty(run.Out);
    }

    [Fact]
    public void APlannedJobNeedsNoFlagsAndAFinishedOneIsLeftOut()
    {
        CommandRun.Of(["plan", "--job", _pair["job"], .. _pair.Flags, .. _pair.Outputs("out")]).AssertDone();
        string script = CommandRun.Of("submit", "--job", _pair["job"], "--dry-run").AssertDone().Out;
        Assert.Equal(
            ["work", "assemble"], script.Split('\n').Where(line => line.Contains("=$(sbatch", StringComparison.Ordinal)).Select(line => line.Split('=')[0]));

        CommandRun.Of("work", "--job", _pair["job"]).AssertDone();
        CommandRun.Of("assemble", "--job", _pair["job"]).AssertDone();
        CommandRun again = CommandRun.Of(["submit", "--job", _pair["job"], .. _pair.Flags, .. _pair.Outputs("out"), "--dry-run"]).AssertDone();
        Assert.Contains("already assembled", again.Error);
        Assert.DoesNotContain("sbatch", again.Out);
    }

    [Theory]
    [InlineData("--sbatch=short", "one long option")]
    [InlineData("--sbatch=--time 5", "one long option")]
    [InlineData("--sbatch=--array=1-3", "--shards")]
    [InlineData("--shards=0", "at least 1")]
    [InlineData("--max-memory=1MiB", "at least --max-memory")]
    public void ImpossibleOptionsAreRefused(string option, string phrase) => DryRun("ms,output\nms.img,a.img\n", option).AssertRefused(phrase);

    [Theory]
    [InlineData("", null, null)]
    [InlineData("SLURM_CPUS_PER_TASK=1 SLURM_CPUS_ON_NODE=64 SLURM_MEM_PER_NODE=512", 1, 256L << 20)]
    [InlineData("SLURM_CPUS_ON_NODE=1 SLURM_MEM_PER_CPU=300", 1, 150L << 20)]
    [InlineData("SLURM_CPUS_PER_TASK=8 SLURM_CPUS_ON_NODE=1 SLURM_MEM_PER_NODE=9000 SLURM_MEM_PER_CPU=300", 1, 150L << 20)]
    [InlineData("SLURM_CPUS_PER_TASK=many SLURM_MEM_PER_NODE=0", null, null)]
    public void DefaultsFollowTheAllotmentAndFlagsOverrideIt(string environment, int? threads, long? bytes)
    {
        string? Variable(string name) => environment.Split(' ').Select(item => item.Split('=')).FirstOrDefault(item => item[0] == name)?[1];

        Assert.Equal(new RunOptions { Threads = threads, MaxMemoryBytes = bytes }, Allotment.Apply(new RunOptions(), Variable));
        var given = new RunOptions { Threads = 5, MaxMemoryBytes = 7 };
        Assert.Equal(given, Allotment.Apply(given, Variable));
    }

    private CommandRun DryRun(string manifest, params string[] flags)
    {
        File.WriteAllText(_pair.Input("pairs.csv"), manifest);
        return CommandRun.Of(["submit", "--job", _pair["jobs"], "--manifest", _pair.Input("pairs.csv"), "--hs", _pair.Input("hs.img"), "--dry-run", .. flags]);
    }

    private CommandRun WithSbatch(string script, string[] flags)
    {
        Directory.CreateDirectory(_pair["bin"]);
        File.WriteAllText(_pair["bin/sbatch"], Sbatch + "\n");
        return ChildRun.Shell($"set -e; chmod +x \"$1/sbatch\"; PATH=$1:$PATH; shift; {script}", [_pair["bin"], .. ChildRun.Fuvar, "submit", .. flags]);
    }
}
