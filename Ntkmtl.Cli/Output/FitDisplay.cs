using Ntkmtl.Training;

namespace Ntkmtl.Cli.Output;

/// <summary>Shows how far a fit has come. Its networks report from several threads.</summary>
internal sealed class FitDisplay(Terminal terminal, TimeProvider clock, long started, TimeSpan limit)
{
    private static readonly TimeSpan LiveInterval = TimeSpan.FromSeconds(0.2), LogInterval = TimeSpan.FromSeconds(10);

    private readonly Lock turn = new();
    private long shown = clock.GetTimestamp();

    public void Note(Message message)
    {
        lock (turn)
        {
            terminal.Note(message.ToString(FlagNames.Of));
        }
    }

    public void Advance(double done)
    {
        lock (turn)
        {
            if (clock.GetElapsedTime(shown) >= (terminal.IsLive ? LiveInterval : LogInterval))
            {
                shown = clock.GetTimestamp();
                double seconds = clock.GetElapsedTime(started).TotalSeconds;
                terminal.Status($"{100 * done:0}% of these networks, after {seconds:0} s of at most {limit.TotalSeconds:0}");
            }
        }
    }
}
