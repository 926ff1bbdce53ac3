using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Benchmarks.Steps;

/// <summary>What the library is measured against: loops written by hand on the same libtorch.</summary>
internal static class Baselines
{
    private const int Parts = 4;

    public static void PlainSum(Workload workload) =>
        workload.Losses(workload.Represent(), nn.Reduction.Mean).Aggregate((sum, loss) => sum + loss).backward();

    /// <summary>NTKMTL-SR as published: an autograd call for each task and part, then the weighted sum.</summary>
    public static void LiteralSr(Workload workload)
    {
        Tensor z = workload.Represent();
        Tensor[] losses = workload.Losses(z, nn.Reduction.None);
        Tensor eigenvalues = stack(losses.Select(loss =>
        {
            using var scope = NewDisposeScope();
            Tensor rows = stack(
                loss.tensor_split(Parts).Select(part => autograd.grad([part.mean()], [z], retain_graph: true)[0].flatten()));
            return linalg.eigvalsh(rows.mm(rows.t()))[-1].MoveToOuterDisposeScope();
        }));
        (stack(losses.Select(loss => loss.mean())) * Weights(eigenvalues)).sum().backward();
    }

    /// <summary>NTKMTL as published: a backward pass for each task into a k×P matrix.</summary>
    public static void LiteralFull(Workload workload)
    {
        Parameter[] shared = workload.Shared;
        Tensor[] losses = workload.Losses(workload.Represent(), nn.Reduction.Mean);
        long[] sizes = [.. shared.Select(parameter => parameter.numel())];
        Tensor jacobian = empty(losses.Length, sizes.Sum());
        foreach (var (task, loss) in losses.Index())
        {
            using var scope = NewDisposeScope();
            loss.backward(retain_graph: true);
            foreach (var (parameter, slot) in shared.Zip(jacobian[task].split(sizes)))
            {
                slot.copy_(parameter.grad!.flatten());
                parameter.grad!.zero_();
            }
        }

        Tensor direction = Weights(linalg.vector_norm(jacobian, dims: [1]).square()).matmul(jacobian);
        foreach (var (parameter, slot) in shared.Zip(direction.split(sizes)))
        {
            parameter.grad!.copy_(slot.view(parameter.shape));
        }
    }

    private static Tensor Weights(Tensor eigenvalues) => (eigenvalues.mean() / eigenvalues).sqrt();
}
