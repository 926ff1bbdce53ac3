using System.Numerics;
using System.Security.Cryptography;
using Ntkmtl.Training;
using Onnx;

namespace Ntkmtl.Problems.Pictures.Networks;

/// <summary>
/// Reads the ResNet of the package Microsoft.ML.DnnImageFeaturizer.ResNet18, which the build puts beside the program. It has
/// one block more than torchvision's, in its last layer.
/// </summary>
internal static class ImageNetWeights
{
    private const string KnownDigest = "e2552f19db2dfdb01b3669537b6a0f1b44da38d18279535492ed5dfc2ef1ff8f";
    private const int StemChannels = 64;

    // The means of the picture that the package subtracts. It leaves the levels from 0 to 255.
    private static readonly Normalisation Normalisation =
        new([123.15 / 255, 115.90 / 255, 103.06 / 255], [1.0 / 255, 1.0 / 255, 1.0 / 255]);

    private static readonly string[] NormTensors = ["weight", "bias", "running_mean", "running_var"];

    public static PretrainedResNet Read()
    {
        string path = Path.Combine(AppContext.BaseDirectory, "ResNet18.onnx");
        byte[] bytes = File.Exists(path) ? File.ReadAllBytes(path) : [];
        if (Convert.ToHexStringLower(SHA256.HashData(bytes)) != KnownDigest)
        {
            throw new InputException(
                $"{path}: the ImageNet weights are missing or damaged. Install the tool again, or give other " +
                $"{PictureSetting.Pretrained} weights.");
        }

        Dictionary<string, StoredTensor> tensors = Tensors(ModelProto.Parser.ParseFrom(bytes).Graph);
        tensors[PretrainedResNet.Stem] = ForRedFirst(tensors[PretrainedResNet.Stem]);
        return new PretrainedResNet("ImageNet's weights", KnownDigest, Normalisation, tensors);
    }

    /// <summary>In the graph, a block's shortcut comes before its two convolutions.</summary>
    private static Dictionary<string, StoredTensor> Tensors(GraphProto graph)
    {
        var stored = graph.Initializer
            .ToDictionary(each => each.Name, each => new StoredTensor([.. each.Dims], [.. each.FloatData]));
        Dictionary<string, StoredTensor> tensors = [];
        int[] convolutionsOfLayer = new int[4];
        foreach (NodeProto convolution in graph.Node.Where(node => node.OpType == "Conv"))
        {
            StoredTensor weight = stored[convolution.Input[1]];
            int layer = BitOperations.Log2((uint)(weight.Shape[0] / StemChannels));
            var (block, place) = Math.DivRem(convolutionsOfLayer[layer], 2);
            string prefix = $"layer{layer + 1}.{block}.";
            var (convolutionKey, normKey) = weight.Shape[^1] switch
            {
                7 => ("conv1", "bn1"),
                1 => (prefix + "downsample.0", prefix + "downsample.1"),
                _ => ($"{prefix}conv{place + 1}", $"{prefix}bn{place + 1}"),
            };
            convolutionsOfLayer[layer] += weight.Shape[^1] == 3 ? 1 : 0;
            tensors[convolutionKey + ".weight"] = weight;
            NodeProto norm = graph.Node.Single(node => node.Input[0] == convolution.Output[0]);
            foreach (var (name, input) in NormTensors.Zip(norm.Input.Skip(1)))
            {
                tensors[$"{normKey}.{name}"] = stored[input];
            }
        }

        return tensors;
    }

    /// <summary>The stem was trained on blue, green and red.</summary>
    private static StoredTensor ForRedFirst(StoredTensor stem)
    {
        IEnumerable<float[][]> filters = stem.Values.Chunk((int)(stem.Shape[2] * stem.Shape[3])).Chunk(3);
        return stem with { Values = [.. filters.SelectMany(Enumerable.Reverse).SelectMany(kernel => kernel)] };
    }
}
