using Ntkmtl.Training.Runs;
using static TorchSharp.torch;
using static TorchSharp.torch.optim.lr_scheduler;

namespace Ntkmtl.Training;

/// <summary>Turns the gradients of one or more batches into a step of the optimiser, at the schedule's rate.</summary>
internal sealed class Updater(nn.Module module, optim.Optimizer optimizer, TrainingSettings settings) : IDisposable
{
    private int batches, scheduled;

    public optim.Optimizer Optimizer => optimizer;

    public LRScheduler? Scheduler { get; init; }

    public bool SchedulesEachUpdate { get; init; }

    /// <summary>Whether the optimiser's rates are its own or its scheduler's, and not the settings'.</summary>
    public bool KeepsOwnRates { get; init; }

    /// <summary>Whether gradients wait for their step. No checkpoint holds them.</summary>
    public bool IsPending => batches > 0;

    private int BatchesPerUpdate => settings.BatchesPerUpdate ?? 1;

    /// <summary>Sets the rate for the run's next step, and returns it.</summary>
    public double SetRate(RunRecord run)
    {
        if (!KeepsOwnRates)
        {
            optimizer.ParamGroups.Single().LearningRate = run.ScheduledRate;
        }

        // A scheduler saves no state, so after a resume it is led through the run's past again.
        int Updates(int steps) => (steps + BatchesPerUpdate - 1) / BatchesPerUpdate;
        int ofEpochs = SchedulesEachUpdate ? run.History.Sum(epoch => Updates(epoch.Steps)) : run.History.Count;
        AdvanceTo(ofEpochs, run);
        double rate = optimizer.ParamGroups.First().LearningRate;
        AdvanceTo(ofEpochs + (SchedulesEachUpdate ? Updates(run.Current.Steps) : 0), run);
        return rate;
    }

    public StepReport Add(Func<StepReport> backward)
    {
        if (!IsPending)
        {
            // The module's zero_grad leaves null where the optimiser's leaves zeros, and null is what a resumed run starts with.
            module.zero_grad();
        }

        StepReport report = backward();
        if (++batches == BatchesPerUpdate)
        {
            Flush();
        }

        return report;
    }

    /// <summary>Steps with the mean of the gradients that wait, if there are any.</summary>
    public void Flush()
    {
        if (!IsPending)
        {
            return;
        }

        using var scope = NewDisposeScope();
        if (batches > 1)
        {
            using var noGradients = no_grad();
            Array.ForEach(Trainable(), parameter => parameter.grad?.div_(batches));
        }

        if (settings.MaxGradientNorm is { } largest)
        {
            nn.utils.clip_grad_norm_(Trainable(), largest);
        }

        optimizer.step();
        batches = 0;
        if (SchedulesEachUpdate)
        {
            Scheduler?.step();
            scheduled++;
        }
    }

    public void Dispose() => optimizer.Dispose();

    private TorchSharp.Modules.Parameter[] Trainable() => Binding.ModelSplit.Trainable(module.parameters());

    private void AdvanceTo(int position, RunRecord run)
    {
        for (; scheduled < position; scheduled++)
        {
            if (Scheduler is impl.ReduceLROnPlateau)
            {
                // The score is a logarithm, and the scheduler's relative threshold needs a positive number.
                Scheduler.step(Math.Exp(run.History[scheduled].Score));
            }
            else
            {
                Scheduler?.step();
            }
        }
    }
}
