using Ntkmtl.CompilerServices;

namespace Ntkmtl.Losses;

/// <summary>What one head's output is scored against.</summary>
/// <param name="Options">The head's options.</param>
/// <param name="Name">The head's name, for messages.</param>
/// <param name="Labels">Its target.</param>
internal sealed record HeadTarget(HeadOptions Options, string Name, Tensor Labels)
{
    /// <summary>A vector with a weight for each row.</summary>
    public Tensor? RowWeights { get; init; }

    /// <summary>The further tensors that a loss method takes.</summary>
    public Tensor[] Arguments { get; init; } = [];

    /// <summary>The head's index in its list or dictionary.</summary>
    public int Element { get; init; }

    /// <summary>The dimension that the head's last layer writes to, 1 or -1, or null where that is not known.</summary>
    public Func<int?> FeatureDimension { get; init; } = static () => null;

    public bool RequiresGradient =>
        Labels.requires_grad || RowWeights?.requires_grad == true || Array.Exists(Arguments, argument => argument.requires_grad);

    public void RequireDeviceOf(Tensor output)
    {
        if (Labels.device_type != output.device_type)
        {
            throw new ArgumentException($"Task '{Name}': the target is on {Labels.device} but the model is on {output.device}.");
        }
    }

    /// <summary>Checks the target against the rows and the device of the model's tensor.</summary>
    public HeadTarget CheckedBeside(Tensor output)
    {
        RequireDeviceOf(output);
        return RowWeights is null || output.ndim == 0 ? this : this with { RowWeights = CheckedRowWeights(RowWeights, output) };
    }

    private Tensor CheckedRowWeights(Tensor weights, Tensor output)
    {
        long rows = output.size(0);
        if (!Shapes.Match([rows], weights.shape) || weights.device_type != output.device_type)
        {
            throw new ArgumentException(
                $"Task '{Name}': {Options.RowWeightsFrom} must hold a weight for each of {rows} rows on {output.device}, " +
                $"but has shape {Shapes.Text(weights.shape)} on {weights.device}.");
        }

        if (!weights.ToDoubles().All(weight => double.IsFinite(weight) && weight >= 0))
        {
            throw new ArgumentException(
                $"Task '{Name}': the weights in {Options.RowWeightsFrom} must be finite and not negative.");
        }

        return weights.reshape(rows);
    }
}
