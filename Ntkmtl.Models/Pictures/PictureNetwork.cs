using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Models.Pictures;

/// <summary>
/// What the picture networks share: a head for each number, label, mask and map. A mask's output is [rows, classes, height,
/// width] and a map's [rows, 1, height, width]. No head has batch norm, so one pass serves all parts of a batch.
/// </summary>
/// <typeparam name="TOutputs">The network's generated outputs.</typeparam>
internal abstract partial class PictureNetwork<TOutputs> : nn.Module<PictureBatch, TOutputs>
{
    [TaskHead(TaskLoss.MeanSquaredError, TaskNamesFrom = nameof(RegressionNames), IndependentRows = true)]
    private protected readonly ModuleList<Sequential> regression = [];

    [TaskHead(TaskLoss.BinaryCrossEntropy, TaskNamesFrom = nameof(BinaryNames), IndependentRows = true)]
    private protected readonly ModuleList<Sequential> binary = [];

    [TaskHead(TaskLoss.CrossEntropy, TaskNamesFrom = nameof(ClassesNames), IndependentRows = true)]
    private protected readonly ModuleList<Sequential> classes = [];

    [TaskHead(TaskLoss.CrossEntropy, TaskNamesFrom = nameof(MaskNames), IndependentRows = true, ClassDimension = 1)]
    private protected readonly ModuleList<Sequential> masks = [];

    [TaskHead(TaskLoss.MeanAbsoluteError, TaskNamesFrom = nameof(MapNames), IndependentRows = true)]
    private protected readonly ModuleList<Sequential> maps = [];

    private readonly PictureHeads heads;

    private protected PictureNetwork(string name, PictureHeads heads)
        : base(name) => this.heads = heads;

    private protected IReadOnlyList<string> RegressionNames => heads.OfPicture.Regression;

    private protected IReadOnlyList<string> BinaryNames => heads.OfPicture.Binary;

    private protected IReadOnlyList<string> ClassesNames => field ??= [.. heads.OfPicture.Classes.Select(head => head.Name)];

    private protected IReadOnlyList<string> MaskNames => field ??= [.. heads.Masks.Select(head => head.Name)];

    private protected IReadOnlyList<string> MapNames => heads.Maps;

    /// <summary>Call this after making the trunk, so that one seed gives it the same weights whichever heads follow.</summary>
    /// <param name="forPicture">Makes a head with so many outputs for the whole picture.</param>
    /// <param name="forPixels">Makes a head with so many outputs for each pixel.</param>
    private protected void AddHeads(Func<int, Sequential> forPicture, Func<int, Sequential> forPixels)
    {
        regression.extend([.. heads.OfPicture.Regression.Select(_ => forPicture(1))]);
        binary.extend([.. heads.OfPicture.Binary.Select(_ => forPicture(1))]);
        classes.extend([.. heads.OfPicture.Classes.Select(head => forPicture(head.Count))]);
        masks.extend([.. heads.Masks.Select(head => forPixels(head.Count))]);
        maps.extend([.. heads.Maps.Select(_ => forPixels(1))]);
    }
}
