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

    /// <summary>Cross-entropy of logits, with classes along dimension 1, against class numbers.</summary>
    CrossEntropy,

    /// <summary>Cross-entropy of one logit against a target from 0 to 1.</summary>
    BinaryCrossEntropy,

    /// <summary>One minus the cosine between output and target, along dimension 1.</summary>
    Cosine,
}
