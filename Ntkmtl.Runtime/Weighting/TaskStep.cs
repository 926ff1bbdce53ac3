using Ntkmtl.Differentiation;

namespace Ntkmtl;

/// <summary>
/// What a method may ask about one step. Derivatives are computed when asked for, so a method pays for what it uses. Lists,
/// rows and columns cover only the tasks that have labels in this batch, and everything is finite.
/// </summary>
public sealed partial class TaskStep
{
    private readonly TaskGraph graph;

    internal TaskStep(TaskGraph graph, long index)
    {
        this.graph = graph;
        Index = index;
        Losses = ToLabelledTasks(graph.Losses);
    }

    /// <summary>How many steps the method has completed before this one.</summary>
    public long Index { get; }

    /// <summary>The number of tasks in the model, with labels or not.</summary>
    public int TaskCount => graph.Names.Length;

    /// <summary>The numbers of the tasks that have labels. Index lasting state by these.</summary>
    public IReadOnlyList<int> Tasks => graph.Present;

    /// <summary>Their names.</summary>
    public IReadOnlyList<string> Names => field ??= Array.ConvertAll(graph.Present, task => graph.Names[task]);

    /// <summary>Their losses.</summary>
    public IReadOnlyList<double> Losses { get; }

    /// <summary>Whether the losses are float64 and not float32, which sets the range that weights must fit.</summary>
    public bool IsFloat64 => graph.IsFloat64;

    /// <summary>
    /// Whether the library will evaluate this batch again by itself, for <see cref="MethodTraits.ReplaysBatch"/>. With
    /// hand-written losses it cannot, and the caller must use <see cref="TaskWeighter.CompleteReplay"/>.
    /// </summary>
    public bool WillBeReplayed { get; internal init; }

    /// <summary>Adds to <see cref="StepReport.Notes"/>.</summary>
    public void AddNote(NoteKind kind, string text) => graph.AddNote(new StepNote(kind, text));

    /// <summary>Spreads values of the tasks that have labels over all tasks.</summary>
    public double[] ToAllTasks(IReadOnlyList<double> values, double absent = 0)
    {
        double[] all = new double[TaskCount];
        Array.Fill(all, absent);
        for (int i = 0; i < Tasks.Count; i++)
        {
            all[Tasks[i]] = values[i];
        }

        return all;
    }

    /// <summary>Picks the entries of the tasks that have labels from values for all tasks.</summary>
    public double[] ToLabelledTasks(IReadOnlyList<double> byTask) => Array.ConvertAll(graph.Present, task => byTask[task]);
}
