using Ntkmtl.CompilerServices;

namespace Ntkmtl.Losses;

/// <summary>The labels that a user's loss method should not count.</summary>
internal sealed class LabelMask(HeadOptions options, Tensor labels)
{
    private bool? isKnownEmpty;

    /// <summary>True for a missing label, in the target's shape.</summary>
    public Tensor Missing { get; } = Find(options, labels);

    /// <summary>On the CPU it is cheaper to look for missing labels than to mask them.</summary>
    public bool IsKnownEmpty => isKnownEmpty ??=
        options.KeepAllLabels || (labels.device_type == DeviceType.CPU && !Missing.any().ToBoolean());

    public Tensor MissingRows => Missing.unsqueeze(-1).flatten(1).any(1);

    /// <summary>The target with a real label in each missing one's place, since the loss may be infinite at 0.</summary>
    /// <remarks>It is a copy in any case, so that a method may change it in place.</remarks>
    public Tensor Filled => IsKnownEmpty ? labels.clone() : where(Missing, StandIn(), labels);

    /// <summary>Says so if labels were left out that nobody has declared to be missing.</summary>
    public StepNote? Note(string task)
    {
        bool byDefault = options is { IgnoreLabel: null, KeepAllLabels: false } && !labels.is_floating_point();
        if (!byDefault || IsKnownEmpty || !Missing.any().ToBoolean())
        {
            return null;
        }

        return new StepNote(
            NoteKind.AssumedLabels,
            $"Task '{task}' has labels of -1, which count as missing and are kept from its loss method. If they are real " +
            "labels or padding, set KeepAllLabels = true on the head; if they are missing, set IgnoreLabel = -1.");
    }

    /// <summary>Which elements of a loss rest on a missing label. Where the shapes do not tell, a whole row does.</summary>
    public Tensor OfLoss(long[] lossShape)
    {
        long[] shape = Missing.shape;
        if (Shapes.Match(shape, lossShape))
        {
            return Missing.reshape(lossShape);
        }

        if (lossShape.Length > 2 && Shapes.Match(shape, [lossShape[0], .. lossShape[2..]]))
        {
            return Missing.reshape([lossShape[0], 1, .. lossShape[2..]]).expand(lossShape);
        }

        if (shape.Length > 2 && Shapes.Match([shape[0], .. shape[2..]], lossShape))
        {
            return Missing.any(1).reshape(lossShape);
        }

        return MissingRows.reshape([shape[0], .. lossShape.Skip(1).Select(_ => 1L)]).expand(lossShape);
    }

    private static Tensor Find(HeadOptions options, Tensor labels)
    {
        if (options.KeepAllLabels)
        {
            return zeros_like(labels, ScalarType.Bool);
        }

        if (!labels.is_floating_point())
        {
            return labels.to(ScalarType.Int64).eq(options.IgnoreLabel ?? -1);
        }

        return options.IgnoreLabel is { } ignored ? labels.isnan().logical_or_(labels.eq(ignored)) : labels.isnan();
    }

    private Tensor StandIn()
    {
        if (!labels.is_floating_point() || labels.numel() == 0)
        {
            return zeros([], labels.dtype, labels.device);
        }

        return labels.detach().masked_fill(Missing, double.NaN).nanmedian().nan_to_num(1);
    }
}
