namespace Ntkmtl.Runtime.Tests;

/// <summary>The NTK methods straight from their definition, with an autograd call per task and part and no engine code.</summary>
internal static class Definition
{
    /// <param name="shares">For each task, every row's share of its loss.</param>
    /// <param name="over">What the kernel's gradients are taken over.</param>
    /// <param name="parts">The n of the method.</param>
    public static double[] Eigenvalues(Tensor[] shares, Tensor[] over, int parts) => Array.ConvertAll(shares, rows =>
    {
        long n = Math.Min(parts, rows.size(0));
        Tensor jacobian = stack(rows.tensor_split(n).Select(part => Flat(part.sum() * n, over)));
        return linalg.eigvalsh(jacobian.mm(jacobian.t())).max().ToDouble();
    });

    public static double[] Weights(double[] eigenvalues) =>
        Array.ConvertAll(eigenvalues, value =>
            value > 0 ? Math.Sqrt(eigenvalues.Where(other => other > 0).Average() / value) : 1);

    public static Tensor Weighted(Tensor[] shares, IEnumerable<double> weights) =>
        stack(shares.Zip(weights, (rows, weight) => rows.sum() * weight)).sum();

    public static Tensor Flat(Tensor loss, Tensor[] over)
    {
        Tensor[] trainable = Array.FindAll(over, each => each.requires_grad);
        var gradients = new Queue<Tensor>(autograd.grad([loss], trainable, retain_graph: true, allow_unused: true));
        return cat([.. over.Select(each =>
            (each.requires_grad && gradients.Dequeue() is { IsInvalid: false } found ? found : zeros_like(each)).flatten())]);
    }

    /// <summary>Each row's share of the mean over the labelled elements.</summary>
    public static Tensor Shares(Tensor losses, Tensor labelled)
    {
        Tensor weights = labelled.to(losses.dtype).reshape(losses.shape);
        return (losses * weights).reshape(losses.size(0), -1).sum([1]) / Math.Max(1, weights.sum().ToDouble());
    }
}
