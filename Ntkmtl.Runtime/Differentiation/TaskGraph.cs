using System.Globalization;
using Ntkmtl.Losses;
using Ntkmtl.Sharding;

namespace Ntkmtl.Differentiation;

/// <summary>
/// One step's losses and the means to differentiate them. Values are by task number throughout, and a shared gradient is
/// one tensor per entry of <see cref="Shared"/>, with null for zero. On several ranks the losses and the tasks that are
/// present are those of the global batch, and a gradient or δ is this rank's term of it.
/// </summary>
internal abstract class TaskGraph : IDisposable
{
    private readonly (HeadGroup Group, int Column)[] places;
    private readonly HeadGroup[] allGroups;

    protected TaskGraph(string[] names, double[] preferences, HeadGroup[] groups, Parameter[] shared, Replica? replica)
    {
        Names = names;
        Preferences = preferences;
        Shared = shared;
        Ranks = replica?.Ranks;
        allGroups = groups;
        places = new (HeadGroup, int)[names.Length];
        foreach (HeadGroup group in groups)
        {
            for (int column = 0; column < group.Tasks.Length; column++)
            {
                places[group.Tasks[column]] = (group, column);
            }
        }

        (Losses, double[] labels) = ReadLosses(names, groups);
        for (int task = 0; task < names.Length; task++)
        {
            VerifyTask(task, labelled: labels[task] > 0);
        }

        (Losses, labels) = replica?.Join(this, groups, Losses, labels) ?? (Losses, labels);
        Present = [.. Enumerable.Range(0, names.Length).Where(task => labels[task] > 0)];
        Groups = [.. groups.Where(group => group.Tasks.Any(task => labels[task] > 0))];
        Ledger = new GradientLedger([.. shared, .. groups.SelectMany(group => group.AutogradParameters)]);
    }

    public string[] Names { get; }

    public double[] Preferences { get; }

    public double[] Losses { get; }

    /// <summary>The tasks that have labels in this batch.</summary>
    public int[] Present { get; }

    /// <summary>The groups that hold such a task.</summary>
    public HeadGroup[] Groups { get; }

    /// <summary>The shared parameters that are trainable on this step.</summary>
    public Parameter[] Shared { get; }

    /// <summary>The heads' parameters that are trainable on this step, as far as they are known.</summary>
    public Parameter[] HeadParameters =>
        field ??= [.. allGroups.SelectMany(group => group.Parameters).Distinct<Parameter>(ReferenceEqualityComparer.Instance)];

    public GradientLedger Ledger { get; }

    /// <summary>The processes that share the batch, or null for one.</summary>
    public Ranks? Ranks { get; }

    /// <summary>Whether the losses are float64 and not float32, which sets the range that weights must fit.</summary>
    public bool IsFloat64 => Groups[0].Losses.Totals.dtype == ScalarType.Float64;

    /// <summary>The trunk, where it was run in closed form.</summary>
    public DenseTrunk? DenseTrunk { get; protected init; }

    /// <summary>The representation that a group's <see cref="HeadGroup.Source"/> stands for.</summary>
    public abstract Tensor Representation(int source);

    /// <summary>One task's gradient. The graph stays.</summary>
    public abstract Tensor?[] SharedGradient(int task, Part part);

    /// <summary>The last passes: records the heads' gradients, and returns the weighted shared one if asked.</summary>
    public abstract Tensor?[]? Finish(double[]? sharedWeights, double[] headWeights, Part part);

    public (HeadGroup Group, int Column) Place(int task) => places[task];

    /// <summary>One task's gradient at its representation.</summary>
    public Tensor Cotangent(int task, Part part)
    {
        var (group, column) = Place(task);
        return group.Cotangent(column, part) ?? zeros_like(Representation(group.Source));
    }

    /// <summary>Announces, before the first pass, that the heads' parameters will be differentiated on a part.</summary>
    public void KeepHeadGraphs()
    {
        foreach (AutogradHead head in Groups.OfType<AutogradHead>())
        {
            head.KeepsGraph = true;
        }
    }

    /// <summary>How many parts a task's rows give: at most one each.</summary>
    public int PartCount(int task, int wanted) => wanted == 1 ? 1 : (int)Math.Min(wanted, Place(task).Group.Losses.Rows ??
        throw new ArgumentException(
            $"This method cuts the batch into {wanted} parts, but the loss of task '{Names[task]}' is a scalar. " +
            "Pass a loss per row (Reduction.None), or set n=1 where the method has that option."));

    public ArithmeticException NonFiniteGradient(int task) =>
        new($"The gradient of task '{Names[task]}' is not finite, although its loss is. The step was not applied.");

    /// <summary>Sums the heads' recorded gradients over the ranks, and in the same message a shared one, if given.</summary>
    public Tensor?[]? SumOverRanks(Tensor?[]? shared)
    {
        if (Ranks is null)
        {
            return shared;
        }

        Tensor?[] sums = Ranks.Sum(
            [.. HeadParameters, .. shared is null ? [] : Shared], [.. Ledger.Drain(HeadParameters), .. shared ?? []]);
        Ledger.Add(HeadParameters, sums);
        return shared is null ? null : sums[HeadParameters.Length..];
    }

    /// <summary>Adds everything recorded to <c>.grad</c>, unless some of it is not finite.</summary>
    public void Commit(bool sharedIsFinite)
    {
        if (!sharedIsFinite || !Ledger.AllFinite())
        {
            IEnumerable<int> culprits = Present.Where(task => OnAnyRank(HasNonFiniteGradient(task)));
            throw culprits.Select(NonFiniteGradient).FirstOrDefault() ?? new ArithmeticException(
                $"The weighted gradient of {Describe(Ledger.FirstNonFinite())} is not finite, for the tasks " +
                $"'{string.Join("', '", Present.Select(task => Names[task]))}' together. The step was not applied.");
        }

        Ledger.Commit();
    }

    public void Dispose() => Ledger.Dispose();

    /// <summary>Each task's loss, and the weight of its labels.</summary>
    protected static (double[] Losses, double[] Labels) ReadLosses(string[] names, HeadGroup[] groups)
    {
        double[] summary = cat([.. groups.Select(group => group.Losses.Summary())], 1).ToDoubles();
        double[] losses = new double[names.Length], labels = new double[names.Length];
        int position = 0;
        foreach (HeadGroup group in groups)
        {
            for (int column = 0; column < group.Tasks.Length; column++, position++)
            {
                int task = group.Tasks[column];
                if (summary[(2 * names.Length) + position] > 0)
                {
                    throw new ArgumentException($"Task '{names[task]}': {group.Losses.DescribeInvalid!(column)}.");
                }

                losses[task] = summary[position];
                labels[task] = summary[names.Length + position];
            }
        }

        return (losses, labels);
    }

    protected bool OnAnyRank(bool condition) => Ranks?.Any(condition) ?? condition;

    /// <summary>Only runs after a failure, to name the task.</summary>
    protected abstract bool HasNonFiniteGradient(int task);

    protected abstract string Describe(Parameter? parameter);

    private void VerifyTask(int task, bool labelled)
    {
        if (!double.IsFinite(Losses[task]))
        {
            throw new ArithmeticException(string.Create(
                CultureInfo.InvariantCulture, $"The loss of task '{Names[task]}' is {Losses[task]}. The step was not applied."));
        }

        if (labelled && !Place(task).Group.Losses.Totals.requires_grad)
        {
            throw new InvalidOperationException(
                $"The loss of task '{Names[task]}' has no gradient: it was detached, or computed under no_grad().");
        }

        if (!(Preferences[task] > 0 && double.IsFinite(Preferences[task])))
        {
            throw new ArgumentException($"The preference of task '{Names[task]}' must be a positive number.");
        }
    }
}
