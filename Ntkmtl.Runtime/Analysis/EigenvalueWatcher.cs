using Ntkmtl.Differentiation;

namespace Ntkmtl.Analysis;

/// <summary>
/// Measures the eigenvalues that the NTK methods balance, whatever method trains the model: for each task, the largest
/// eigenvalue of the kernel of its loss gradients on the shared parameters. It has no state, and changes none of the model's.
/// </summary>
public sealed class EigenvalueWatcher
{
    /// <summary>
    /// A pass through the trunk costs about two thirds of a plain step, so this keeps watching near 3% of a run.
    /// </summary>
    private const int StepsPerPass = 20;

    /// <summary>The steps from one measurement to the next. By default it is 20·(tasks·parts + 1), as their cost grows.</summary>
    public int? Interval
    {
        get;
        init => field = value is null or > 0 ? value
            : throw new ArgumentOutOfRangeException(nameof(Interval), value, "The interval is at least one step.");
    }

    /// <summary>
    /// The paper's n: how many parts the batch is cut into. With 1, the eigenvalue is the squared gradient norm.
    /// </summary>
    public int Parts
    {
        get;
        init => field = value > 0
            ? value : throw new ArgumentOutOfRangeException(nameof(Parts), value, "There is at least one part.");
    } = 1;

    /// <summary>Whether to measure at a step, counted from 0, of a model with this many tasks.</summary>
    public bool IsDue(long step, int tasks) => step % (Interval ?? (StepsPerPass * (((long)tasks * Parts) + 1))) == 0;

    /// <summary>
    /// Each task's eigenvalue on a batch with targets, in task order. It is NaN for a task without labels there.
    /// </summary>
    public IReadOnlyList<double> Measure(TaskBatch batch) => Undisturbed.Run(batch, () =>
    {
        using var graph = ModelGraph.Run(batch, new StepNeeds(HeadGraphs: false, PassesPerTask: Parts));
        double[] eigenvalues = Array.ConvertAll(graph.Names, _ => double.NaN);
        foreach (var (task, eigenvalue) in graph.Present.Zip(graph.Trunk.Eigenvalues(graph, Parts, (_, _) => 0).Eigenvalues))
        {
            eigenvalues[task] = eigenvalue;
        }

        return eigenvalues;
    });
}
