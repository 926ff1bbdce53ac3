using System.Runtime.InteropServices;

namespace Ntkmtl.Numerics;

/// <summary>
/// The only caller of autograd. It never uses <c>autograd.grad</c>, which aborts the process on a native error, so
/// gradients pass through <c>.grad</c>: a <see cref="GradientLedger"/> must have set the user's aside.
/// </summary>
internal static class Backprop
{
    public enum Graph
    {
        Free,
        Keep,

        /// <summary>Keep it, and make the gradients differentiable too.</summary>
        Extend,
    }

    /// <summary>The gradient for each input, or null for one that the outputs do not reach.</summary>
    public static Tensor?[] Gradients(IList<Tensor> outputs, IList<Tensor> cotangents, Tensor[] inputs, Graph graph, string what)
    {
        // An empty list of inputs would mean every leaf.
        if (outputs.Count > 0 && inputs.Length > 0)
        {
            Run(outputs, cotangents, inputs, graph, what);
        }

        return Take(inputs);
    }

    /// <summary>
    /// Adds to the gradient of every leaf that the outputs reach, then takes those of <paramref name="taken"/>.
    /// </summary>
    public static Tensor?[] ToAllLeaves(IList<Tensor> outputs, IList<Tensor> cotangents, Tensor[] taken, string what)
    {
        if (outputs.Count > 0)
        {
            Run(outputs, cotangents, null, Graph.Keep, what);
        }

        return Take(taken);
    }

    private static void Run(IList<Tensor> outputs, IList<Tensor> cotangents, Tensor[]? inputs, Graph graph, string what)
    {
        if (graph == Graph.Extend)
        {
            CycleWarning.Forestall();
        }

        try
        {
            autograd.backward(outputs, cotangents, graph != Graph.Free, graph == Graph.Extend, inputs);
        }
        catch (ExternalException error)
        {
            throw new InvalidOperationException($"Differentiating {what} failed: {error.Message.Split('\n')[0]}", error);
        }
    }

    private static Tensor?[] Take(Tensor[] inputs)
    {
        var gradients = new Tensor?[inputs.Length];
        for (int i = 0; i < inputs.Length; i++)
        {
            Tensor? gradient = inputs[i].grad;
            inputs[i].grad = null;
            gradients[i] = gradient is { is_sparse: true } ? gradient.to_dense() : gradient;
        }

        return gradients;
    }
}
