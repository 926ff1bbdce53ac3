using static TorchSharp.torch;

namespace Ntkmtl.Stress;

/// <summary>Plain calls with known answers. Each leaves one kind of object unreferenced while libtorch uses it.</summary>
internal static class Calls
{
    // A long call leaves time for a collection. What libtorch copies at once is at risk briefly, so it gets many short calls.
    private const int Long = 1 << 20, Short = 16, Parts = 40;

    public static string[] Names { get; } = ["scalar", "tensor", "list", "backward", "generator", "accessor"];

    public static Action Create(string name)
    {
        Tensor kept = ones(Short), leaf = ones(Short, requires_grad: true);
        double firstDraw = Draw();
        return name switch
        {
            "scalar" => () => Expect(Math.Sqrt(Short), Norm(kept)),
            "tensor" => () => Expect(Long, ones(Long).dot(ones(Long)).item<float>()),
            "list" => () => Expect(Parts * 256, stack(Enumerable.Range(0, Parts).Select(_ => ones(256))).sum().item<float>()),
            "backward" => () => Expect(Parts, Gradient(leaf)),
            "generator" => () => Expect(firstDraw, Draw()),
            _ => () => Expect(Long, ones(Long).data<float>().ToArray().Sum()),
        };
    }

    /// <summary>The norm makes a Scalar of its own, which no caller can keep alive.</summary>
    private static double Norm(Tensor vector)
    {
        using var scope = NewDisposeScope();
        return linalg.vector_norm(vector, 2).item<float>();
    }

    private static double Gradient(Tensor leaf)
    {
        leaf.grad?.zero_();
        autograd.backward([.. Enumerable.Range(0, Parts).Select(_ => leaf.sum())], inputs: [leaf]);
        return leaf.grad![0].item<float>();
    }

    private static double Draw()
    {
        using var scope = NewDisposeScope();
        return rand([Short], generator: new Generator(7))[-1].item<float>();
    }

    private static void Expect(double expected, double actual)
    {
        if (actual != expected)
        {
            throw new ArithmeticException($"The answer is {actual}, not {expected}.");
        }
    }
}
