using System.ComponentModel;

namespace Ntkmtl.CompilerServices;

/// <summary>What generated code unpacks for a loss method that takes more than one output and a target.</summary>
/// <param name="Outputs">The head's tensors.</param>
/// <param name="Target">The task's target.</param>
/// <param name="Arguments">The tensors that <see cref="HeadOptions.Arguments"/> names.</param>
/// <param name="Column">The index of the task's column, or of its element in a list of heads.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record LossArguments(IReadOnlyList<Tensor> Outputs, Tensor Target, IReadOnlyList<Tensor> Arguments, int Column);
