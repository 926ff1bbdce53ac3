using System.Security.Cryptography;
using System.Text;
using Ntkmtl.Binding;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Data;

/// <summary>Sums data up in a line, by which a resume knows it again.</summary>
internal static class DataDigest
{
    /// <summary>A span holds less than 2 GB, so a large tensor is read in pieces.</summary>
    private const long ElementsAtOnce = 1 << 22;

    public static string OfText(IEnumerable<string> lines) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\n', lines))));

    public static string OfValues(BoundBatch batch) => OfText(BatchRows.Tensors(batch).Select(OfValues));

    /// <summary>For data that is made as it is read, whose values and sizes may differ each time.</summary>
    public static string OfLayout(BoundBatch batch) =>
        OfText(BatchRows.Tensors(batch).Select(tensor => $"{tensor.dtype} {tensor.ndim}"));

    private static string OfValues(Tensor tensor)
    {
        using var scope = NewDisposeScope();
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        Tensor flat = tensor.detach().reshape(-1);
        for (long start = 0; start < flat.numel(); start += ElementsAtOnce)
        {
            using var pieceScope = NewDisposeScope();
            hash.AppendData(flat.slice(0, start, start + ElementsAtOnce, 1).cpu().contiguous().bytes);
        }

        return $"{tensor.dtype} {Shapes.Text(tensor.shape)} {Convert.ToHexStringLower(hash.GetHashAndReset())}";
    }
}
