using System.Runtime.InteropServices;
using Ntkmtl.Binding;
using Ntkmtl.Losses;
using Ntkmtl.Numerics;
using Ntkmtl.Sharing;

namespace Ntkmtl.Differentiation;

/// <summary>
/// Runs a batch's heads, losses and objectives, each in the cheapest way that is exact for it, and numbers the tasks.
/// </summary>
internal sealed class HeadRunner
{
    private readonly BoundBatch batch;
    private readonly TrunkResults trunk;
    private readonly Func<bool> maySever;
    private readonly bool fusesTowers;

    /// <summary>By member and source, so that a head with several losses runs once.</summary>
    private readonly Dictionary<(string Member, HeadSource Source), Tensor[]> outputs = [];

    /// <summary>By the same key, what the branches that a head ran add to its losses.</summary>
    private readonly Dictionary<(string Member, HeadSource Source), Tensor[]> penalties = [];

    private readonly string[][] namesByHead;
    private readonly List<FusibleHead> fusible = [];
    private readonly List<(int Index, RanHead Ran)> withGraph = [];

    /// <param name="batch">The batch.</param>
    /// <param name="trunk">The trunk's results.</param>
    /// <param name="maySever">Asked after a head's run of the trunk: whether a plain head is known to stay within itself.</param>
    /// <param name="fusesTowers">Whether heads of several layers may be fused too.</param>
    public HeadRunner(BoundBatch batch, TrunkResults trunk, Func<bool> maySever, bool fusesTowers)
    {
        this.fusesTowers = fusesTowers;
        this.batch = batch;
        this.trunk = trunk;
        this.maySever = Array.Exists(batch.Heads, head => head.Options.ReadsOutputs) ? static () => false : maySever;
        namesByHead = Array.ConvertAll(batch.Heads, _ => Array.Empty<string>());

        // Objectives come last, since they may read any head's output.
        foreach (bool objectives in (ReadOnlySpan<bool>)[false, true])
        {
            for (int index = 0; index < batch.Heads.Length; index++)
            {
                if (objectives == batch.Heads[index].Objective is not null)
                {
                    Run(index, batch.Heads[index]);
                }
            }
        }

        Names = [.. namesByHead.SelectMany(names => names)];
        if (Names.Length == 0)
        {
            throw new InvalidOperationException(
                $"{batch.Split.Model.GetName()} has no tasks: its lists of heads are empty, or no head has a loss.");
        }

        Preferences = [.. namesByHead.SelectMany((names, i) => names.Select(_ => batch.Heads[i].Options.Preference))];
        int[][] tasks = NumberTasks();
        WithGraph = [.. withGraph.Select(entry => entry.Ran with { Tasks = tasks[entry.Index] })];
        var alike = fusible.GroupBy(entry => FusedLinear.Key(batch.Heads[entry.Index], entry.Tower, entry.Target));
        Fused = [.. alike.Select(group => Fuse([.. group], tasks))];
    }

    public string[] Names { get; }

    public double[] Preferences { get; }

    public RanHead[] WithGraph { get; }

    public LinearHeads[] Fused { get; }

    private int[][] NumberTasks()
    {
        int next = 0;
        return Array.ConvertAll(namesByHead, names => Array.ConvertAll(names, _ => next++));
    }

    private LinearHeads Fuse(FusibleHead[] heads, int[][] tasksByHead)
    {
        int[] tasks = [.. heads.SelectMany(head => tasksByHead[head.Index])];
        Tower[] towers = Array.ConvertAll(heads, head => head.Tower);
        Representation z = trunk.Representation(batch.Heads[heads[0].Index].Source);
        FusedLinear fused = FusedLinear.Run(towers, Array.ConvertAll(heads, head => head.Target), tasks.Length, z.Tensors[0]);
        return new LinearHeads(tasks, fused, z);
    }

    private void Run(int index, HeadBinding head)
    {
        // The trunk runs first, so that its errors are not laid at the head's door.
        Tensor[] read = head.Objective is null ? trunk.Read(head.Source) : [];
        try
        {
            if (head.Objective is not null)
            {
                RunObjective(index, head);
            }
            else if (head.Options.OutputOnly)
            {
                Output(head, MarkedInput(head));
            }
            else
            {
                RunTask(index, head, batch.TargetOf(head));
            }
        }
        catch (ExternalException error)
        {
            throw new InvalidOperationException($"{DescribeFailure(head, read)}: {error.Message.Split('\n')[0]}", error);
        }
    }

    private void RunTask(int index, HeadBinding head, HeadTarget target)
    {
        Representation read = trunk.Representation(head.Source);
        bool canSever = maySever() && !target.RequiresGradient;
        if (canSever && read.Tensors is [var z] && TowerOf(head) is { } tower && FusedLinear.Fits(tower.First, z))
        {
            namesByHead[index] = head.TaskNames([z.size(0), tower.Outputs]);
            fusible.Add(new FusibleHead(index, tower.WithMasks(z), target));
            return;
        }

        bool sever = canSever && head.IsPlain && !HasSeveralLosses(head);
        HeadInput? input = sever ? HeadInput.Severed(read) : MarkedInput(head);
        Tensor[] output = Output(head, input);
        namesByHead[index] = head.TaskNames(output[0].shape);
        TaskLosses losses = HeadLoss.Evaluate(target, namesByHead[index], output);
        losses = penalties[(head.Member, head.Source)].Aggregate(losses, (sum, penalty) => sum.Plus(penalty, head.Name));
        withGraph.Add((index, new RanHead(head, losses, input, sever) { HasConstantTarget = !target.RequiresGradient }));
    }

    /// <summary>A hook or a loss method could do anything, so those heads go through autograd.</summary>
    private Tower? TowerOf(HeadBinding head)
    {
        if (head.Linear is { } linear)
        {
            return head.Options.HasLossMethod || Hooks.AnyOn(linear) ? null : Tower.Of(linear);
        }

        // The columns of one tower share its hidden layer, and its several losses one dropout mask.
        bool isOneTask = !head.Options.TaskPerColumn && !HasSeveralLosses(head);
        return fusesTowers && isOneTask && head.IsPlain ? Tower.TryRead(head.Module!) : null;
    }

    private void RunObjective(int index, HeadBinding objective)
    {
        IReadOnlyList<IReadOnlyList<Tensor>> read = objective.Options.ReadsOutputs ? OutputsByDeclaration() : [];
        Tensor loss = objective.Objective!(read, batch.ArgumentsOf(objective));
        namesByHead[index] = [objective.Name];
        TaskLosses losses = GivenLoss.OfObjective(loss, objective.Name);
        withGraph.Add((index, new RanHead(objective, losses, trunk.InputOfObjectives(), IsSevered: false)));
    }

    /// <summary>Marks would hide from a head that one tensor of the trunk's result was computed from another.</summary>
    private HeadInput? MarkedInput(HeadBinding head)
    {
        bool needsOriginals = head.Options.TakesDerivatives || trunk.Representation(head.Source).Tensors.Length == 0;
        return needsOriginals ? null : trunk.Marked(head.Source);
    }

    private bool HasSeveralLosses(HeadBinding head) =>
        head.Options.Name is not null && batch.Heads.Count(other => other.Member == head.Member) > 1;

    private Tensor[] Output(HeadBinding head, HeadInput? input)
    {
        if (!outputs.TryGetValue((head.Member, head.Source), out Tensor[]? output))
        {
            Tensor[] read = input?.Read ?? trunk.Read(head.Source);
            var guard = new InPlaceGuard(head.Name, read);
            using var gathered = new Penalties();

            // The head gets wrappers of its own, since a hook or a Sequential may dispose what it is given.
            output = head.Run(Array.ConvertAll(read, tensor => tensor.alias()));
            outputs[(head.Member, head.Source)] = output = Array.ConvertAll(output, AutocastSwitch.Widen);
            penalties[(head.Member, head.Source)] = gathered.Take();
            guard.Verify();
        }

        return output;
    }

    private IReadOnlyList<Tensor>[] OutputsByDeclaration()
    {
        ILookup<int, HeadBinding> heads = batch.Heads.Where(head => head.Objective is null).ToLookup(head => head.Declaration);
        IReadOnlyList<Tensor> Of(int declaration) =>
            [.. heads[declaration].SelectMany(head => outputs[(head.Member, head.Source)])];
        return [.. Enumerable.Range(0, batch.HeadDeclarations).Select(Of)];
    }

    private static string DescribeFailure(HeadBinding head, Tensor[] read)
    {
        if (head.Objective is not null)
        {
            return $"Objective '{head.Name}' failed";
        }

        string shapes = string.Join(", ", read.Select(z => Shapes.Text(z.shape)));
        return $"Head '{head.Name}' failed on the representation {shapes}";
    }

    private sealed record FusibleHead(int Index, Tower Tower, HeadTarget Target);
}
