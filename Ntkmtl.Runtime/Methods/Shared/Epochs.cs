using Ntkmtl.Solvers;

namespace Ntkmtl.Methods;

/// <summary>What the methods that depend on <see cref="TaskWeighter.EndEpoch"/> have in common.</summary>
internal static class Epochs
{
    public const int DefaultPatience = 50_000;
    public const string Option = "max_epoch_steps",
        Help = "fail after this many steps without the EndEpoch call that the method needs";

    /// <summary>Says that the method waits for its first call, and fails once that is overdue.</summary>
    public static void AwaitFirst(TaskStep step, int patience, string call)
    {
        RequireWithin(step.Index, patience, call);
        step.AddNote(NoteKind.AwaitingEpochEnd, $"This method adapts only through {call}, which has not been called yet.");
    }

    /// <summary>Adds a step's losses to the running epoch.</summary>
    public static void Record(WeighterState state, TaskStep step, double[] losses, int patience)
    {
        RequireWithin(state.Vector("epoch.steps", 1)[0]++, patience, "EndEpoch()");
        if (state.Epochs == 0)
        {
            AwaitFirst(step, patience, "EndEpoch()");
        }

        double[] sums = state.Vector("epoch.sums", step.TaskCount), counts = state.Vector("epoch.counts", step.TaskCount);
        foreach (var (i, task) in step.Tasks.Index())
        {
            sums[task] += losses[i];
            counts[task]++;
        }
    }

    /// <summary>Starts a new epoch, and returns the mean loss of each task that had labels in the last one.</summary>
    public static (int Task, double Mean)[] Close(WeighterState state)
    {
        if (state.TaskCount == 0)
        {
            return [];
        }

        double[] sums = state.Vector("epoch.sums", state.TaskCount), counts = state.Vector("epoch.counts", state.TaskCount);
        double[] means = Vectors.Build(sums.Length, task => sums[task] / counts[task]);
        Array.Clear(sums);
        Array.Clear(counts);
        state.Vector("epoch.steps", 1)[0] = 0;
        return [.. means.Index().Where(entry => !double.IsNaN(entry.Item))];
    }

    private static void RequireWithin(double steps, int patience, string call)
    {
        if (steps >= patience)
        {
            throw new InvalidOperationException(
                $"This method needs {call} after each epoch, and {patience} steps have passed without it. " +
                $"Call it, or raise the option {Option} if an epoch is that long.");
        }
    }
}
