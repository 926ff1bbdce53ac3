using System.Text.Json.Serialization;
using Ntkmtl.Models;
using Ntkmtl.Models.Embedded;
using Ntkmtl.Problems.Tabular.Embedded;
using Ntkmtl.Tables;
using Ntkmtl.Training;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Tabular;

/// <summary>
/// All that turns a table's rows into answers, except the weights. Checkpoints store it as their preprocessing.
/// </summary>
internal sealed record TableDesign(
    TableOptions Reading, IReadOnlyList<InputEncoding> Inputs, IReadOnlyList<TargetEncoding> Targets, int Width, int Depth)
{
    private const int WidestSingleThreaded = 256;

    /// <summary>Null for the plain network and for MMoE, which stored runs tell apart by <see cref="Experts"/> alone.</summary>
    public SharingKind? Sharing { get; init; }

    /// <summary>The number of shared experts, or null for a way of sharing that has none.</summary>
    public int? Experts { get; init; }

    /// <summary>For a model with embeddings, whose <see cref="Inputs"/> are then empty.</summary>
    public EmbeddedDesign? Embedded { get; init; }

    /// <summary>The input columns.</summary>
    [JsonIgnore]
    public IReadOnlyList<ColumnSpec> Columns =>
        [.. Embedded?.Columns.Select(input => input.Column) ?? Inputs.Select(input => input.Column)];

    /// <summary>
    /// The torch threads that suit it, or null for all. Small matrices gain little from threads, and one thread gives the same
    /// numbers whatever the machine's core count.
    /// </summary>
    [JsonIgnore]
    public int? Threads => Width <= WidestSingleThreaded ? 1 : null;

    public IRowEncoder CreateEncoder(Table table) =>
        Embedded is null ? new InputEncoder(table, Inputs) : new FeatureEncoder(table, Embedded.Columns);

    public ITaskModel CreateModel(IReadOnlyList<int> tasks)
    {
        if (Embedded is { } embedded)
        {
            TaskModel[] networks = [.. embedded.Networks.Select(shape => CreateEmbedded(tasks, shape, generator: null))];
            return embedded.Shares is null ? networks[0] : new NetworkBlend(networks, embedded);
        }

        int inputs = Inputs.Sum(input => input.Width);
        TaskModel model = (Sharing, Experts) switch
        {
            (null, null) => TaskModel.Of<TableMlp.Targets>(new TableMlp(inputs, Width, Depth, Heads(tasks))),
            (null, int experts) => TaskModel.Of<TableMmoe.Targets>(new TableMmoe(inputs, Width, Depth, experts, Heads(tasks))),
            _ => TaskModel.Of<TableBranches.Targets>(
                new TableBranches(TableSharing.Create(this, inputs, tasks.Count), Width, Heads(tasks))),
        };
        return model with { DeclarationOrder = Order(tasks) };
    }

    public TaskModel CreateEmbedded(IReadOnlyList<int> tasks, EmbeddedShape shape, Generator? generator)
    {
        var network = new EmbeddedMlp(Embedded!.Inputs, shape, Heads(tasks), generator);
        return TaskModel.Of<EmbeddedMlp.Targets>(network) with { DeclarationOrder = Order(tasks) };
    }

    private TableHeads Heads(IReadOnlyList<int> tasks)
    {
        IEnumerable<TargetEncoding> Of(TargetKind kind) =>
            tasks.Select(task => Targets[task]).Where(target => target.Kind == kind);
        return new TableHeads(
            [.. Of(TargetKind.Regression).Select(target => target.Name)],
            [.. Of(TargetKind.Binary).Select(target => target.Name)],
            [.. Of(TargetKind.Classes).Select(target => (target.Name, target.Labels.Count))]);
    }

    private int[] Order(IReadOnlyList<int> tasks) =>
        [.. Enumerable.Range(0, tasks.Count).OrderBy(place => Targets[tasks[place]].Kind)];
}
