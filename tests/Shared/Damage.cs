using System.Text;
using CsCheck;

namespace Ntkmtl.Testing;

/// <summary>Damages a file by a few random edits.</summary>
internal static class Damage
{
    private static readonly byte[][] Fragments =
    [
        .. new[]
        {
            "\"", "'", "\\", "{", "}", ",", ";", "\t", " ", "\n", "\r", "\0", "%", "?", "-", "(", ")", ".", "/", ":", "e",
            "$", "€", "é", "\uFEFF", "\uFFFF", "\u0301", "😀", "@data\n", "@attribute ", " date ", "sep=", "Total",
            "99999999999999999999", "1e999", "0000", "T25:61", " 1:00 pm", "May", "NA",
        }.Select(Encoding.UTF8.GetBytes),
    ];

    public static byte[] Mutate(byte[] original, PCG random)
    {
        int Below(int bound) => bound == 0 ? 0 : (int)random.Next((uint)bound);
        var bytes = original;
        for (var edits = 1 + Below(4); edits > 0; edits--)
        {
            var from = Below(bytes.Length);
            var to = from + Below(Math.Min(30, bytes.Length - from));
            bytes = Below(8) switch
            {
                0 => bytes[..from],
                1 => [.. bytes[..from], .. bytes[to..]],
                2 => [.. bytes[..to], .. bytes[from..]],
                3 or 4 => [.. bytes[..from], (byte)Below(256), .. bytes.Skip(from + 1)],
                _ => [.. bytes[..from], .. Fragments[Below(Fragments.Length)], .. bytes[from..]],
            };
        }

        return bytes;
    }
}
