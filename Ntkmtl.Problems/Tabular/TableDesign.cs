using System.Text.Json.Serialization;
using Ntkmtl.Models;
using Ntkmtl.Tables;
using Ntkmtl.Training;

namespace Ntkmtl.Problems.Tabular;

/// <summary>
/// All that turns a table's rows into answers, except the weights. Checkpoints store it as their preprocessing.
/// </summary>
internal sealed record TableDesign(
    TableOptions Reading, IReadOnlyList<InputEncoding> Inputs, IReadOnlyList<TargetEncoding> Targets, int Width, int Depth)
{
    private const int WidestSingleThreaded = 256;

    /// <summary>The number of experts of an MMoE, or null for one plain network.</summary>
    public int? Experts { get; init; }

    /// <summary>The input columns.</summary>
    [JsonIgnore]
    public IReadOnlyList<ColumnSpec> Columns => [.. Inputs.Select(input => input.Column)];

    /// <summary>
    /// The torch threads that suit it, or null for all. Small matrices gain little from threads, and one thread gives the same
    /// numbers whatever the machine's core count.
    /// </summary>
    [JsonIgnore]
    public int? Threads => Width <= WidestSingleThreaded ? 1 : null;

    public IRowEncoder CreateEncoder(Table table) => new InputEncoder(table, Inputs);

    public ITaskModel CreateModel(IReadOnlyList<int> tasks)
    {
        TargetEncoding[] targets = [.. tasks.Select(task => Targets[task])];
        IEnumerable<TargetEncoding> Of(TargetKind kind) => targets.Where(target => target.Kind == kind);
        var heads = new TableHeads(
            [.. Of(TargetKind.Regression).Select(target => target.Name)],
            [.. Of(TargetKind.Binary).Select(target => target.Name)],
            [.. Of(TargetKind.Classes).Select(target => (target.Name, target.Labels.Count))]);
        int[] order = [.. Enumerable.Range(0, targets.Length).OrderBy(place => targets[place].Kind)];
        int inputs = Inputs.Sum(input => input.Width);
        TaskModel model = Experts is { } experts
            ? TaskModel.Of<TableMmoe.Targets>(new TableMmoe(inputs, Width, Depth, experts, heads))
            : TaskModel.Of<TableMlp.Targets>(new TableMlp(inputs, Width, Depth, heads));
        return model with { DeclarationOrder = order };
    }
}
