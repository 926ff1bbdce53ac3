using System.CommandLine;
using Ntkmtl.Problems.Pictures;
using Ntkmtl.Training;

namespace Ntkmtl.Cli.Commands;

/// <summary>The option that averages a picture model's answers over copies of each photo.</summary>
internal sealed class PictureViewsFlag
{
    public Option<string[]> Option { get; } =
        Flags.List("--average", "mirror,flip", "Average each answer over these views of the photo too. Training is not changed.");

    public Augmentations Read(ParseResult parsed)
    {
        static Augmentations Parse(string text) =>
            Flags.ParseChoice<Augmentations>(text) is { } view && AveragedViews.Possible.HasFlag(view)
                ? view
                : throw new InputException($"--average takes mirror, flip or both, not '{text}'.");
        return (parsed.GetValue(Option) ?? []).Aggregate(Augmentations.None, (all, text) => all | Parse(text));
    }
}
