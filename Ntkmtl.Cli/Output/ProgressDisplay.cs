using Ntkmtl.Training;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Output;

/// <summary>Progress with the time left: one line that is redrawn on a terminal, and a line now and then in a log.</summary>
internal sealed class ProgressDisplay(Terminal terminal, TimeProvider clock) : IRunObserver
{
    private static readonly TimeSpan LiveInterval = TimeSpan.FromSeconds(0.2), LogInterval = TimeSpan.FromSeconds(10);

    private long started, shown;
    private int runs = 1, ended;
    private string label = "";

    // In runs. What an earlier command did must not count towards this one's speed.
    private double doneBefore, doneOfRun, doneHere;

    public void Plan(int runs) => this.runs = runs;

    public void Begin(string label, double done)
    {
        this.label = runs > 1 ? $"[{ended + 1}/{runs}] {label}" : label;
        doneBefore = doneOfRun = done;
        if (doneHere == 0)
        {
            started = shown = clock.GetTimestamp();
        }
    }

    public void Advance(int epoch, int epochs, double done)
    {
        doneHere += done - doneOfRun;
        doneOfRun = done;
        if (clock.GetElapsedTime(shown) >= (terminal.IsLive ? LiveInterval : LogInterval))
        {
            shown = clock.GetTimestamp();
            terminal.Status($"{label}: epoch {epoch}/{epochs}{TimeLeft(runs - ended - done)}");
        }
    }

    public void End(RunRecord? run)
    {
        ended++;
        shown = clock.GetTimestamp();
        terminal.Note(run is null ? $"{label}: diverged"
            : doneBefore == 1 ? $"{label}: finished earlier"
            : $"{label}: kept epoch {run.BestEpoch} of {run.History.Count}, {run.Seconds:0.0} s{TimeLeft(runs - ended)}");
    }

    public void Note(string text) => terminal.Note(text);

    private string TimeLeft(double runsLeft)
    {
        if (runsLeft <= 0 || doneHere <= 0)
        {
            return "";
        }

        double seconds = Math.Ceiling(clock.GetElapsedTime(started).TotalSeconds * runsLeft / doneHere);
        return seconds < 100 ? $", about {seconds} s left"
            : seconds < 6000 ? $", about {seconds / 60:0} min left"
            : $", about {seconds / 3600:0.0} h left";
    }
}
