using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Tests;

public sealed class EpochTallyTests
{
    [Fact]
    public void Only_the_reminder_to_end_epochs_is_dropped_from_a_steps_notes()
    {
        using var scope = NewDisposeScope();
        using var weighter = new Talkative();
        var shared = nn.Parameter(ones(2));
        var tally = EpochTally.Empty(tasks: 2);

        tally.Add(weighter.Backward([shared.sum(), shared.square().sum()], [shared]), [0, 1]);

        Assert.Equal(["The solver fell back.", "EndEpoch is a word in this note."], tally.Notes.Keys);
    }

    private sealed class Talkative : TaskWeighter
    {
        protected override TaskWeights Weigh(TaskStep batch)
        {
            batch.AddNote(NoteKind.AwaitingEpochEnd, "Call EndEpoch.");
            batch.AddNote(NoteKind.SolverFallback, "The solver fell back.");
            batch.AddNote(NoteKind.Other, "EndEpoch is a word in this note.");
            return TaskWeights.ForLosses([1, 1]);
        }
    }
}
