namespace Ntkmtl;

/// <summary>
/// Marks a head: a module, a <c>ModuleList</c> or <c>ModuleDict</c> with a task per element, or a method from the
/// representation to the output. It may stand several times on one member, each with its <see cref="Name"/>.
/// </summary>
[AttributeUsage(
    AttributeTargets.Field | AttributeTargets.Property | AttributeTargets.Method, Inherited = false, AllowMultiple = true)]
public sealed class TaskHeadAttribute : Attribute
{
    /// <summary>A head without a loss: an output that only an <see cref="ObjectiveAttribute"/> method reads.</summary>
    public TaskHeadAttribute()
    {
    }

    /// <summary>A head with a built-in loss.</summary>
    public TaskHeadAttribute(TaskLoss loss) => Loss = loss;

    /// <summary>
    /// A head whose loss is the model's method <c>Tensor Name(Tensor output, Tensor target)</c>. Further tensor parameters
    /// become properties of <c>Targets</c>, and a last <c>int</c> gets the column's index.
    /// </summary>
    public TaskHeadAttribute(string lossMethod) => LossMethod = lossMethod;

    /// <summary>The built-in loss, unless the head names a method.</summary>
    public TaskLoss? Loss { get; }

    /// <summary>The name of the loss method, unless the loss is built in.</summary>
    public string? LossMethod { get; }

    /// <summary>The task's name, in place of the member's. An identifier also names the generated properties.</summary>
    public string? Name { get; set; }

    /// <summary>Makes each column (dimension 1) of the output a task.</summary>
    public bool TaskPerColumn { get; set; }

    /// <summary>A member of type <c>IReadOnlyList&lt;string&gt;</c> that names each element's or column's task.</summary>
    public string? TaskNamesFrom { get; set; }

    /// <summary>A fixed factor on the task's weight, applied after the method has balanced the tasks.</summary>
    public double Preference { get; set; } = 1;

    /// <summary>A weight per class, for the cross-entropy and focal losses and for <see cref="TaskLoss.Dice"/>.</summary>
    public double[]? ClassWeights { get; set; }

    /// <summary>A member of type <c>IReadOnlyList&lt;double&gt;</c> with class weights that are not constants.</summary>
    public string? ClassWeightsFrom { get; set; }

    /// <summary>The share of each label that is spread over all classes, for the two cross-entropy losses.</summary>
    public double LabelSmoothing { get; set; }

    /// <summary>
    /// Promises that each row's loss depends on that row of the representation alone, which saves passes through a head
    /// that the library cannot inspect.
    /// </summary>
    public bool IndependentRows { get; set; }

    /// <summary>For the binary cross-entropy and focal losses, a factor on the positive labels' losses for each column.</summary>
    public double[]? PositiveWeights { get; set; }

    /// <summary>A member of type <c>IReadOnlyList&lt;double&gt;</c> with positive weights that are not constants.</summary>
    public string? PositiveWeightsFrom { get; set; }

    /// <summary>Names a property to add to <c>Targets</c>, which holds a weight for each row.</summary>
    public string? RowWeightsFrom { get; set; }

    /// <summary>
    /// The label that means "missing", such as 255. Unless it is set, that is -1 among class numbers, and for the built-in
    /// losses on classes also -100. NaN is always missing.
    /// </summary>
    public long IgnoreLabel { get; set; } = -1;

    /// <summary>Gives a loss method the target as it is. No label is taken as missing, not even -1 or NaN.</summary>
    public bool KeepAllLabels { get; set; }

    /// <summary>
    /// Where the output has its classes: 1, as images do, or -1 for the last dimension, as tokens do. Unless it is set, the
    /// target's shape decides; where both fit, it is the last for a head that ends in a <c>Linear</c>, and else 1.
    /// </summary>
    public int ClassDimension { get; set; }

    /// <summary>How strongly the focal losses discount examples that are already right; 0 is plain cross-entropy.</summary>
    public double Gamma { get; set; } = 2;
}
