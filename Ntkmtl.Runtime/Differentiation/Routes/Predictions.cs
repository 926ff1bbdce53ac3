using Ntkmtl.Binding;
using Ntkmtl.Losses;

namespace Ntkmtl.Differentiation;

/// <summary>What one task gave on a batch.</summary>
/// <param name="Name">The task's name.</param>
/// <param name="Head">The place of its head or objective in the batch.</param>
/// <param name="Loss">Its loss.</param>
/// <param name="Labels">The weight of its labels, which is 0 where it has none.</param>
internal sealed record Prediction(string Name, int Head, double Loss, double Labels)
{
    /// <summary>The head's first output, or the task's column of it. An objective has none.</summary>
    public Tensor? Output { get; init; }

    /// <summary>The labels for that output. An objective has none.</summary>
    public HeadTarget? Target { get; init; }
}

/// <summary>Runs a batch for its outputs, with no step to follow. The tensors belong to the caller's dispose scope.</summary>
internal static class Predictions
{
    /// <summary>The outputs of each head, in order. It needs no targets, and no gradients.</summary>
    public static Tensor[][] Outputs(BoundBatch batch)
    {
        var trunk = new TrunkResults(batch.TrunkRuns.Length, batch.RunTrunk, isParameterFree: z => z.is_leaf);
        Dictionary<(string, HeadSource), Tensor[]> byMember = [];
        return Array.ConvertAll(batch.Heads, head => head.Objective is null ? Run(head) : []);

        Tensor[] Run(HeadBinding head)
        {
            if (!byMember.TryGetValue((head.Member, head.Source), out Tensor[]? outputs))
            {
                // The head gets wrappers of its own, since a hook or a Sequential may dispose what it is given.
                outputs = head.Run(Array.ConvertAll(trunk.Read(head.Source), tensor => tensor.alias()));
                byMember[(head.Member, head.Source)] = outputs;
            }

            return outputs;
        }
    }

    /// <summary>Every task's output and loss, in task order, from one forward pass.</summary>
    public static Prediction[] Of(BoundBatch batch)
    {
        // The user's code may take a derivative, which without a graph would fail or end the process.
        using IDisposable gradientMode = batch.RunsUserCode ? enable_grad(true) : no_grad();
        Tensor[][] outputs = Outputs(batch);
        IEnumerable<int> tasks = Enumerable.Range(0, outputs.Length).Where(index => !batch.Heads[index].Options.OutputOnly);
        return [.. tasks.SelectMany(index =>
            batch.Heads[index].HasLabels ? OfHead(batch, index, outputs[index]) : [OfObjective(batch, index, outputs)])];
    }

    private static Prediction[] OfHead(BoundBatch batch, int index, Tensor[] outputs)
    {
        HeadBinding head = batch.Heads[index];
        HeadTarget target = batch.TargetOf(head);
        string[] names = head.TaskNames(outputs[0].shape);
        TaskTotals totals = Totals(names, HeadLoss.Evaluate(target, names, outputs));

        // A lone column may have its labels as a plain vector.
        Tensor Own(Tensor all, int column) => names.Length > 1 ? all.detach().narrow(1, column, 1) : all.detach();
        return [.. names.Select((name, column) => new Prediction(name, index, totals.Losses[column], totals.Labels[column])
        {
            Output = Own(outputs[0], column),
            Target = target with { Labels = Own(target.Labels, column) },
        })];
    }

    private static Prediction OfObjective(BoundBatch batch, int index, Tensor[][] outputs)
    {
        IReadOnlyList<Tensor> Declared(int declaration) =>
            [.. outputs.Where((_, head) => batch.Heads[head].Declaration == declaration).SelectMany(output => output)];

        HeadBinding objective = batch.Heads[index];
        int declarations = objective.Options.ReadsOutputs ? batch.HeadDeclarations : 0;
        Tensor loss = objective.Objective!([.. Enumerable.Range(0, declarations).Select(Declared)], batch.ArgumentsOf(objective));
        TaskTotals totals = Totals([objective.Name], GivenLoss.OfObjective(loss, objective.Name));
        return new Prediction(objective.Name, index, totals.Losses[0], totals.Labels[0]);
    }

    private static TaskTotals Totals(string[] names, TaskLosses losses) =>
        TaskTotals.Read(names, [([.. Enumerable.Range(0, names.Length)], losses)]);
}
