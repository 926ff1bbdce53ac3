using Ntkmtl.Numerics;

namespace Ntkmtl.Analysis;

/// <summary>Eigenvalues of the extended NTK, largest first.</summary>
public sealed class NtkSpectrum
{
    /// <summary>A product with the kernel holds Jᵀv twice, and the second pass about as much again.</summary>
    private const int GradientCopies = 4;

    internal NtkSpectrum(IReadOnlyList<string> tasks, double[] whole, double[][] byTask) =>
        (Tasks, Whole, ByTask) = (tasks, whole, byTask);

    /// <summary>The tasks' names.</summary>
    public IReadOnlyList<string> Tasks { get; }

    /// <summary>The eigenvalues of the whole kernel.</summary>
    public IReadOnlyList<double> Whole { get; }

    /// <summary>For each task, the eigenvalues of its block Kᵢᵢ.</summary>
    public IReadOnlyList<IReadOnlyList<double>> ByTask { get; }

    /// <summary>
    /// Finds the largest eigenvalues without forming the kernel or the Jacobian, each to within 0.1% of itself plus 0.001% of
    /// the first. The model's operations must have second derivatives in torch.
    /// </summary>
    /// <param name="batch">The probe batch, from the model's <c>Bind</c>. It needs no targets.</param>
    /// <param name="count">How many to find for the whole and for each task. A task with fewer outputs gives fewer.</param>
    /// <param name="options">Which kernel, and the memory budget.</param>
    /// <exception cref="InsufficientMemoryException">It would exceed the budget. Nothing has been differentiated.</exception>
    public static NtkSpectrum Leading(TaskBatch batch, int count = 1, NtkOptions? options = null) => Undisturbed.Run(batch, () =>
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        options ??= new NtkOptions();
        var graph = new OutputGraph(batch, options, allowClosedForm: false);
        Tensor[] parameters = [.. graph.Shared, .. graph.Own];
        long size = graph.Tasks.Sum(task => task.Count(options));
        options.RequireRoom(
            LeadingEigenvalues.Bytes(size, count)
                + (GradientCopies * parameters.Sum(each => (double)each.numel() * each.ElementSize)),
            $"Finding {count} eigenvalues of the kernel of {size} outputs",
            "Use fewer rows, ask for fewer eigenvalues, or set OutputsPerTask.");

        Tensor[] outputs = Array.ConvertAll(graph.Tasks, task => task.Count(options) == task.Values.numel()
            ? task.Values.reshape(-1)
            : task.Values.take(tensor(task.Positions(options), device: task.Values.device)));
        double[][] byTask =
            [.. graph.Tasks.Select((task, i) => Search(outputs[i], parameters, count, options.Seed, $"task '{task.Name}'"))];
        double[] whole = byTask.Length == 1 ? byTask[0] : Search(cat(outputs), parameters, count, options.Seed, "all tasks");
        return new NtkSpectrum([.. graph.Tasks.Select(task => task.Name)], whole, byTask);
    });

    /// <summary>TorchSharp has no forward mode, but Jᵀv is linear in v, so differentiating it in v multiplies by J.</summary>
    private static double[] Search(Tensor outputs, Tensor[] parameters, int count, int seed, string what)
    {
        using var scope = NewDisposeScope();
        count = (int)Math.Min(count, outputs.numel());
        Tensor v = zeros_like(outputs).requires_grad_();
        Tensor?[] pulled =
            Backprop.Gradients(outputs.requires_grad ? [outputs] : [], [v], parameters, Backprop.Graph.Extend, what);
        int[] reached = [.. Enumerable.Range(0, parameters.Length).Where(i => pulled[i] is not null)];
        Tensor[] inputs = Array.ConvertAll(reached, i => parameters[i]), linearInV = Array.ConvertAll(reached, i => pulled[i]!);
        return reached.Length == 0 ? new double[count] : LeadingEigenvalues.Find(Multiply, outputs.numel(), count, seed, what);

        Tensor Multiply(Tensor vector)
        {
            Tensor?[] gradient =
                Backprop.Gradients([outputs], [vector.to(outputs.dtype, outputs.device)], inputs, Backprop.Graph.Keep, what);
            Tensor? product = Backprop.Gradients(linearInV, gradient!, [v], Backprop.Graph.Keep, $"{what} twice")[0];
            return product?.to(ScalarType.Float64, CPU) ?? zeros_like(vector);
        }
    }
}
