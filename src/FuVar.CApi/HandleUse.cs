namespace FuVar.CApi;

/// <summary>
/// One call's hold on the workspace behind a handle. Handles are serial numbers, never addresses, so that any value a
/// caller passes can be checked.
/// </summary>
internal readonly ref struct HandleUse
{
    private const int Exclusive = -1;

    private static readonly Dictionary<nint, Entry> Entries = [];
    private static readonly Lock Gate = new();

    // Far from the small numbers that a confused caller might pass.
    private static nint _latest = 0x4656_0000;

    private readonly Entry _entry;

    private HandleUse(nint handle, bool exclusive)
    {
        lock (Gate)
        {
            _entry = Find(handle);
            if (_entry.Users == Exclusive || (exclusive && _entry.Users > 0))
            {
                throw new RefusedCallException(Status.Busy, "Another call is using the workspace. Use one workspace for each concurrent fusion.");
            }

            _entry.Cancellation = exclusive ? new CancellationTokenSource() : null;
            _entry.Users = exclusive ? Exclusive : _entry.Users + 1;
        }
    }

    public FusionWorkspace Workspace => _entry.Workspace;

    /// <summary>The backend that the caller named, if any.</summary>
    public string? BackendName => _entry.BackendName;

    public Outcome Outcome => _entry.Outcome;

    /// <summary>The token that <see cref="Cancel"/> sets until this use ends.</summary>
    public CancellationToken Cancellation => _entry.Cancellation?.Token ?? default;

    public static nint Add(FusionWorkspace workspace, string? backendName)
    {
        lock (Gate)
        {
            Entries.Add(++_latest, new Entry(workspace, backendName));
            return _latest;
        }
    }

    public static HandleUse ToRead(nint handle) => new(handle, exclusive: false);

    public static HandleUse ToChange(nint handle) => new(handle, exclusive: true);

    /// <summary>For a new fusion: what the last one left is dropped.</summary>
    public static HandleUse ToReplace(nint handle)
    {
        HandleUse use = ToChange(handle);
        use.Outcome.Factors?.Dispose();
        use._entry.Outcome = new Outcome();
        return use;
    }

    public static void Remove(nint handle)
    {
        using HandleUse use = ToReplace(handle);
        lock (Gate)
        {
            Entries.Remove(handle);
        }

        use.Workspace.Dispose();
    }

    public static void Cancel(nint handle)
    {
        lock (Gate)
        {
            Find(handle).Cancellation?.Cancel();
        }
    }

    public void Dispose()
    {
        lock (Gate)
        {
            _entry.Cancellation?.Dispose();
            (_entry.Cancellation, _entry.Users) = (null, Math.Max(_entry.Users - 1, 0));
        }
    }

    private static Entry Find(nint handle) => Entries.GetValueOrDefault(handle)
        ?? throw new ArgumentException(handle == 0 ? "workspace is NULL." : "The workspace has been destroyed, or did not come from fuvar_create.");

    private sealed class Entry(FusionWorkspace workspace, string? backendName)
    {
        public FusionWorkspace Workspace { get; } = workspace;

        public string? BackendName { get; } = backendName;

        public Outcome Outcome { get; set; } = new();

        public CancellationTokenSource? Cancellation { get; set; }

        /// <summary>The calls that are reading, or <see cref="Exclusive"/>.</summary>
        public int Users { get; set; }
    }
}
