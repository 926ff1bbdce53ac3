using System.Security.Cryptography;
using Ntkmtl.Tables;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Benchmarks.CelebA;

/// <summary>An image's path, and a bit for each attribute that it has.</summary>
internal sealed record Face(string Path, ulong Attributes);

/// <summary>CelebA's lists, in the official layout, in one folder, or as Kaggle's CSV files. The images stay on disk.</summary>
internal sealed class CelebAFiles
{
    public const int AttributeCount = 40;

    private const string CsvKey = "image_id";
    private const string Layout =
        "CelebA is a folder with Img/img_align_celeba, Anno/list_attr_celeba.txt and Eval/list_eval_partition.txt, from " +
        "https://mmlab.ie.cuhk.edu.hk/projects/CelebA.html. The three may also lie side by side, and the lists may be " +
        "Kaggle's .csv files.";

    private readonly List<(string Name, ulong Attributes)> listed = [];

    public CelebAFiles(BenchmarkRequest request)
    {
        string Find(Func<string, bool> exists, params string[] places) =>
            places.Select(place => Path.Combine(request.Path, place)).FirstOrDefault(exists)
                ?? throw new InputException($"{request.Path}: there is no {places[0]} here. {Layout}");
        string FindList(string folder, string name) => Find(File.Exists, $"{folder}/{name}.txt", $"{name}.txt", $"{name}.csv");

        string images = Find(Directory.Exists, "Img/img_align_celeba", "img_align_celeba/img_align_celeba", "img_align_celeba");
        string partition = FindList("Eval", "list_eval_partition");
        FileSet.Read(FindList("Anno", "list_attr_celeba"), ReadAttributes);
        List<Face>[] splits = [[], [], []];
        FileSet.Read(partition, lines => ReadPartition(lines, images, splits));
        if (splits.Any(split => split.Count < 2))
        {
            throw new InputException($"{partition}: each of the parts 0, 1 and 2 needs two images or more. {Layout}");
        }

        Splits = request.Thin(Array.ConvertAll(splits, split => split.ToArray()));
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (Face[] split in Splits)
        {
            hash.AppendData(BitConverter.GetBytes(split.Length));
            foreach (Face face in split)
            {
                hash.AppendData(FaceImages.ReadChecked(face.Path));
                hash.AppendData(BitConverter.GetBytes(face.Attributes));
            }
        }

        Digest = Convert.ToHexStringLower(hash.GetHashAndReset());
    }

    public IReadOnlyList<string> Attributes { get; private set; } = [];

    public IReadOnlyList<Face[]> Splits { get; }

    public string Digest { get; }

    private static string[] Cells(string line) => LineReader.Words(line.Replace(',', ' '));

    private void ReadAttributes(LineReader lines)
    {
        string line = lines.Expect("the attributes' names");
        int? count = Cells(line) is [CsvKey, ..] ? null : lines.Whole(line, "the number of images", 1, int.MaxValue);
        string[] names = count is null ? Cells(line)[1..] : Cells(lines.Expect("the attributes' names"));
        Attributes = Array.ConvertAll(names, name => Names.Tidy(name));
        if (Attributes.Count != AttributeCount || Attributes.Distinct().Count() != AttributeCount)
        {
            throw lines.Bad($"expected the {AttributeCount} attributes' names, each once");
        }

        while (lines.NextFilled() is { } row)
        {
            if (Cells(row) is not [var name, .. { Length: AttributeCount } values] || name.AsSpan().ContainsAny("/\\:\0"))
            {
                throw lines.Unexpected(row, $"a file's name and {AttributeCount} values");
            }

            ulong Bit(string value, int place) =>
                value switch { "1" => 1UL << place, "-1" => 0, _ => throw lines.Unexpected(value, "1 or -1") };
            listed.Add((name, values.Select(Bit).Aggregate((bits, bit) => bits | bit)));
        }

        if (count is not null && count != listed.Count)
        {
            throw lines.Bad($"the file ends after {listed.Count} images, but its first line says {count}");
        }
    }

    private void ReadPartition(LineReader lines, string images, List<Face>[] splits)
    {
        string? row = lines.NextFilled();
        row = row is not null && Cells(row) is [CsvKey, ..] ? lines.NextFilled() : row;
        foreach (var (name, attributes) in listed)
        {
            if (row is null)
            {
                throw lines.Bad($"the file ends before {Names.Quote(name)}");
            }

            string[] cells = Cells(row);
            if (cells is not [var own, var part] || own != name)
            {
                throw lines.Unexpected(row, $"{Names.Quote(name)}, as in the list of attributes, and its part");
            }

            splits[lines.Whole(part, "a part", 0, 2)].Add(new Face(Path.Combine(images, name), attributes));
            row = lines.NextFilled();
        }

        if (row is not null)
        {
            throw lines.Bad($"the list of attributes has ended here, after {listed.Count} images, so it may be cut short");
        }
    }
}
