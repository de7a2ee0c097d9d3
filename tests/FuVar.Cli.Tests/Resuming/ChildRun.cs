using System.Diagnostics;

namespace FuVar.Cli.Tests.Resuming;

/// <summary>The command in a process of its own, which a test can kill or confine.</summary>
internal sealed class ChildRun : IDisposable
{
    private readonly Process _process;
    private readonly Task<string> _out, _error;

    public ChildRun(IEnumerable<string> words)
    {
        _process = Process.Start(new ProcessStartInfo(words.First(), words.Skip(1)) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        (_out, _error) = (_process.StandardOutput.ReadToEndAsync(), _process.StandardError.ReadToEndAsync());
    }

    public static string[] Fuvar { get; } =
        [Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", Path.Join(AppContext.BaseDirectory, "fuvar.dll")];

    /// <summary>Runs shell text, in which "$@" stands for the words.</summary>
    public static CommandRun Shell(string script, params string[] words)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "This needs Linux and its shell.");
        using var child = new ChildRun(["sh", "-c", script, "sh", .. words]);
        return child.Wait();
    }

    /// <summary>Waits for a condition, or for the process to end.</summary>
    public void Await(Func<bool> condition)
    {
        while (!condition() && !_process.WaitForExit(1))
        {
        }
    }

    /// <summary>Sends SIGKILL.</summary>
    public CommandRun Kill()
    {
        _process.Kill();
        return Wait();
    }

    public CommandRun Wait()
    {
        _process.WaitForExit();
        return new CommandRun(_process.ExitCode, _out.Result, _error.Result);
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
    }
}
