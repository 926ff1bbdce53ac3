namespace Ntkmtl.Training;

/// <summary>What a <see cref="Message"/> can ask the user to change about a run.</summary>
internal enum RunSetting
{
    Folder,
    Resume,
    Overwrite,
    Method,
    Methods,
    Epochs,
    BatchSize,
    LearningRate,
    Schedule,
    Precision,
    Seed,
    WatchEvery,
    InitialWeights,
    Threads,
    Device,
    PublishedBaseline,
    Benchmark,
}

/// <summary>What a <see cref="Message"/> can ask the user to run.</summary>
internal enum Operation
{
    Train,
    Compare,
    Inspect,
}
