namespace Ntkmtl;

/// <summary>What a <see cref="StepNote"/> is about. Later releases may add kinds.</summary>
public enum NoteKind
{
    /// <summary>Whatever a method of your own has to say.</summary>
    Other,

    /// <summary>The method adapts only when epochs end, and none has yet.</summary>
    AwaitingEpochEnd,

    /// <summary>The method's problem had no regular solution, and it took a documented one instead.</summary>
    SolverFallback,

    /// <summary>A loss was too near zero for its logarithm or inverse.</summary>
    LossFloored,

    /// <summary>The method's history no longer fits the model, and starts again.</summary>
    HistoryRestarted,

    /// <summary>The method cuts the batch into parts, but took it whole.</summary>
    UncutBatch,

    /// <summary>A gradient goes around the representation. It is exact, and costs more.</summary>
    GeneralRoute,

    /// <summary>A default decided how labels are read, where they could have meant something else.</summary>
    AssumedLabels,

    /// <summary>Hand-written losses reach parameters that <c>StepOptions.Heads</c> does not list.</summary>
    UnlistedParameters,

    /// <summary>The losses depend on something that could not be kept with the batch, so its replay is not the same.</summary>
    ReplayDiffers,

    /// <summary>The step ran in bfloat16 where that is slower than float32, or may be.</summary>
    SlowPrecision,
}
