using Ntkmtl.Control;
using Ntkmtl.Problems;
using Ntkmtl.Problems.Pictures;
using Ntkmtl.Tables;
using Ntkmtl.Training;

namespace Ntkmtl.Cli.Output;

/// <summary>The flag or command that stands for each setting that the libraries' messages mention.</summary>
internal static class FlagNames
{
    public static string Of(Enum setting) => setting switch
    {
        Operation.Train => "'ntkmtl train'",
        Operation.Compare => "'ntkmtl compare'",
        Operation.Inspect => "'ntkmtl inspect'",
        RunSetting.Folder => "--out",
        RunSetting.Resume => "--resume",
        RunSetting.Overwrite => "--overwrite",
        RunSetting.Method => "--method",
        RunSetting.Methods => "--methods",
        RunSetting.Epochs => "--epochs",
        RunSetting.BatchSize => "--batch-size",
        RunSetting.LearningRate => "--learning-rate",
        RunSetting.Schedule => "--schedule",
        RunSetting.Precision => "--precision",
        RunSetting.Seed => "--seed",
        RunSetting.WatchEvery => "--watch-every",
        RunSetting.InitialWeights => "--weights",
        RunSetting.Threads => "--threads",
        RunSetting.Device => "--device",
        RunSetting.PublishedBaseline => "--baseline paper",
        RunSetting.Benchmark => "--benchmark",
        ProblemSetting.Targets => "--targets",
        ProblemSetting.Kinds => "--kind",
        ProblemSetting.Group => "--group",
        ProblemSetting.TestFile => "--test",
        ProblemSetting.SplitColumn => "--split",
        ProblemSetting.TimeSplit => "--time-split",
        ProblemSetting.Width => "--width",
        ProblemSetting.Depth => "--depth",
        ProblemSetting.Subset => "--subset",
        PictureSetting.Size => "--image-size",
        PictureSetting.Network => "--network",
        PictureSetting.Pretrained => "--pretrained",
        PictureSetting.Freeze => "--freeze",
        PictureSetting.Augment => "--augment",
        PictureSetting.Unknown => "--unknown",
        ControlSetting.Policy => "--policy",
        TableSetting reading => TableFlagNames.Of(reading),
        _ => setting.ToString(),
    };
}
