using Microsoft.Extensions.Logging;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Training.OwnModels;

/// <summary>Tells a user's progress, logger and callback about runs that follow one another.</summary>
/// <param name="options">Who listens.</param>
/// <param name="speaks">False on all ranks but the first, where only the callback runs.</param>
/// <param name="suffix">Tells runs apart that differ only in their learning rate.</param>
internal sealed partial class RunListener(FitOptions options, bool speaks, string suffix = "") : IRunObserver
{
    public string Run { get; private set; } = "";

    private ILogger? Logger => speaks ? options.Logger : null;

    public RunContext ListenTo(RunContext context) => context with { Observer = this, EpochEnded = EndEpoch };

    public void Plan(int runs)
    {
    }

    public void Begin(string label, double done) => Run = label + suffix;

    public void Advance(int epoch, int epochs, double done)
    {
        if (speaks)
        {
            options.Progress?.Report(new FitProgress(Run, epoch, done));
        }
    }

    public void End(RunRecord? run)
    {
        foreach (string note in run?.Notes ?? [])
        {
            Note($"{Run}: {note}");
        }
    }

    public void Note(string text)
    {
        if (Logger is { } logger)
        {
            Log(logger, text.StartsWith("warning:", StringComparison.Ordinal) ? LogLevel.Warning : LogLevel.Information, text);
        }
    }

    [LoggerMessage(Message = "{Text}")]
    private static partial void Log(ILogger logger, LogLevel level, string text);

    private void EndEpoch(RunRecord run)
    {
        var epoch = new EpochResult(Run, run.Spec, run.History[^1]);
        Note(epoch.ToString());
        options.OnEpoch?.Invoke(epoch);
    }
}
