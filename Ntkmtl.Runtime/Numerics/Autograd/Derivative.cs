using Ntkmtl.Numerics;

namespace Ntkmtl;

/// <summary>Derivatives for use inside a model, such as the slopes in a differential equation.</summary>
public static class Derivative
{
    /// <summary>
    /// The gradient of the sum of <paramref name="output"/> by <paramref name="input"/>, in the input's shape. It can be
    /// differentiated again, and no <c>.grad</c> changes. Where each row of the output depends on that row of the input alone,
    /// it holds each row's own derivative.
    /// </summary>
    /// <param name="output">A tensor that was computed from the input.</param>
    /// <param name="input">A tensor on which <c>requires_grad_()</c> was called before that.</param>
    /// <exception cref="InvalidOperationException">
    /// The output does not depend on the input, or its graph cannot be used. There, <c>autograd.grad</c> would end the process.
    /// </exception>
    public static Tensor Of(Tensor output, Tensor input)
    {
        RequireGraph(output, input);
        using var scope = NewDisposeScope();
        using var gradientMode = enable_grad(true);
        Tensor? slope = input.is_leaf || !AutogradGraph.IsReadable ? ThroughGrad(output, input) : ByComputedTensor(output, input);
        if (slope is null)
        {
            throw new InvalidOperationException(
                "The output was not computed from this input. Pass the very tensor that went into the network, " +
                "not a slice or a copy of it that was made afterwards.");
        }

        return WithGraph(slope, input).MoveToOuterDisposeScope();
    }

    private static Tensor? ThroughGrad(Tensor output, Tensor input)
    {
        if (!input.is_leaf)
        {
            input.retain_grad();
        }

        using var ledger = new GradientLedger([input]);
        return Backprop.Gradients([output], [ones_like(output)], [input], Backprop.Graph.Extend, "the output")[0];
    }

    /// <summary>
    /// A computed tensor whose <c>.grad</c> was used once fills it on every later pass, and a graph left there is never freed.
    /// So this asks <c>autograd.grad</c>, after a guarded pass over the same nodes has shown that it cannot fail.
    /// </summary>
    private static Tensor? ByComputedTensor(Tensor output, Tensor input)
    {
        // The operation makes a view's node current.
        Tensor[] beneath = [.. AutogradGraph.Walk([input.transpose(0, 0)], []).Leaves.Values.Select(leaf => leaf.Wrap())];
        if (!AutogradGraph.Walk([output], [input]).MeetsCut || Array.Find(beneath, leaf => leaf.requires_grad) is not { } leaf)
        {
            return null;
        }

        ThroughGrad(output, leaf);
        Tensor slope = autograd.grad([output], [input], [ones_like(output)], true, create_graph: true, allow_unused: true)[0];
        return slope.IsInvalid ? null : slope;
    }

    /// <summary>A slope that is constant in the input, as a linear function's is, still has a derivative: zero.</summary>
    private static Tensor WithGraph(Tensor slope, Tensor input)
    {
        bool dependsOnInput = slope.requires_grad && AutogradGraph.IsReadable && AutogradGraph.Walk([slope], [input]).MeetsCut;
        if (dependsOnInput)
        {
            return slope;
        }

        // A slice of no elements links the two without reading a value, so an infinite input does no harm.
        Tensor zero = input.reshape(-1).narrow(0, 0, 0).sum();
        return slope + zero;
    }

    private static void RequireGraph(Tensor output, Tensor input)
    {
        if (output is not { IsInvalid: false } || input is not { IsInvalid: false })
        {
            throw new ArgumentException("The output or the input of Derivative.Of is null or disposed.");
        }

        if (!input.requires_grad)
        {
            throw new InvalidOperationException(
                "The input of Derivative.Of needs no gradient. Call requires_grad_() on it before computing the output.");
        }

        if (!output.requires_grad)
        {
            throw new InvalidOperationException(
                "The output of Derivative.Of has no graph: it is detached, or was computed under no_grad() or " +
                "inference_mode(). A model that takes derivatives needs enable_grad() to be evaluated too.");
        }
    }
}
