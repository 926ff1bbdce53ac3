using System.Security.Cryptography;
using TorchSharp.PyBridge;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Runs;

/// <summary>A model's tensors as safetensors, which PyTorch reads and which hold no code.</summary>
internal static class Weights
{
    public static byte[] Save(nn.Module module)
    {
        using var scope = NewDisposeScope();
        return Write(module.state_dict());
    }

    /// <exception cref="InvalidDataException">The tensors are damaged or another model's. Nothing is changed.</exception>
    public static void Load(nn.Module module, byte[] safetensors)
    {
        using var scope = NewDisposeScope();
        CopyInto(module.state_dict(), Read(safetensors));
    }

    public static void LoadFile(nn.Module module, string path)
    {
        try
        {
            Load(module, ReadFile(path));
        }
        catch (InvalidDataException error)
        {
            throw new InputException($"{path}: {error.Message} Give a file like the model.safetensors of such a run.", error);
        }
    }

    public static string Digest(string path) => Convert.ToHexStringLower(SHA256.HashData(ReadFile(path)));

    private static byte[] ReadFile(string path)
    {
        if (!File.Exists(path))
        {
            throw new InputException($"{path}: there is no such file of weights.");
        }

        return File.ReadAllBytes(path);
    }

    public static byte[] Write(Dictionary<string, Tensor> tensors)
    {
        using var bytes = new MemoryStream();
        Safetensors.SaveStateDict(
            bytes, tensors.ToDictionary(entry => entry.Key, entry => entry.Value.detach().cpu().contiguous()), leaveOpen: true);
        return bytes.ToArray();
    }

    public static Dictionary<string, Tensor> Read(byte[] safetensors)
    {
        try
        {
            return Safetensors.LoadStateDict(new MemoryStream(safetensors));
        }
        catch (Exception error)
        {
            // PyBridge does not check its input, so damage surfaces as an exception of almost any type.
            throw new InvalidDataException("These are not safetensors, or they are damaged.", error);
        }
    }

    public static void CopyInto(Dictionary<string, Tensor> tensors, Dictionary<string, Tensor> saved)
    {
        foreach (string name in tensors.Keys.Union(saved.Keys))
        {
            string wanted = Shape(tensors.GetValueOrDefault(name)), found = Shape(saved.GetValueOrDefault(name));
            if (wanted != found)
            {
                throw new InvalidDataException($"The tensor '{name}' is {found} here and {wanted} in the model.");
            }
        }

        using var noGradients = no_grad();
        foreach (var (name, tensor) in tensors)
        {
            tensor.copy_(saved[name]);
        }

        static string Shape(Tensor? tensor) => tensor is null ? "absent" : $"[{string.Join(", ", tensor.shape)}]";
    }
}
