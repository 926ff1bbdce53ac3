using Ntkmtl.Models.Pictures;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Pictures.Networks;

/// <summary>Reads a ResNet from safetensors with torchvision's keys, which may all have a prefix.</summary>
internal static class TorchvisionWeights
{
    public static PretrainedResNet Read(string path)
    {
        string digest = Weights.Digest(path);
        try
        {
            using var scope = NewDisposeScope();
            var weights = new PretrainedResNet(Path.GetFileName(path), digest, Normalisation.Usual, Tensors(path));
            if (weights.Shape.Blocks.Count == 0)
            {
                throw new InvalidDataException("it lacks the tensor 'layer1.0.conv1.weight'");
            }

            using var trial = new ResNetEncoder(inputs: 3, weights.Shape);
            weights.CopyInto(trial);
            return weights;
        }
        catch (InvalidDataException error)
        {
            string reason = error.InnerException is null ? error.Message : "it is not a safetensors file, or it is damaged";
            throw new InputException(
                $"{path}: {reason}. {PictureSetting.Pretrained} takes safetensors of torchvision's ResNet-18 to ResNet-152.",
                error);
        }
    }

    private static Dictionary<string, StoredTensor> Tensors(string path)
    {
        static StoredTensor Store(Tensor values) => new(values.shape, values.to(ScalarType.Float32).data<float>().ToArray());

        Dictionary<string, Tensor> saved = Weights.Read(File.ReadAllBytes(path));
        string stem = saved.Keys.Where(key => key.EndsWith(PretrainedResNet.Stem, StringComparison.Ordinal))
            .MinBy(key => key.Length) ?? throw new InvalidDataException($"it lacks the tensor '{PretrainedResNet.Stem}'");
        string prefix = stem[..^PretrainedResNet.Stem.Length];
        return saved.Where(entry => entry.Key.StartsWith(prefix, StringComparison.Ordinal) && entry.Value.ndim > 0)
            .ToDictionary(entry => entry.Key[prefix.Length..], entry => Store(entry.Value));
    }
}
