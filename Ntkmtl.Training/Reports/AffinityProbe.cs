using Ntkmtl.Analysis;
using Ntkmtl.Binding;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Training.Reports;

/// <summary>Measures a trained model's task affinity on training rows, at a cost that stays small beside the run's.</summary>
internal static class AffinityProbe
{
    private const int MostTasks = 100, MostRows = 64, FewestOutputs = 4;

    /// <summary>A table's network has a closed form. Any other takes a backward pass for each output.</summary>
    private const int OutputsInClosedForm = 2048, OutputsByAutograd = 192;

    private const double ShareOfRun = 0.1;

    public static AffinityReport Measure(NetworkProblem problem, ModelOnData model, RunRecord run, string method)
    {
        int[] tasks = [.. Enumerable.Range(0, problem.Tasks.Count)];
        if (tasks.Length > MostTasks)
        {
            return Without($"The map is drawn for at most {MostTasks} tasks.");
        }

        // Four images already have thousands of outputs, and every pass goes through all rows.
        int trainingRows = problem.Count(Split.Training);
        TaskBatch Load(int rows) => model.Probe(rows, run.Spec.Settings.Seed);
        HeadBinding[] heads = Load(1).Bound.Heads;
        if (!heads.All(head => head.HasLabels))
        {
            return Without("It compares the tasks' outputs, and an objective has none.");
        }

        int allOutputs = problem.HasDenseTrunk ? OutputsInClosedForm : OutputsByAutograd;
        int outputs = Math.Max(FewestOutputs, allOutputs / tasks.Length);
        bool predictsImages = heads.All(head => head.Target!.ndim > 2);
        int wantedRows = predictsImages ? FewestOutputs : Math.Min(MostRows, outputs);
        int rows = Math.Min(model.ProbeRows ?? trainingRows, wantedRows);
        if (RunWatch.IsCostlyToProbe(problem, model))
        {
            double trained = (double)trainingRows * run.History.Count;
            while (outputs >= FewestOutputs && (double)tasks.Length * outputs * rows > ShareOfRun * trained)
            {
                outputs /= 2;
                rows = Math.Min(rows, outputs);
            }
        }

        if (outputs < FewestOutputs)
        {
            return Without(
                "It is left out, because for a network of this size it would add more than a tenth to so short a run.");
        }

        try
        {
            TaskAffinity affinity = ExtendedNtk.Compute(Load(rows), new() { OutputsPerTask = outputs }).Affinity();
            int[] declared = [.. model.DeclarationOrder];
            int[] entry = Array.ConvertAll(tasks, task => Array.IndexOf(declared, task));
            return new AffinityReport(
                $"Measured on the first model of {method}: {rows} training rows, at most {outputs} outputs a task.",
                Array.ConvertAll(entry, first => Array.ConvertAll(entry, second => affinity[first, second])),
                [.. affinity.Groups().Select(group => group.Select(place => declared[place]).Order().ToArray())
                    .OrderBy(group => group[0])]);
        }
        catch (Exception error) when (error is InsufficientMemoryException or ArithmeticException or NotSupportedException)
        {
            return Without($"It could not be measured. {error.Message}");
        }
    }

    private static AffinityReport Without(string reason) => new(reason, [], []);
}
