namespace Ntkmtl;

/// <summary>The built-in losses. Each is a mean over the labelled elements: NaN and class -1 are missing labels.</summary>
public enum TaskLoss
{
    /// <summary>The squared difference.</summary>
    MeanSquaredError,

    /// <summary>The absolute difference.</summary>
    MeanAbsoluteError,

    /// <summary>Half the squared difference up to 1, and linear beyond.</summary>
    Huber,

    /// <summary>Cross-entropy of logits, against class numbers or against probabilities of the output's shape.</summary>
    CrossEntropy,

    /// <summary>Cross-entropy of one logit against a target from 0 to 1.</summary>
    BinaryCrossEntropy,

    /// <summary>One minus the cosine between output and target, along dimension 1.</summary>
    Cosine,

    /// <summary>Cross-entropy times (1 − p)^γ, for the probability p of the right class.</summary>
    Focal,

    /// <summary>The focal loss of one logit against a target from 0 to 1.</summary>
    BinaryFocal,

    /// <summary>One minus the overlap of the softmax with the labels, for each row and class.</summary>
    Dice,

    /// <summary>One minus the overlap of the sigmoid with a mask from 0 to 1, for each row.</summary>
    BinaryDice,
}
