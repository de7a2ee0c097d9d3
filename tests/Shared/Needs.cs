namespace FuVar.Testing;

/// <summary>What a test cannot run without. It skips where that is absent, but fails with CI=true, so that CI cannot pass by skipping.</summary>
internal static class Needs
{
    public static void Present(bool isPresent, string absence)
    {
        if (!isPresent)
        {
            throw Absent(absence);
        }
    }

    public static Exception Absent(string absence) => string.Equals(Environment.GetEnvironmentVariable("CI"), "true", StringComparison.OrdinalIgnoreCase)
        ? new InvalidOperationException($"{absence} With CI=true no test may skip for want of it.")
        : new SkipException(absence);
}
