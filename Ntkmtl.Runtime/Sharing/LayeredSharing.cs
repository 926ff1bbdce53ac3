using LevelDesign =
    (int Inputs, System.Func<TorchSharp.torch.nn.Module<TorchSharp.torch.Tensor, TorchSharp.torch.Tensor>> Expert);

namespace Ntkmtl.Sharing;

/// <summary>
/// PLE. Every task reaches all experts below the top level, through the shared stream. Only one task reaches its own top experts
/// and its gates of the top two levels, so those are in its branch.
/// </summary>
/// <remarks>
/// Its result is the top level's shared experts; and of the level below, the shared experts, each task's own, and the streams
/// that the tasks bring to that level.
/// </remarks>
internal sealed class LayeredSharing : TaskSharing
{
    private readonly ModuleList<ExtractionLevel> levels;
    private readonly ModuleList<nn.Module<Tensor, Tensor>> experts;
    private readonly LevelDesign[] designs;
    private readonly int ownExperts;

    public LayeredSharing(string name, int tasks, IReadOnlyList<LevelDesign> designs, int sharedExperts, int ownExperts)
        : base(name, tasks)
    {
        this.designs = [.. designs];
        this.ownExperts = ownExperts;
        int lower = designs.Count - 1;
        ExtractionLevel Level(LevelDesign design, int index) =>
            new(design.Inputs, design.Expert, tasks, sharedExperts, ownExperts, hasTaskGates: index < lower - 1);
        levels = nn.ModuleList([.. designs.Take(lower).Select(Level)]);
        experts = Blocks.Make(designs[^1].Expert, sharedExperts);
        RegisterComponents();
    }

    internal override T[] Share<T>(IFlow<T> flow, T input)
    {
        T common = input;
        T[] streams = [.. Enumerable.Repeat(input, Tasks)];
        T[] outputs = [];
        foreach (ExtractionLevel level in levels)
        {
            (common, streams, outputs) = level.Run(flow, common, streams);
        }

        return [.. flow.Run(experts, common), .. outputs, .. streams];
    }

    private protected override TaskBranch CreateBranch(int task, nn.Module<Tensor, Tensor> tower)
    {
        int shared = experts.Count;
        int firstOwn = 2 * shared;
        int firstStream = firstOwn + (Tasks * ownExperts);
        Gate GateOf(LevelDesign design) => new SoftmaxGate(design.Inputs, shared + ownExperts);

        IEnumerable<int> ownBelow = Enumerable.Range(firstOwn + (task * ownExperts), ownExperts);
        var lower = new Junction(GateOf(designs[^2]), [.. Enumerable.Range(shared, shared), .. ownBelow]);
        var top = new Junction(GateOf(designs[^1]), Enumerable.Range(0, shared), Blocks.Make(designs[^1].Expert, ownExperts));
        return new TaskBranch(sharedCount: firstStream + Tasks, start: firstStream + task, [lower, top], tower);
    }
}
