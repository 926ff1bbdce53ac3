using System.CommandLine;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Training;

namespace Ntkmtl.Cli.Commands;

/// <summary>The options that say how the targets of a table share a network.</summary>
internal sealed class SharingFlags
{
    private readonly Option<SharingKind?> sharing = Flags.Choice<SharingKind>(
        "--sharing",
        $"How a table's targets share the network: {Flags.Choices<SharingKind>(", ")}. [default: plain; mmoe with --experts]");
    private readonly Option<int?> experts = Flags.Whole(
        "--experts", "The networks that all targets blend. [default: 4 for mmoe and dselect-k; 2 for cgc and ple]", 1, 256);

    // The list of kinds would widen the help's first column.
    public SharingFlags() => sharing.HelpName = "KIND";

    public Option[] All => [sharing, experts];

    /// <summary>The request with its way of sharing. Its depth and embeddings must be set already.</summary>
    public TableRequest Apply(ParseResult parsed, TableRequest request)
    {
        int? given = parsed.GetValue(experts);
        SharingKind kind = parsed.GetValue(sharing) ?? (given is null ? SharingKind.Plain : SharingKind.Mmoe);
        string asked = $"--sharing {Flags.Spelling(kind)}";
        if (request.Embeddings && kind != SharingKind.Plain)
        {
            throw new InputException($"Give --embeddings or {(given is null ? asked : "--experts")}, not both.");
        }

        if (given is not null && TableSharing.UsualExperts(kind) is null)
        {
            throw new InputException($"{asked} has no experts. Leave --experts out.");
        }

        if (given == 1 && kind is SharingKind.Mmoe or SharingKind.DSelectK)
        {
            throw new InputException($"--experts must be at least 2 for {Flags.Spelling(kind)}, whose gates choose among them.");
        }

        if (kind == SharingKind.Ple && request.Depth < 2)
        {
            throw new InputException($"{asked} has two levels, and needs a --depth of at least 2.");
        }

        return request with { Sharing = kind, Experts = given ?? TableSharing.UsualExperts(kind) };
    }
}
