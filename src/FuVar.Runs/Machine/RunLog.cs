namespace FuVar.Runs.Machine;

/// <summary>A run's tie to its caller: the limits that hold, the way to stop it, and all that it has said.</summary>
internal sealed class RunLog(RunOptions? options, CancellationToken cancellation)
{
    private readonly List<string> _notes = [], _warnings = [];

    /// <summary>The caller's, with what Slurm allows filled in.</summary>
    public RunOptions Options { get; } = Allotment.Apply(options ?? new(), Environment.GetEnvironmentVariable);

    public CancellationToken Cancellation => cancellation;

    public IProgress<FusionProgress>? Progress => Options.Progress;

    public IReadOnlyList<string> Notes => _notes;

    public IReadOnlyList<string> Warnings => _warnings;

    /// <summary>The inputs' notes hold their warnings too, which are told as such.</summary>
    public void Note(params IEnumerable<string> notes)
    {
        ILookup<bool, string> byCode = notes.ToLookup(IO.Warning.HasCode);
        Tell(byCode[false], _notes, Options.OnNote);
        Warn(byCode[true]);
    }

    /// <summary>Notes that every run has, such as the estimated PSF. The command prints them only when asked.</summary>
    public void Detail(params IEnumerable<string> details) => Tell(details, _notes, Options.OnDetail ?? Options.OnNote);

    public void Warn(params IEnumerable<string> warnings) => Tell(warnings, _warnings, Options.OnWarning);

    private static void Tell(IEnumerable<string> sentences, List<string> said, Action<string>? listener)
    {
        foreach (string sentence in sentences)
        {
            said.Add(sentence);
            listener?.Invoke(sentence);
        }
    }
}
