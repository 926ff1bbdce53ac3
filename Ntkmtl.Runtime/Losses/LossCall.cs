using System.Runtime.InteropServices;
using Ntkmtl.CompilerServices;

namespace Ntkmtl.Losses;

/// <summary>One call of a user's loss method.</summary>
/// <param name="Options">The head's options, which hold the method.</param>
/// <param name="Task">The task's name, for messages.</param>
/// <param name="Outputs">The head's tensors.</param>
/// <param name="Labels">The target.</param>
/// <param name="Arguments">The method's further tensors.</param>
/// <param name="Column">The index of the column or element.</param>
internal sealed record LossCall(HeadOptions Options, string Task, Tensor[] Outputs, Tensor Labels, Tensor[] Arguments, int Column)
{
    public Tensor Output => Outputs[0];

    public Delegate Method => (Delegate?)Options.LossMethod ?? Options.GeneralLoss!;

    public Tensor Invoke()
    {
        Tensor? loss = Options.LossMethod is { } plain
            ? plain(Output, Labels)
            : Options.GeneralLoss!(new LossArguments(Outputs, Labels, Arguments, Column));
        if (loss is not { IsInvalid: false })
        {
            throw new InvalidOperationException($"Task '{Task}': the loss method returned a null or disposed tensor.");
        }

        return loss.AtLeastFloat32();
    }

    /// <summary>The loss, or null if the method cannot take these shapes.</summary>
    public Tensor? TryInvoke()
    {
        try
        {
            return Invoke();
        }
        catch (Exception error)
            when (error is ExternalException or ArgumentException or InvalidOperationException)
        {
            return null;
        }
    }

    /// <summary>The call on some rows of the outputs and the target. An output with other rows is passed whole.</summary>
    public LossCall OnRows(Tensor rows)
    {
        long count = Labels.size(0);
        return Map(tensor => tensor.ndim > 0 && tensor.size(0) == count ? tensor.index_select(0, rows) : tensor);
    }

    /// <summary>The call on one column of the outputs and the target. An output with other columns is passed whole.</summary>
    public LossCall OnColumn(int column, string task)
    {
        long count = Labels.size(1);
        Tensor Select(Tensor tensor) => tensor.ndim > 1 && tensor.size(1) == count ? tensor.select(1, column) : tensor;
        return Map(Select) with { Task = task, Column = column };
    }

    /// <summary>
    /// The further tensors stay as they are: a shape does not tell whether one has a row for each of the batch.
    /// </summary>
    private LossCall Map(Func<Tensor, Tensor> map) => this with { Outputs = [.. Outputs.Select(map)], Labels = map(Labels) };
}
