namespace Ntkmtl.Problems.Pictures;

/// <summary>What a message can ask the user to change about pictures.</summary>
internal enum PictureSetting
{
    Size,
    Network,
    Pretrained,
    Freeze,
    Augment,
    Unknown,
}
