using Ntkmtl.Binding;

namespace Ntkmtl.Onnx.Tracing;

/// <summary>The outputs that the user keeps. A name may be that of a task, of a member or of an output.</summary>
/// <param name="model">The model.</param>
/// <param name="wanted">The names, or null for everything.</param>
internal sealed class TaskChoice(BoundModel model, IReadOnlyCollection<string>? wanted)
{
    private IEnumerable<HeadBinding> Heads => model.Batch.Heads.Where(head => head.Objective is null);

    /// <summary>The property of <c>Outputs</c>, with the index or key of an element.</summary>
    public string OutputName(HeadBinding head) => model.Properties[head.Declaration] + head.Member[head.Options.Member.Length..];

    public bool Keeps(HeadBinding head) =>
        head.Objective is null && (KeepsWhole(head) || wanted!.Any(name => MayBeColumn(head, name)));

    /// <summary>The places of the columns that are kept, or null if the whole head is.</summary>
    public long[]? Columns(HeadBinding head, string[] tasks) =>
        KeepsWhole(head) ? null : [.. tasks.Index().Where(task => wanted!.Contains(task.Item)).Select(task => task.Index)];

    /// <summary>Checks the names, as far as that is possible before a head has shown its columns.</summary>
    public void Check()
    {
        if (wanted is { Count: 0 })
        {
            throw new ArgumentException("The list of tasks to keep is empty. Leave it out to keep all.");
        }

        if (!Heads.Any())
        {
            throw new Refusal("it has no head, and so no output.");
        }

        RefuseUnknown(name => Heads.Any(head => MayBeColumn(head, name)));
    }

    /// <summary>Refuses a name that is neither a head's nor a column's.</summary>
    public void RefuseUnknown(Func<string, bool> isColumn)
    {
        if (wanted?.FirstOrDefault(name => !Heads.SelectMany(Names).Contains(name) && !isColumn(name)) is { } unknown)
        {
            IEnumerable<string> tasks = Heads.SelectMany(head => NamedColumns(head) ?? [head.Name]);
            throw new ArgumentException($"No head has the task or output '{unknown}'. The tasks are {string.Join(", ", tasks)}.");
        }
    }

    private static IReadOnlyList<string>? NamedColumns(HeadBinding head) =>
        head.Options.TaskPerColumn ? head.Options.TaskNames : null;

    private static bool MayBeColumn(HeadBinding head, string name) =>
        head.Options.TaskPerColumn
        && (NamedColumns(head)?.Contains(name) ?? name.StartsWith(head.Name + "[", StringComparison.Ordinal));

    private bool KeepsWhole(HeadBinding head) => wanted is null || Names(head).Any(wanted.Contains);

    private string[] Names(HeadBinding head) =>
        [head.Name, head.Member, head.Options.Member, model.Properties[head.Declaration], OutputName(head)];
}
