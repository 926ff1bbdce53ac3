using System.Runtime.InteropServices;
using System.Text;
using Ntkmtl.Problems.Benchmarks.Scenes;
using Ntkmtl.Problems.Rooms;
using Ntkmtl.Training;
using SkiaSharp;

namespace Ntkmtl.Cli.Tests.Problems;

/// <summary>Synthetic data in the layouts of the three image benchmarks.</summary>
internal static class SampleImages
{
    /// <summary>A .npy file as the format's specification lays it out.</summary>
    public static byte[] Npy<T>(string type, string shape, T[] values, bool columnMajor = false, byte version = 1)
        where T : struct
    {
        int prefix = version == 1 ? 10 : 12;
        string header = $"{{'descr': '{type}', 'fortran_order': {columnMajor}, 'shape': {shape}, }}";
        header = header.PadRight(128 - prefix - 1) + "\n";
        return
        [
            0x93, .. "NUMPY"u8, version, 0, .. BitConverter.GetBytes(header.Length)[..(prefix - 8)],
            .. Encoding.ASCII.GetBytes(header), .. MemoryMarshal.AsBytes<T>(values),
        ];
    }

    /// <summary>The demo's rooms, whose first pixel has no label, depth or normal.</summary>
    public static string Scenes(string root, SceneSet set, int training, int test, int height, int width)
    {
        foreach (var (split, count) in new[] { ("train", training), ("val", test) })
        {
            for (int number = 0; number < count; number++)
            {
                var room = RoomPicture.Render(new RandomStream(split.Length, Draw.Data, number), height, width);
                int pixels = height * width;
                float[] ChannelsLast(float[] planes) => [.. planes.Select((_, at) => planes[(at % 3 * pixels) + (at / 3)])];
                byte[][] layers =
                [
                    Npy("<f8", $"({height}, {width}, 3)", Array.ConvertAll(ChannelsLast(room.Image), value => (double)value)),
                    Npy<long>("<i8", $"({height}, {width})", [-1, .. room.Classes[1..]]),
                    Npy<float>("<f4", $"({height}, {width}, 1)", [0, .. room.Depth[1..]]),
                    Npy<float>("<f4", $"({height}, {width}, 3)", [0, 0, 0, .. ChannelsLast(room.Normals)[3..]]),
                ];
                foreach (var (folder, bytes) in set.Folders.Zip(layers))
                {
                    File.WriteAllBytes(Place(root, $"{split}/{folder}/{number}.npy"), bytes);
                }
            }
        }

        return root;
    }

    /// <summary>Nine faces, pale above, black below, in parts 0 0 0 0 0 1 1 2 2. Face i has attributes i, i + 9…</summary>
    public static string Faces(string root, string layout)
    {
        var (images, attributes, partition) = layout switch
        {
            "official" => ("Img/img_align_celeba", "Anno/list_attr_celeba.txt", "Eval/list_eval_partition.txt"),
            "flat" => ("img_align_celeba", "list_attr_celeba.txt", "list_eval_partition.txt"),
            _ => ("img_align_celeba/img_align_celeba", "list_attr_celeba.csv", "list_eval_partition.csv"),
        };
        bool csv = layout == "kaggle";
        string[] names = [.. Enumerable.Range(0, 40).Select(index => $"Attribute_{index}")];
        List<string> rows = csv ? ["image_id," + string.Join(',', names)] : ["9", string.Join(' ', names) + " "];
        List<string> parts = csv ? ["image_id,partition"] : [];
        foreach (var (face, part) in "000001122".Index())
        {
            string name = $"{face + 1:D6}.jpg";
            File.WriteAllBytes(Place(root, $"{images}/{name}"), Jpeg(178, 218, red: (byte)(255 - (10 * face))));
            rows.Add(name + string.Concat(names.Select((_, index) =>
                index % 9 == face ? (csv ? ",1" : "  1") : (csv ? ",-1" : " -1"))));
            parts.Add($"{name}{(csv ? ',' : ' ')}{part}");
        }

        File.WriteAllText(Place(root, attributes), string.Join("\r\n", rows) + "\r\n");
        File.WriteAllLines(Place(root, partition), parts);
        return root;
    }

    public static byte[] Jpeg(int width, int height, byte red = 255)
    {
        using var bitmap = new SKBitmap(width, height);
        bitmap.Erase(SKColors.Black);
        bitmap.Erase(new SKColor(red, 204, 204), new SKRectI(0, 0, width, height / 2));
        using SKData data = bitmap.Encode(SKEncodedImageFormat.Jpeg, 95);
        return data.ToArray();
    }

    private static string Place(string root, string file)
    {
        string path = Path.Combine(root, file);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        return path;
    }
}
