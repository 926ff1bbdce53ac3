namespace Ntkmtl.Problems;

/// <summary>What a message can ask the user to change about the data or the network.</summary>
internal enum ProblemSetting
{
    Targets,
    Kinds,
    Group,
    TestFile,
    SplitColumn,
    TimeSplit,
    Width,
    Depth,
    Subset,
}
