using System.Runtime.CompilerServices;

namespace FuVar.Testing;

/// <summary>In every test, and in the commands that tests start, stale arena memory reads as NaN and the stated memory needs are enforced.</summary>
internal static class CheckedArenas
{
    [ModuleInitializer]
    internal static void SwitchOn() => Environment.SetEnvironmentVariable("FUVAR_CHECK_ARENAS", "1");
}
