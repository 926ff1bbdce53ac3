using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Ntkmtl.Training;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Benchmarks.Scenes;

/// <summary>The .npy files of NYUv2 or CityScapes. They are all checked at the start, and none is kept in memory.</summary>
internal sealed class SceneFiles
{
    public const int Image = 0, Label = 1, Depth = 2, Normal = 3;

    private const string Source = "https://github.com/lorenmt/mtan";

    private static readonly int[] Channels = [3, 1, 1, 3];

    private readonly string root;
    private readonly (string Split, int Number)[][] splits;

    public SceneFiles(SceneSet set, BenchmarkRequest request)
    {
        (Set, root) = (set, request.Path);
        splits = request.Thin([List("train"), [], List("val")]);
        string first = PathOf(splits[0][0], Image);
        if (NpyArray.Read(first).Shape is not [> 0 and var height, > 0 and var width, 3])
        {
            throw new InputException($"{first}: an image must have the shape (height, width, 3). {Layout}");
        }

        Size = (height, width);

        // The test files would otherwise be read for the first time after the last epoch.
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (var (scene, layer) in splits.SelectMany(split => split).SelectMany(_ => Layers, ValueTuple.Create))
        {
            hash.AppendData(MemoryMarshal.AsBytes<float>(Read(scene, layer).Values));
        }

        Digest = Convert.ToHexStringLower(hash.GetHashAndReset());
    }

    public SceneSet Set { get; }

    public (long Height, long Width) Size { get; }

    public string Digest { get; }

    private IEnumerable<int> Layers => Enumerable.Range(0, Set.Folders.Length);

    private string Layout =>
        $"{Set.Name} is a folder with {{train,val}}/{{{string.Join(',', Set.Folders)}}}/0.npy, 1.npy and so on, as prepared " +
        $"by the authors of MTAN, who link to it from {Source}.";

    public int Count(Split split) => splits[(int)split].Length;

    /// <summary>A scene's image, labels, depths and, if it has them, normals: each as [1, channels, height, width].</summary>
    public Tensor[] Load(Split split, int row) =>
    [
        .. Layers.Select(layer => Read(splits[(int)split][row], layer) is var array && array.ColumnMajor
            ? tensor(array.Values).view(1, -1, Size.Width, Size.Height).transpose(2, 3)
            : tensor(array.Values).view(1, Size.Height, Size.Width, -1).permute(0, 3, 1, 2)),
    ];

    private (string, int)[] List(string split)
    {
        if (Set.Folders.FirstOrDefault(name => !Directory.Exists(Path.Combine(root, split, name))) is { } missing)
        {
            throw new InputException($"{root}: there is no folder {split}/{missing} here. {Layout}");
        }

        // The fullest folder sets the count, so that a lost image is noticed too.
        int count = Set.Folders.Max(name =>
            Directory.EnumerateFiles(Path.Combine(root, split, name), "*.npy").Count(file => Path.GetFileName(file)[0] != '.'));
        if (count < 2)
        {
            throw new InputException($"{root}: {split} has fewer than two scenes. {Layout}");
        }

        return [.. Enumerable.Range(0, count).Select(number => (split, number))];
    }

    private string PathOf((string Split, int Number) scene, int layer) =>
        Path.Combine(root, scene.Split, Set.Folders[layer], $"{scene.Number}.npy");

    private NpyArray Read((string Split, int Number) scene, int layer)
    {
        string path = PathOf(scene, layer);
        var array = NpyArray.Read(path);
        long[] expected = [Size.Height, Size.Width, Channels[layer]];
        if (!expected.SequenceEqual(array.Shape.Length == 2 ? [.. array.Shape, 1] : array.Shape))
        {
            throw new InputException(
                $"{path}: the shape is ({string.Join(", ", array.Shape)}), where ({string.Join(", ", expected)}) fits the " +
                "first image. Replace the file.");
        }

        // Bytes hold neither colours from 0 to 1 nor the label -1.
        bool bytes = array.Type == "u1";
        foreach (ref float value in array.Values.AsSpan())
        {
            value = (bytes, layer, value) switch
            {
                (true, Image, _) => value / byte.MaxValue,
                (true, Label, byte.MaxValue) => -1,
                _ => value,
            };
            if (layer == Label ? !(float.IsInteger(value) && value >= -1 && value < Set.Classes) : !float.IsFinite(value))
            {
                string allowed = layer == Label ? $"a class from 0 to {Set.Classes - 1}, or -1 for none" : "a finite number";
                throw new InputException($"{path}: the value {value} is not {allowed}. Replace the file.");
            }
        }

        return array;
    }
}
