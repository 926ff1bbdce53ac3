using Ntkmtl.Models;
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
    /// <summary>The number of experts of an MMoE, or null for one plain network.</summary>
    public int? Experts { get; init; }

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
        int binary = heads.Regression.Count, classes = binary + heads.Binary.Count;
        if (Experts is { } experts)
        {
            var mmoe = new TableMmoe(inputs, Width, Depth, experts, heads);
            return new TableModel(
                mmoe,
                order,
                (rows, byKind) => mmoe.Bind(rows, new(byKind[..binary], byKind[binary..classes], byKind[classes..])),
                rows => mmoe.call(rows) switch { var (first, second, third) => [.. first, .. second, .. third] });
        }

        var mlp = new TableMlp(inputs, Width, Depth, heads);
        return new TableModel(
            mlp,
            order,
            (rows, byKind) => mlp.Bind(rows, new(byKind[..binary], byKind[binary..classes], byKind[classes..])),
            rows => mlp.call(rows) switch { var (first, second, third) => [.. first, .. second, .. third] });
    }

    /// <summary>Adapts a network whose targets and outputs are sorted by kind.</summary>
    private sealed class TableModel(
        nn.Module module, int[] order, Func<Tensor, Tensor[], TaskBatch> bind, Func<Tensor, Tensor[]> predict) : ITaskModel
    {
        public nn.Module Module => module;

        public IReadOnlyList<int> DeclarationOrder => order;

        public TaskBatch Bind(Batch batch) => bind(batch.Inputs[0], [.. order.Select(place => batch.Targets[place])]);

        public IReadOnlyList<Tensor> Predict(IReadOnlyList<Tensor> inputs) =>
            [.. order.Zip(predict(inputs[0])).OrderBy(output => output.First).Select(output => output.Second)];
    }
}
