using System.Buffers;
using System.ComponentModel;
using System.Diagnostics;
using FuVar.Runs.Machine;

namespace FuVar.Cli.Slurm;

/// <summary>One call of sbatch. Options go as arguments and never as #SBATCH lines, whose quoting is not the shell's.</summary>
/// <param name="Stage">plan, work or assemble.</param>
/// <param name="Options">For sbatch.</param>
/// <param name="Command">The shell text that the task runs.</param>
internal sealed record BatchJob(string Stage, IReadOnlyList<string> Options, string Command)
{
    private static readonly SearchValues<char> Plain = SearchValues.Create("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_./:,+=");

    /// <summary>The earlier stages that this one waits for, each with its kind of dependency.</summary>
    public IReadOnlyList<(string Kind, string Stage)> After { get; init; } = [];

    // No exec: the shell turns a kill into exit code 137, which a cluster's RequeueExit can act on.
    public string Script => $"#!/bin/sh\n{Command}\nexit $?\n";

    /// <summary>Words as shell text that gives them back unchanged.</summary>
    public static string Quote(IEnumerable<string> words) =>
        string.Join(' ', words.Select(word =>
            word.Length > 0 && !word.AsSpan().ContainsAnyExcept(Plain) ? word : $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'"));

    /// <summary>A log's path in sbatch's pattern language, where % starts a field and a backslash switches all fields off.</summary>
    public static string LogPattern(string folder, string stage, bool isArray) => folder.Contains('\\', StringComparison.Ordinal)
        ? Path.Join(folder.Replace(@"\", @"\\", StringComparison.Ordinal), $"{stage}.log")
        : Path.Join(folder.Replace("%", "%%", StringComparison.Ordinal), isArray ? $"{stage}-%a.log" : $"{stage}.log");

    /// <summary>A shell command that does what <see cref="Submit"/> does, and keeps the id in a variable named after the stage.</summary>
    public string Describe()
    {
        string dependency = After.Count == 0 ? "" : " " + Dependency(stage => $"\"${{{stage}%%;*}}\"");
        string end = "END";
        while (Script.Contains(end, StringComparison.Ordinal))
        {
            end += "_";
        }

        return $"{Stage}=$(sbatch {Quote(Options)}{dependency} <<'{end}'\n{Script}{end}\n)";
    }

    /// <summary>Takes Slurm's ids for the earlier stages, and returns this one's.</summary>
    public string Submit(IReadOnlyDictionary<string, string> ids, Terminal terminal)
    {
        var start = new ProcessStartInfo("sbatch", After.Count == 0 ? Options : [.. Options, Dependency(stage => ids[stage])])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        Allotment.Variables.ToList().ForEach(name => start.Environment.Remove(name));
        using Process sbatch = Start(start);
        Task<string> output = sbatch.StandardOutput.ReadToEndAsync(), errors = sbatch.StandardError.ReadToEndAsync();
        try
        {
            sbatch.StandardInput.Write(Script);
            sbatch.StandardInput.Close();
        }
        catch (IOException)
        {
            // It refused an option before reading the script, and says so below.
        }

        sbatch.WaitForExit();

        // --parsable prints ID or ID;CLUSTER, perhaps after a site's banner.
        string id = output.Result.Trim().Split('\n')[^1].Split(';')[0], said = errors.Result.Trim();
        if (sbatch.ExitCode != 0 || id.Length == 0 || !id.All(char.IsAsciiDigit))
        {
            throw new IOException($"sbatch did not take the {Stage} job: {(said.Length > 0 ? said : output.Result.Trim())}");
        }

        if (said.Length > 0)
        {
            terminal.Note(said);
        }

        return id;
    }

    private string Dependency(Func<string, string> idOf) =>
        "--dependency=" + string.Join(',', After.Select(earlier => $"{earlier.Kind}:{idOf(earlier.Stage)}"));

    private static Process Start(ProcessStartInfo start)
    {
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw new FusionInputException("sbatch was not found. Submit from a machine that has Slurm's commands, or see the scripts with --dry-run.", error);
        }
    }
}
