using Ntkmtl.Training;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Tests;

internal sealed class StopAfterOneStep : CancellationTokenSource, IRunObserver
{
    public void Advance(int epoch, int epochs, double done) => Cancel();

    public void Plan(int runs) { }

    public void Begin(string label, double done) { }

    public void End(RunRecord? run) { }

    public void Note(string text) { }
}
