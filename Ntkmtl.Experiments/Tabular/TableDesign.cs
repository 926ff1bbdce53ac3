using Ntkmtl.Experiments.Tables;
using Ntkmtl.Experiments.Training;
using Ntkmtl.Models;
using static TorchSharp.torch;

namespace Ntkmtl.Experiments.Tabular;

/// <summary>
/// All that turns a table's rows into answers, except the weights. Checkpoints store it as their preprocessing.
/// </summary>
internal sealed record TableDesign(
    TableOptions Reading, IReadOnlyList<InputEncoding> Inputs, IReadOnlyList<TargetEncoding> Targets, int Width, int Depth)
{
    public ITaskModel CreateModel(IReadOnlyList<int> tasks)
    {
        TargetEncoding[] targets = [.. tasks.Select(task => Targets[task])];
        IEnumerable<TargetEncoding> Of(TargetKind kind) => targets.Where(target => target.Kind == kind);
        var heads = new TableHeads(
            [.. Of(TargetKind.Regression).Select(target => target.Name)],
            [.. Of(TargetKind.Binary).Select(target => target.Name)],
            [.. Of(TargetKind.Classes).Select(target => (target.Name, target.Labels.Count))]);
        int[] order = [.. Enumerable.Range(0, targets.Length).OrderBy(place => targets[place].Kind)];
        return new MlpModel(new TableMlp(Inputs.Sum(input => input.Width), Width, Depth, heads), heads, order);
    }

    private sealed class MlpModel(TableMlp mlp, TableHeads heads, int[] order) : ITaskModel
    {
        public nn.Module Module => mlp;

        public IReadOnlyList<int> DeclarationOrder => order;

        public TaskBatch Bind(Batch batch)
        {
            Tensor[] targets = [.. order.Select(place => batch.Targets[place])];
            int binary = heads.Regression.Count, classes = binary + heads.Binary.Count;
            return mlp.Bind(batch.Inputs[0], new(targets[..binary], targets[binary..classes], targets[classes..]));
        }

        public IReadOnlyList<Tensor> Predict(IReadOnlyList<Tensor> inputs)
        {
            TableMlp.Outputs outputs = mlp.call(inputs[0]);
            Tensor[] byKind = [.. outputs.Regression, .. outputs.Binary, .. outputs.Classes];
            return [.. order.Zip(byKind).OrderBy(output => output.First).Select(output => output.Second)];
        }
    }
}
