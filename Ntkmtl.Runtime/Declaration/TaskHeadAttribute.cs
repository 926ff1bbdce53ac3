namespace Ntkmtl;

/// <summary>
/// Marks a head: a module, a <c>ModuleList</c> or <c>ModuleDict</c> with a task per element, or a method from the
/// representation to the output.
/// </summary>
[AttributeUsage(AttributeTargets.Field | AttributeTargets.Property | AttributeTargets.Method, Inherited = false)]
public sealed class TaskHeadAttribute : Attribute
{
    /// <summary>A head with a built-in loss.</summary>
    public TaskHeadAttribute(TaskLoss loss) => Loss = loss;

    /// <summary>A head whose loss is the model's method <c>Tensor Name(Tensor output, Tensor target)</c>.</summary>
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

    /// <summary>A weight per class, for the two cross-entropy losses.</summary>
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
}
