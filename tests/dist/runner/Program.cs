// Runs the tests of FuVar.Tests whose class's full name holds one of the arguments.
using System.Reflection;
using System.Runtime.InteropServices;
using Xunit.Abstractions;
using Xunit.Sdk;

using var framework = new XunitTestFramework(new NullMessageSink());
using ITestFrameworkDiscoverer discoverer = framework.GetDiscoverer(Reflector.Wrap(Assembly.Load("FuVar.Tests")));
using ITestFrameworkExecutor executor = framework.GetExecutor(new AssemblyName("FuVar.Tests"));
var sink = new Sink();
discoverer.Find(includeSourceInformation: false, sink, new Defaults());
ITestCase[] all = await sink.Discovered.Task;
if (args.FirstOrDefault(part => !all.Any(test => Matches(test, part))) is { } stale)
{
    Console.WriteLine($"No test class is named like {stale}.");
    return 2;
}

executor.RunTests(all.Where(test => args.Any(part => Matches(test, part))), sink, new Defaults());
ITestAssemblyFinished totals = await sink.Finished.Task;
int passed = totals.TestsRun - totals.TestsFailed - totals.TestsSkipped;
Console.WriteLine($"{RuntimeInformation.ProcessArchitecture}: {passed} passed, {totals.TestsFailed} failed, {totals.TestsSkipped} skipped");
return sink.SawFailure || passed == 0 ? 1 : 0;

static bool Matches(ITestCase test, string part) => test.TestMethod.TestClass.Class.Name.Contains(part, StringComparison.Ordinal);

internal sealed class Sink : Xunit.LongLivedMarshalByRefObject, IMessageSink
{
    private readonly List<ITestCase> _found = [];

    public TaskCompletionSource<ITestCase[]> Discovered { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public TaskCompletionSource<ITestAssemblyFinished> Finished { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public bool SawFailure { get; private set; }

    public bool OnMessage(IMessageSinkMessage message)
    {
        switch (message)
        {
            case ITestCaseDiscoveryMessage discovery:
                _found.Add(discovery.TestCase);
                break;
            case IDiscoveryCompleteMessage:
                Discovered.SetResult([.. _found]);
                break;
            case IFailureInformation failure:
                SawFailure = true;
                Console.WriteLine($"{(message as ITestMessage)?.Test.DisplayName}: {string.Join('\n', [.. failure.Messages, .. failure.StackTraces])}");
                break;
            case ITestAssemblyFinished finished:
                Finished.SetResult(finished);
                break;
        }

        return true;
    }
}

internal sealed class Defaults : ITestFrameworkDiscoveryOptions, ITestFrameworkExecutionOptions
{
    private readonly Dictionary<string, object?> _values = [];

    public TValue GetValue<TValue>(string name) => _values.GetValueOrDefault(name) is TValue value ? value : default!;

    public void SetValue<TValue>(string name, TValue value) => _values[name] = value;
}
