namespace Ntkmtl.Training;

/// <summary>The plain loss of one column, for the single-task baseline of a head that has a task for each.</summary>
/// <param name="taskOfColumn">Marks all other columns with <see cref="ModelOnData.NoTask"/>.</param>
internal sealed class OneColumnWeighter(IReadOnlyList<int> taskOfColumn) : TaskWeighter
{
    public override MethodNeeds Needs => MethodNeeds.None;

    protected override TaskWeights Weigh(TaskStep batch) =>
        TaskWeights.ForLosses([.. batch.Tasks.Select(column => taskOfColumn[column] == ModelOnData.NoTask ? 0.0 : 1.0)]);
}
