using Ntkmtl.Training;
using Ntkmtl.Training.Comparing;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Tabular;

/// <summary>Rows with known targets, and the model that is to answer them.</summary>
/// <param name="Rows">The rows.</param>
/// <param name="Encoder">Encodes their table.</param>
/// <param name="Predict">Gives an output for each target from encoded rows.</param>
internal sealed record AnsweredRows(LabelledRows Rows, IRowEncoder Encoder, Func<Tensor, IReadOnlyList<Tensor>> Predict)
{
    private const int BatchSize = 1024;

    /// <summary>All metrics of each target over these parts together.</summary>
    public static TaskResult[] Measure(
        IReadOnlyList<AnsweredRows> parts, IReadOnlyList<TargetEncoding> targets, CancellationToken cancellation)
    {
        var tally = new AnswerTally(targets);
        foreach (var (task, output, labels) in parts.SelectMany(part => part.Answers(targets, cancellation)))
        {
            tally.Add(task, output, labels);
        }

        return tally.Results();
    }

    /// <summary>Each batch's output and labels for each target. They live until the next batch.</summary>
    public IEnumerable<(int Task, Tensor Output, Tensor Labels)> Answers(
        IReadOnlyList<TargetEncoding> targets, CancellationToken cancellation)
    {
        using var noGradients = no_grad();
        foreach (int[] batch in Rows.Rows.Chunk(BatchSize))
        {
            cancellation.ThrowIfCancellationRequested();
            using var scope = NewDisposeScope();
            IReadOnlyList<Tensor> outputs = Predict(Encoder.Encode(batch));
            foreach (var (task, target) in targets.Index())
            {
                Evaluation.RequireFinite(outputs[task], target.Name);
                yield return (task, outputs[task], Labels(target, task, batch));
            }
        }
    }

    /// <summary>In float64, which holds any outlier.</summary>
    public Tensor Labels(TargetEncoding target, int task, int[] rows) =>
        tensor(Array.ConvertAll(rows, row => target.EncodeExactly(Rows.Targets[task], row)));
}
