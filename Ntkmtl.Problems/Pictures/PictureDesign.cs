using System.Text.Json.Serialization;
using Ntkmtl.Models;
using Ntkmtl.Models.Pictures;
using Ntkmtl.Problems.Pictures.Files;
using Ntkmtl.Problems.Pictures.Labels;
using Ntkmtl.Problems.Pictures.Networks;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Tables;
using Ntkmtl.Training;
using Ntkmtl.Training.Metrics;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Pictures;

/// <summary>The network sees (level − mean) / deviation, for red, green and blue levels from 0 to 1.</summary>
internal sealed record Normalisation(IReadOnlyList<double> Mean, IReadOnlyList<double> Deviation)
{
    /// <summary>ImageNet's, as torchvision's weights expect.</summary>
    public static Normalisation Usual { get; } = new([0.485, 0.456, 0.406], [0.229, 0.224, 0.225]);
}

/// <summary>A column of photos, which gives the network three channels.</summary>
/// <param name="Column">How the column is read.</param>
/// <param name="DeepGrey">What is black and white in a grey photo of more than 8 bits.</param>
internal sealed record PhotoEncoding(ColumnSpec Column, GreyRange DeepGrey);

/// <summary>A target of any kind.</summary>
/// <param name="Encoding">Its name and kind, with a mask's classes as its labels and a map's scaling.</param>
/// <param name="Mask">How a mask's files are read and written.</param>
/// <param name="Map">How a map's files are read and written.</param>
internal sealed record PictureTarget(TargetEncoding Encoding, MaskEncoding? Mask = null, MapEncoding? Map = null)
{
    [JsonIgnore]
    public string Name => Encoding.Name;

    [JsonIgnore]
    public bool HasPixels => Mask is not null || Map is not null;

    public TaskInfo Task() => Encoding.Kind switch
    {
        TargetKind.Mask => new TaskInfo(Name, SegmentationMetrics.Metrics),
        TargetKind.Map => new TaskInfo(Name, [MeanAbsoluteError.Metric]),
        _ => Encoding.Task(),
    };

    public IMetricAccumulator Measure() => Encoding.Kind switch
    {
        // One more class stands for those that training never saw.
        TargetKind.Mask => new SegmentationMetrics(Encoding.Labels.Count + 1),
        TargetKind.Map => new MapError(Encoding.Scaling.Deviation),
        _ => Encoding.Measure(),
    };

    public IFurtherAccumulator MeasureFurther() => HasPixels ? PixelMeasure.For(Encoding) : TargetMeasure.For(Encoding);
}

/// <summary>All that turns rows with pictures into answers, except the weights. Checkpoints store it.</summary>
/// <param name="Reading">How the table was read.</param>
/// <param name="Photos">The input pictures, in the order of their channels.</param>
/// <param name="Size">What every picture is stretched to.</param>
/// <param name="Normalisation">What is done to a photo's levels.</param>
/// <param name="Inputs">The other input columns, encoded as a table's are.</param>
/// <param name="Targets">The targets, in the order of the tasks.</param>
/// <param name="Network">The network.</param>
internal sealed record PictureDesign(
    TableOptions Reading,
    IReadOnlyList<PhotoEncoding> Photos,
    PictureSize Size,
    Normalisation Normalisation,
    IReadOnlyList<InputEncoding> Inputs,
    IReadOnlyList<PictureTarget> Targets,
    NetworkDesign Network)
{
    /// <summary>The input columns, pictures first.</summary>
    [JsonIgnore]
    public IReadOnlyList<ColumnSpec> Columns =>
        [.. Photos.Select(photo => photo.Column), .. Inputs.Select(input => input.Column)];

    [JsonIgnore]
    public PictureShape Shape => new(3 * Photos.Count, Size.Height, Size.Width, Inputs.Sum(input => input.Width));

    /// <summary>A new network for some of the tasks. Its inputs are those of a <see cref="PictureBatch"/>.</summary>
    public ITaskModel CreateModel(IReadOnlyList<int> tasks)
    {
        TargetEncoding[] targets = [.. tasks.Select(task => Targets[task].Encoding)];
        string[] NamesOf(TargetKind kind) => [.. targets.Where(target => target.Kind == kind).Select(target => target.Name)];
        (string, int)[] ClassesOf(TargetKind kind) =>
            [.. targets.Where(target => target.Kind == kind).Select(target => (target.Name, target.Labels.Count))];
        var heads = new PictureHeads(
            new TableHeads(NamesOf(TargetKind.Regression), NamesOf(TargetKind.Binary), ClassesOf(TargetKind.Classes)),
            ClassesOf(TargetKind.Mask),
            NamesOf(TargetKind.Map));
        return Adapt(Network.Create(Shape, heads), tasks);
    }

    /// <summary>Feeds batches to a network that <see cref="CreateModel"/> made for these tasks.</summary>
    public ITaskModel Adapt(nn.Module network, IReadOnlyList<int> tasks)
    {
        static PictureBatch Input(IReadOnlyList<Tensor> inputs) => new(inputs[0], inputs[1]);
        TaskModel model = network is PictureMtan mtan
            ? TaskModel.Of<PictureBatch, PictureMtan.Targets>(mtan, Input)
            : TaskModel.Of<PictureBatch, SkipNetwork.Targets>((SkipNetwork)network, Input);
        return model with
        {
            DeclarationOrder = [.. Enumerable.Range(0, tasks.Count).OrderBy(place => Targets[tasks[place]].Encoding.Kind)],
        };
    }
}
