namespace Ntkmtl.Sharing;

/// <summary>
/// A column of blocks for each task, with a gate for each column after every stage, as in cross-stitch and LTB. Its result is the
/// last stage's outputs. Only one task reaches each gate after that stage, so those are in the branches.
/// </summary>
internal sealed class ColumnSharing : TaskSharing
{
    private readonly ModuleList<ModuleList<nn.Module<Tensor, Tensor>>> stages;
    private readonly ModuleList<ModuleList<Gate>> gates;
    private readonly Func<int, Gate> gateOfColumn;

    public ColumnSharing(
        string name, int tasks, IReadOnlyList<Func<nn.Module<Tensor, Tensor>>> stages, Func<int, Gate> gateOfColumn)
        : base(name, tasks)
    {
        ArgumentNullException.ThrowIfNull(stages);
        if (stages.Count == 0)
        {
            throw new ArgumentException($"{name} needs at least one stage.", nameof(stages));
        }

        this.gateOfColumn = gateOfColumn;
        this.stages = nn.ModuleList([.. stages.Select(block => Blocks.Make(block, tasks))]);
        ModuleList<Gate> GatesOfStage() => nn.ModuleList([.. Enumerable.Range(0, tasks).Select(gateOfColumn)]);
        gates = nn.ModuleList([.. stages.Skip(1).Select(_ => GatesOfStage())]);
        RegisterComponents();
    }

    internal override T[] Share<T>(IFlow<T> flow, T input)
    {
        T[] columns = flow.Run(stages[0], input);
        foreach (var (blocks, gatesBelow) in stages.Skip(1).Zip(gates))
        {
            T[] below = columns;
            columns = [.. blocks.Select((block, i) => flow.Through(block, flow.Blend(gatesBelow[i], below[i], below)))];
        }

        return columns;
    }

    private protected override TaskBranch CreateBranch(int task, nn.Module<Tensor, Tensor> tower) =>
        new(sharedCount: Tasks, start: task, [new Junction(gateOfColumn(task), Enumerable.Range(0, Tasks))], tower);
}
