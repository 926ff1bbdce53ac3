namespace Ntkmtl.Losses;

/// <summary>The Dice loss. Each row is scored by itself, so a batch can be cut and divided among ranks.</summary>
internal static class Overlap
{
    /// <summary>Makes an empty mask that is predicted as empty a perfect overlap.</summary>
    private const double Smoothing = 1;

    /// <param name="predicted">Probabilities, 0 where the label is missing.</param>
    /// <param name="labels">The truth in the same shape, likewise.</param>
    /// <param name="known">1 where there is a label, in the same shape.</param>
    /// <param name="keptDimensions">How many leading dimensions get losses of their own.</param>
    public static ElementLosses Dice(Tensor predicted, Tensor labels, Tensor known, int keptDimensions)
    {
        Tensor Total(Tensor values) => values.unsqueeze(-1).flatten(keptDimensions).sum([keptDimensions]);
        Tensor overlap = ((Total(predicted * labels) * 2) + Smoothing) / (Total(predicted) + Total(labels) + Smoothing);
        Tensor labelled = Total(known).clamp_max(1);
        return new ElementLosses((1 - overlap) * labelled, labelled);
    }
}
