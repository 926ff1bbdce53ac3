using Ntkmtl.Numerics;
using static TorchSharp.torch.nn;

namespace Ntkmtl.Losses;

/// <summary>The losses of a number's difference from its label.</summary>
internal static class RegressionLoss
{
    public static ElementLosses Elements(TaskLoss loss, Tensor output, Tensor labels)
    {
        // On the CPU it is cheaper to look for missing labels than to mask them.
        if (labels.device_type == DeviceType.CPU && !double.IsNaN(SmallTensors.Sum(labels)))
        {
            return new ElementLosses(Values(loss, output, labels), Weights: null) { Slopes = () => Slopes(loss, output, labels) };
        }

        Tensor known = MissingLabels.Known(labels), filled = MissingLabels.ZeroForNaN(labels);
        return new ElementLosses(Values(loss, output, filled) * known, known) { Slopes = () => Slopes(loss, output, filled) };
    }

    private static Tensor Values(TaskLoss loss, Tensor output, Tensor labels) => loss switch
    {
        TaskLoss.MeanSquaredError => functional.mse_loss(output, labels, Reduction.None),
        TaskLoss.MeanAbsoluteError => functional.l1_loss(output, labels, Reduction.None),
        _ => functional.huber_loss(output, labels, 1, Reduction.None),
    };

    private static Tensor Slopes(TaskLoss loss, Tensor output, Tensor labels)
    {
        Tensor difference = output.sub(labels);
        return loss switch
        {
            TaskLoss.MeanSquaredError => difference.add_(difference),
            TaskLoss.MeanAbsoluteError => difference.sign_(),
            _ => difference.clamp_(-1, 1),
        };
    }
}
