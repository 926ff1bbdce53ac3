using Ntkmtl.Cli.Output;

namespace Ntkmtl.Cli.Tests.Commands;

public sealed class ProgressTests
{
    [Fact]
    public void A_log_gets_few_whole_lines_and_a_resumed_runs_head_start_is_not_taken_for_speed()
    {
        string log = Show(errorWidth: null);

        Assert.Equal(
            "[1/2] ls: epoch 3/4, about 86 s left\n[1/2] ls: epoch 4/4, about 76 s left\n", log.ReplaceLineEndings("\n"));
    }

    [Fact]
    public void A_terminal_gets_one_line_that_fits_and_is_redrawn()
    {
        string[] drawn = Show(errorWidth: 30).Split('\r')[1..];

        Assert.Equal(25, drawn.Length);
        Assert.All(drawn, line => Assert.True(line.Length < 30 && !line.Contains('\n')));
    }

    private static string Show(int? errorWidth)
    {
        using var error = new StringWriter();
        var clock = new Clock();
        var display = new ProgressDisplay(new Terminal(TextWriter.Null, error, errorWidth: errorWidth), clock);
        display.Plan(2);
        display.Begin("ls", 0.5);
        for (clock.Seconds = 1; clock.Seconds <= 25; clock.Seconds++)
        {
            double done = 0.5 + (clock.Seconds / 64.0);
            display.Advance((int)Math.Ceiling(4 * done), 4, done);
        }

        return error.ToString();
    }

    private sealed class Clock : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
