using System.ComponentModel;

namespace Ntkmtl.CompilerServices;

/// <summary>Ties a generated model to the types of its data, so that a trainer serves any model and checks them.</summary>
/// <typeparam name="TInput">
/// The trunk's input, a tuple of its inputs, or the model's <c>TaskInputs</c>. It is the empty tuple where there is none.
/// </typeparam>
/// <typeparam name="TTargets">The model's <c>Targets</c>.</typeparam>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface IMultiTaskModel<in TInput, in TTargets>
{
    /// <summary>Pairs the model with one batch.</summary>
    TaskBatch Bind(TInput input, TTargets targets);
}
