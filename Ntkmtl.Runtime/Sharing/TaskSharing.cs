using Ntkmtl.Sharing;
using Block = TorchSharp.torch.nn.Module<TorchSharp.torch.Tensor, TorchSharp.torch.Tensor>;

namespace Ntkmtl;

/// <summary>
/// A trunk of your own blocks that learns how much each task takes from each. It holds the parameters that every task reaches.
/// Those that only one task reaches are in that task's head, which <see cref="Branch"/> makes.
/// </summary>
/// <remarks>
/// Each function for a block must make a new one whenever it is called. The tensors that the trunk returns are for its branches,
/// and their number and order may change between releases.
/// </remarks>
public abstract class TaskSharing : nn.Module<Tensor, Tensor[]>
{
    private int branches;

    private protected TaskSharing(string name, int tasks)
        : base(name)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(tasks);
        Tasks = tasks;
    }

    private protected int Tasks { get; }

    /// <summary>The multi-gate mixture of experts (Ma et al., 2018). Each task blends the same experts, row by row.</summary>
    /// <param name="tasks">The number of branches.</param>
    /// <param name="inputs">The numbers in one row of the input, which the gates read.</param>
    /// <param name="createExpert">Makes an expert.</param>
    /// <param name="expertCount">How many experts there are.</param>
    public static TaskSharing Mmoe(int tasks, int inputs, Func<Block> createExpert, int expertCount = 4)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(inputs);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(expertCount);
        Gate CreateGate() => new SoftmaxGate(inputs, expertCount);
        return new ExpertSharing(nameof(Mmoe), tasks, createExpert, expertCount, ownExperts: 0, CreateGate);
    }

    /// <summary>Customised gate control (Tang et al., 2020). Each task blends the shared experts with some of its own.</summary>
    /// <param name="tasks">The number of branches.</param>
    /// <param name="inputs">The numbers in one row of the input, which the gates read.</param>
    /// <param name="createExpert">Makes an expert.</param>
    /// <param name="sharedExperts">How many experts all tasks share.</param>
    /// <param name="ownExperts">How many each task has to itself.</param>
    public static TaskSharing Cgc(int tasks, int inputs, Func<Block> createExpert, int sharedExperts = 2, int ownExperts = 1)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(inputs);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(sharedExperts);
        ArgumentOutOfRangeException.ThrowIfNegative(ownExperts);
        Gate CreateGate() => new SoftmaxGate(inputs, sharedExperts + ownExperts);
        return new ExpertSharing(nameof(Cgc), tasks, createExpert, sharedExperts, ownExperts, CreateGate);
    }

    /// <summary>
    /// Progressive layered extraction (Tang et al., 2020): levels of <see cref="Cgc"/>. The shared experts of each level read a
    /// blend of all experts of the level below.
    /// </summary>
    /// <param name="tasks">The number of branches.</param>
    /// <param name="levels">For each of two or more levels, the numbers in a row of its input, and what makes an expert.</param>
    /// <param name="sharedExperts">How many shared experts a level has.</param>
    /// <param name="ownExperts">How many it has for each task, at least one.</param>
    public static TaskSharing Ple(
        int tasks, IReadOnlyList<(int Inputs, Func<Block> CreateExpert)> levels, int sharedExperts = 2, int ownExperts = 1)
    {
        ArgumentNullException.ThrowIfNull(levels);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(sharedExperts);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(ownExperts);
        if (levels.Count < 2 || levels.Any(level => level.Inputs < 1))
        {
            throw new ArgumentException("PLE needs two or more levels, each with inputs. One level is Cgc.", nameof(levels));
        }

        return new LayeredSharing(nameof(Ple), tasks, levels, sharedExperts, ownExperts);
    }

    /// <summary>
    /// DSelect-k (Hazimeh et al., 2021): a mixture of experts whose gates learn to pick a few of them for each row.
    /// <c>Backward</c> adds each gate's <see cref="TaskBranch.Penalty"/> to its task's loss.
    /// </summary>
    /// <param name="tasks">The number of branches.</param>
    /// <param name="inputs">The numbers in one row of the input, which the gates read.</param>
    /// <param name="createExpert">Makes an expert.</param>
    /// <param name="expertCount">How many experts there are, at least two.</param>
    /// <param name="selectors">The k: how many experts a settled gate picks at most.</param>
    /// <param name="gamma">The width of the smooth step. A smaller one settles sooner.</param>
    /// <param name="entropyWeight">The factor on the selectors' entropy in the penalty.</param>
    public static TaskSharing DSelectK(
        int tasks,
        int inputs,
        Func<Block> createExpert,
        int expertCount = 4,
        int selectors = 2,
        double gamma = 1,
        double entropyWeight = 1e-6)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(inputs);
        ArgumentOutOfRangeException.ThrowIfLessThan(expertCount, 2);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(selectors);
        RequireFinite(gamma, gamma > 0, nameof(gamma), "above 0");
        RequireFinite(entropyWeight, entropyWeight >= 0, nameof(entropyWeight), "0 or more");
        Gate CreateGate() => new SelectorGate(inputs, expertCount, selectors, gamma, entropyWeight);
        return new ExpertSharing(nameof(DSelectK), tasks, createExpert, expertCount, ownExperts: 0, CreateGate);
    }

    /// <summary>
    /// A cross-stitch network (Misra et al., 2016). Each task has a column of blocks, and after every stage each column takes a
    /// learned sum of all columns. It starts with 0.9 of its own.
    /// </summary>
    /// <param name="tasks">The number of columns and of branches.</param>
    /// <param name="stages">For each stage, what makes one column's block.</param>
    public static TaskSharing CrossStitch(int tasks, IReadOnlyList<Func<Block>> stages) =>
        new ColumnSharing(nameof(CrossStitch), tasks, stages, column => new StitchGate(tasks, column));

    /// <summary>
    /// Learning to branch (Guo, Lee and Ulbricht, 2020). Each block and each head learns which block of the stage below to read.
    /// It draws one in training mode, and takes the likeliest in evaluation mode.
    /// </summary>
    /// <param name="tasks">The number of blocks in a stage, and of branches.</param>
    /// <param name="stages">For each stage, what makes one of its blocks.</param>
    /// <param name="temperature">The Gumbel-softmax's temperature at the start.</param>
    /// <param name="coolingSteps">After t training passes, the temperature is divided by √(1 + t / coolingSteps).</param>
    public static TaskSharing Ltb(int tasks, IReadOnlyList<Func<Block>> stages, double temperature = 1.5, int coolingSteps = 100)
    {
        RequireFinite(temperature, temperature > 0, nameof(temperature), "above 0");
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(coolingSteps);
        return new ColumnSharing(nameof(Ltb), tasks, stages, column => new ParentGate(tasks, column, temperature, coolingSteps));
    }

    /// <summary>Makes the next task's head: its gate, any experts of its own, and the tower. Call it for each task.</summary>
    /// <param name="tower">Turns the task's blend into its output.</param>
    public TaskBranch Branch(Block tower)
    {
        ArgumentNullException.ThrowIfNull(tower);
        if (branches == Tasks)
        {
            throw new InvalidOperationException($"{GetName()} was made for {Tasks} tasks, and has a branch for each already.");
        }

        return CreateBranch(branches++, tower);
    }

    /// <summary>Computes all that the branches read.</summary>
    public sealed override Tensor[] forward(Tensor input)
    {
        ArgumentNullException.ThrowIfNull(input);

        // Any other head would be handed some block's output, without a word.
        if (branches < Tasks)
        {
            throw new InvalidOperationException(
                $"{GetName()} was made for {Tasks} tasks, but has {branches} branches. Make each head with Branch(tower).");
        }

        using var scope = NewDisposeScope();
        Tensor[] shared = Share(TorchFlow.Instance, input.alias());
        scope.MoveToOuter(shared.Distinct<Tensor>(ReferenceEqualityComparer.Instance));
        return shared;
    }

    internal abstract T[] Share<T>(IFlow<T> flow, T input);

    private protected abstract TaskBranch CreateBranch(int task, Block tower);

    private static void RequireFinite(double value, bool holds, string name, string rule)
    {
        if (!holds || !double.IsFinite(value))
        {
            throw new ArgumentOutOfRangeException(name, value, $"{name} must be finite and {rule}.");
        }
    }
}
