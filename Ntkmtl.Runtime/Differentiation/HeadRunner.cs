using System.Runtime.InteropServices;
using Ntkmtl.Binding;
using Ntkmtl.Losses;

namespace Ntkmtl.Differentiation;

/// <summary>Runs a batch's heads and losses, each on the cheapest route that is exact for it, and numbers the tasks.</summary>
internal sealed class HeadRunner
{
    private readonly List<string> names = [];
    private readonly List<double> preferences = [];

    public HeadRunner(TaskBatch batch, IReadOnlyList<Tensor> representations, bool keepGraphs)
    {
        List<HeadGroup> groups = [];
        List<(HeadBinding Head, int[] Tasks)> linear = [];
        foreach (HeadBinding head in batch.Heads)
        {
            Tensor z = representations[head.Source];
            if (LinearHeads.Applies(head, z))
            {
                linear.Add((head, Number(head, [z.size(0), head.Linear!.weight.size(0)])));
            }
            else
            {
                groups.Add(RunWithAutograd(head, z, batch.Split.TrainableOf(head), keepGraphs));
            }
        }

        groups.AddRange(linear.GroupBy(entry => LinearHeads.FusionKey(entry.Head)).Select(fused => LinearHeads.Run(
            [.. fused.Select(entry => entry.Head)], [.. fused.SelectMany(entry => entry.Tasks)],
            representations[fused.First().Head.Source])));
        Groups = groups.Count > 0 ? [.. groups]
            : throw new InvalidOperationException($"{batch.Split.Model.GetName()} has no tasks: its lists of heads are empty.");
    }

    public HeadGroup[] Groups { get; }

    public string[] Names => [.. names];

    public double[] Preferences => [.. preferences];

    private int[] Number(HeadBinding head, long[] outputShape)
    {
        int first = names.Count;
        names.AddRange(head.TaskNames(outputShape));
        preferences.AddRange(Enumerable.Repeat(head.Options.Preference, names.Count - first));
        return [.. Enumerable.Range(first, names.Count - first)];
    }

    private AutogradHead RunWithAutograd(HeadBinding head, Tensor representation, Parameter[] parameters, bool keepGraph)
    {
        try
        {
            // The head gets a wrapper of its own, since a hook or a Sequential may dispose what it is given.
            Tensor input = representation.detach().requires_grad_();
            Tensor output = head.Run(input.alias()) is { IsInvalid: false } result ? result
                : throw new InvalidOperationException($"Head '{head.Name}' returned a null or disposed tensor.");
            int[] tasks = Number(head, output.shape);
            TaskLosses losses = HeadLoss.Evaluate(head, [.. tasks.Select(task => names[task])], output);
            bool independentRows = input.ndim > 0 && input.size(0) == losses.Rows &&
                (head.Options.IndependentRows ||
                    (head.Options.LossMethod is null && RowIndependence.Holds(head.Module, input.ndim)));
            return new AutogradHead(tasks, head.Source, losses, head.Name, input, parameters)
            {
                MixesRows = !independentRows,
                KeepsGraph = keepGraph,
            };
        }
        catch (ExternalException error)
        {
            throw new InvalidOperationException(
                $"Head '{head.Name}' failed on the representation {Shapes.Text(representation.shape)}: " +
                $"{error.Message.Split('\n')[0]}", error);
        }
    }
}
