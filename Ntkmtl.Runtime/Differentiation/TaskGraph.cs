using Ntkmtl.Collectives;
using Ntkmtl.Losses;
using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

/// <summary>
/// One step's losses and the means to differentiate them, on whatever routes. Values are by task number throughout. The losses
/// and the tasks that are present are those of the global batch, and a δ is this rank's rows of it.
/// </summary>
internal sealed class TaskGraph : IDisposable
{
    private readonly ForwardPass pass;
    private readonly GlobalStep global;
    private readonly (HeadGroup Group, int Column)[] places;

    public TaskGraph(ForwardPass pass, Replica replica)
    {
        this.pass = pass;
        Ranks = replica.Ranks;
        places = new (HeadGroup, int)[Names.Length];
        foreach (HeadGroup group in pass.Groups)
        {
            foreach (var (column, task) in group.Tasks.Index())
            {
                places[task] = (group, column);
            }
        }

        OwnTotals = TaskTotals.Read(Names, Array.ConvertAll(pass.Groups, group => (group.Tasks, group.Losses)));
        StepChecks.RequireUsableLosses(pass, OwnTotals);
        global = replica.Join(pass, OwnTotals);

        bool IsPresent(int task) => global.Totals.Labels[task] > 0;
        Present = [.. Enumerable.Range(0, Names.Length).Where(IsPresent)];
        Groups = Array.FindAll(pass.Groups, group => group.Tasks.Any(IsPresent));
        Notes = [.. pass.Notes, .. pass.Groups.SelectMany(group => group.Losses.Notes), .. global.Notes];

        // A pass to every leaf would also write to parameters that must be left alone.
        Tensor[] exposed = AutogradGraph.IsReadable ? [] : [.. pass.Outside(), .. global.SummedParameters];
        Ledger = new GradientLedger(
            [.. Shared, .. Trunk.Upstream, .. pass.Groups.SelectMany(group => group.AutogradLeaves), .. exposed]);
    }

    public string[] Names => pass.Names;

    public double[] Preferences => pass.Preferences;

    public double[] Losses => global.Totals.Losses;

    /// <summary>The losses of this rank's rows alone.</summary>
    public TaskTotals OwnTotals { get; }

    /// <summary>The tasks that have labels in this batch.</summary>
    public int[] Present { get; }

    /// <summary>The groups that hold such a task.</summary>
    public HeadGroup[] Groups { get; }

    public Trunk Trunk => pass.Trunk;

    public Parameter[] Shared => Trunk.Shared;

    public GradientLedger Ledger { get; }

    public Ranks Ranks { get; }

    public List<StepNote> Notes { get; }

    /// <summary>Whether the losses are float64 and not float32, which sets the range that weights must fit.</summary>
    public bool IsFloat64 => Groups[0].Losses.Totals.dtype == ScalarType.Float64;

    /// <summary>A present task whose δ does not tell its gradient on some rank, or null if there is none.</summary>
    public string? TaskThatGoesAround()
    {
        if (!Present.Any(task => global.Coverage[task].Reads))
        {
            throw new InvalidOperationException(
                "No loss depends on the representation that was passed. Pass the very tensor that the heads read.");
        }

        return Present.Where(task => global.Coverage[task].GoesAround).Select(task => Names[task]).FirstOrDefault();
    }

    /// <summary>This rank's term of one task's gradient. The graph stays.</summary>
    public Tensor?[] SharedGradient(int task, BatchPart part) =>
        places[task].Group.SharedGradient(places[task].Column, part, Trunk);

    /// <summary>One task's gradient at its representation.</summary>
    public Tensor Cotangent(int task, BatchPart part)
    {
        var (group, column) = places[task];
        return group.Cotangent(column, part) ?? group.Representation.Zeros();
    }

    /// <summary>How many parts a task's rows give: at most one each, and one in all for a loss that cannot be cut.</summary>
    public int PartCount(int task, int wanted)
    {
        TaskLosses losses = places[task].Group.Losses;
        int count = (int)Math.Min(wanted, losses.Rows ?? wanted);
        if (count <= 1 || (losses.Rows is not null && losses.CanCut?.Invoke(count) != false))
        {
            return count;
        }

        string reason = losses.Rows is null ? "is a scalar" : "is no mean over rows";
        AddNote(new StepNote(
            NoteKind.UncutBatch,
            $"The loss of task '{Names[task]}' {reason}, so its batch is taken whole and not in {wanted} parts. " +
            "A loss per row (Reduction.None) can be cut."));
        return 1;
    }

    public void AddNote(StepNote note)
    {
        if (!Notes.Contains(note))
        {
            Notes.Add(note);
        }
    }

    public ArithmeticException NonFiniteGradient(int task) =>
        new($"The gradient of task '{Names[task]}' is not finite, although its loss is. The step was not applied.");

    /// <summary>The last passes. They record the heads' gradients, summed over the ranks, and return the shared one.</summary>
    /// <param name="sharedWeights">The tasks' weights for the trunk.</param>
    /// <param name="headWeights">Those for the heads.</param>
    /// <param name="part">The rows that the gradients come from.</param>
    /// <param name="known">The shared gradient, where the method's statistics have produced it already.</param>
    public SummedGradient Finish(double[] sharedWeights, double[] headWeights, BatchPart part, SummedGradient? known)
    {
        var forHeads = new Seeds();
        foreach (HeadGroup group in Groups)
        {
            if (group.Columns(headWeights) is var weights && Array.Exists(weights, weight => weight != 0))
            {
                group.AddHeadGradients(weights, part, Ledger, forHeads);
            }
        }

        if (forHeads.LeavesAreIncomplete)
        {
            forHeads.AddLeaves(new HeadLeaves(global.SummedParameters, []));
        }

        Seeds? forTrunk = known is null || Trunk.Upstream.Length > 0 ? SeedTrunk(sharedWeights, part) : null;
        Tensor?[]? ownTerm = Trunk.Finish(forTrunk, forHeads, wantShared: known is null, Ledger);
        if (pass.MayMissTrunk)
        {
            StepChecks.RequireReachedTrunk(this);
        }

        return global.Sum(Ledger, Shared, ownTerm) ?? known!.Value;
    }

    /// <summary>Adds the shared gradient and everything recorded to <c>.grad</c>, unless some of it is not finite.</summary>
    public void Commit(SummedGradient shared, double scale)
    {
        Ledger.Add(Shared, shared.Tensors, scale);
        if (double.IsFinite(scale) && Ledger.AllFinite())
        {
            Ledger.Commit();
            return;
        }

        foreach (int task in Present)
        {
            if (Ranks.Any(places[task].Group.HasNonFiniteGradient(places[task].Column, Trunk)))
            {
                throw NonFiniteGradient(task);
            }
        }

        throw new ArithmeticException(
            $"The weighted gradient of {pass.DescribeParameter(Ledger.FirstNonFinite())} is not finite, for the tasks " +
            $"'{string.Join("', '", Present.Select(task => Names[task]))}' together. The step was not applied.");
    }

    public void Dispose() => Ledger.Dispose();

    private Seeds SeedTrunk(double[] weights, BatchPart part)
    {
        var seeds = new Seeds();
        Array.ForEach(Groups, group => group.SeedTrunk(group.Columns(weights), part, seeds));
        Array.ForEach(Groups, group => group.Release());
        return seeds;
    }
}
