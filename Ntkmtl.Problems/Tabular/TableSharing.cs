using System.ComponentModel;
using System.Text.Json.Serialization;
using Ntkmtl.Models;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Tabular;

/// <summary>How the targets of a table share a network. The names are stored in checkpoints.</summary>
internal enum SharingKind
{
    Plain,
    Mmoe,
    Cgc,
    Ple,
    [Description("cross-stitch"), JsonStringEnumMemberName("cross-stitch")]
    CrossStitch,
    [Description("dselect-k"), JsonStringEnumMemberName("dselect-k")]
    DSelectK,
    Ltb,
}

/// <summary>Lays each way of sharing out so that a row passes through as many layers as in the plain network.</summary>
internal static class TableSharing
{
    /// <summary>The usual number of shared experts, or null for a kind without experts.</summary>
    public static int? UsualExperts(SharingKind kind) => kind switch
    {
        SharingKind.Mmoe or SharingKind.DSelectK => 4,
        SharingKind.Cgc or SharingKind.Ple => 2,
        _ => null,
    };

    /// <summary>About how many plain networks' weights a design has.</summary>
    public static int Copies(TableDesign design) => design.Sharing switch
    {
        SharingKind.Cgc or SharingKind.Ple => design.Experts!.Value + design.Targets.Count,
        SharingKind.CrossStitch or SharingKind.Ltb => design.Targets.Count,
        _ => design.Experts ?? 1,
    };

    public static TaskSharing Create(TableDesign design, int inputs, int tasks)
    {
        (int width, int depth) = (design.Width, design.Depth);
        Func<nn.Module<Tensor, Tensor>> Block(int from, int layers) => () => ReluLayers.Make(from, width, layers);
        Func<nn.Module<Tensor, Tensor>>[] stages = [Block(inputs, 1), .. Enumerable.Repeat(Block(width, 1), depth - 1)];
        int upper = depth / 2;
        return design.Sharing switch
        {
            SharingKind.Cgc => TaskSharing.Cgc(tasks, inputs, Block(inputs, depth), design.Experts!.Value),
            SharingKind.Ple => TaskSharing.Ple(
                tasks, [(inputs, Block(inputs, depth - upper)), (width, Block(width, upper))], design.Experts!.Value),
            SharingKind.DSelectK => TaskSharing.DSelectK(tasks, inputs, Block(inputs, depth), design.Experts!.Value),
            SharingKind.CrossStitch => TaskSharing.CrossStitch(tasks, stages),
            SharingKind.Ltb => TaskSharing.Ltb(tasks, stages),
            _ => throw new ArgumentException($"{design.Sharing} has a network of its own.", nameof(design)),
        };
    }
}
