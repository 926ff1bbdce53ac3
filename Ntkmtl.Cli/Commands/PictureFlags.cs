using System.CommandLine;
using System.Globalization;
using System.Text.RegularExpressions;
using Ntkmtl.Cli.Output;
using Ntkmtl.Problems.Pictures;
using Ntkmtl.Problems.Pictures.Files;
using Ntkmtl.Problems.Pictures.Networks;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Training;

namespace Ntkmtl.Cli.Commands;

/// <summary>The options for a table that has a column of pictures.</summary>
internal sealed partial class PictureFlags
{
    private const int ShortestSide = 8, LongestSide = 4096;

    private readonly Option<string?> size = Flags.Text(
        "--image-size", "WxH", "The size that pictures are stretched to. [default: their own, up to the area of 192x192]");
    private readonly Option<NetworkKind?> network =
        Flags.Choice<NetworkKind>("--network", "The network for pictures. [default: resnet; small if --width is given]");
    private readonly Option<string?> pretrained = Flags.Text(
        "--pretrained", "imagenet|none|FILE", "The ResNet's first weights; FILE has torchvision's keys. [default: imagenet]");
    private readonly Option<int?> freeze =
        Flags.Whole("--freeze", "Leave this many of a pretrained ResNet's five stages as they are. [default: 2]", 0, 4);
    private readonly Option<string[]> augment = Flags.List(
        "--augment", "A,B", $"Random changes in training: {Flags.Choices<Augmentations>(", ")}. [default: mirror,shift,light]");
    private readonly Option<string[]> unknown = Flags.List(
        "--unknown", "A=PIXEL", "The number or #rrggbb that is unknown in a mask or map, or none. [default: 255 in a mask]");
    private readonly PictureViewsFlag average = new();

    public IEnumerable<Option> All => [size, network, pretrained, freeze, augment, average.Option, unknown];

    public static PicturePredictor Predictor(StoredPictureModel stored, Terminal terminal, CancellationToken cancellation) =>
        new(stored, terminal.Note, note => Note(terminal, note), cancellation);

    public static ProblemSource Open(
        string name, TableData table, PictureRequest request, Terminal terminal, CancellationToken cancellation)
    {
        table.Notes().ToList().ForEach(terminal.Note);
        terminal.Note($"Checking the pictures of {table.Rows.Length} rows.");
        var data = new PictureData(table, request, cancellation);
        bool described = false;
        return new ProblemSource(name, seed =>
        {
            var problem = new PictureProblem(data, seed);
            if (!described)
            {
                described = true;
                problem.Notes().ToList().ForEach(note => Note(terminal, note));
            }

            return problem;
        });
    }

    public PictureRequest Read(ParseResult parsed, int? width, int? depth)
    {
        var request = new PictureRequest
        {
            Size = parsed.GetValue(size) is { } text ? ParseSize(text) : null,
            Average = average.Read(parsed),
            Unknown = [.. (parsed.GetValue(unknown) ?? []).Select(ParseUnknown)],
            Network = new NetworkRequest
            {
                Kind = parsed.GetValue(network),
                Width = width,
                Depth = depth,
                Pretrained = parsed.GetValue(pretrained),
                Freeze = parsed.GetValue(freeze),
            },
        };
        return parsed.GetValue(augment) is [_, ..] changes
            ? request with { Augment = changes.Select(ParseChange).Aggregate((all, one) => all | one) }
            : request;
    }

    /// <summary>Refuses these options for a table without pictures.</summary>
    public void RefuseFor(TableData table, ParseResult parsed)
    {
        string reason = table.Inputs.Intersect(table.Pictures.Absent).FirstOrDefault() is { } absent
            ? table.Pictures.DescribeAbsent(absent)
            : "no input holds paths of pictures. Leave it out.";
        if (All.FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false }) is { } given)
        {
            throw table.Bad($"{given.Name} is for pictures, and {reason}");
        }
    }

    private static void Note(Terminal terminal, PictureNote note) =>
        terminal.Note((note.IsWarning ? "warning: " : "") + note.Text.ToString(FlagNames.Of));

    private static PictureSize ParseSize(string text)
    {
        int[] sides =
            [.. Size().Match(text).Groups["side"].Captures.Select(side => int.Parse(side.Value, CultureInfo.InvariantCulture))];
        if (sides.Length == 0 || sides.Any(side => side is < ShortestSide or > LongestSide))
        {
            throw new InputException(
                $"--image-size takes a width and a height from {ShortestSide} to {LongestSide}, as in 256x192, not '{text}'.");
        }

        return new PictureSize(sides[0], sides[^1]);
    }

    private static Augmentations ParseChange(string text) => Flags.ParseChoice<Augmentations>(text)
        ?? throw new InputException($"--augment takes some of {Flags.Choices<Augmentations>(", ")}, not '{text}'.");

    private static (string Target, double Pixel) ParseUnknown(string setting)
    {
        int at = setting.LastIndexOf('=');
        if (at <= 0 || ParsePixel(setting[(at + 1)..].Trim()) is not { } pixel)
        {
            throw new InputException($"--unknown takes TARGET=NUMBER, TARGET=#rrggbb or TARGET=none, not '{setting}'.");
        }

        return (setting[..at], pixel);
    }

    private static double? ParsePixel(string text) => text switch
    {
        "none" => double.NaN,
        "transparent" => Rgba.Transparent,
        ['#', .. { Length: 6 } hex] when hex.All(char.IsAsciiHexDigit) && Convert.FromHexString(hex) is var rgb =>
            Rgba.Of(rgb[0], rgb[1], rgb[2]),
        _ => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : null,
    };

    [GeneratedRegex("^(?<side>[0-9]{1,5})(?:[xX×](?<side>[0-9]{1,5}))?$")]
    private static partial Regex Size();
}
