using Ntkmtl.Differentiation;
using Ntkmtl.Numerics;

namespace Ntkmtl.Analysis;

/// <summary>Forms J·Jᵀ for the kept outputs of all tasks, in float64 and within the memory budget.</summary>
internal sealed class OutputKernel
{
    /// <summary>The matrix, its copy on the host, and two more for a product or for the eigenvalue solver.</summary>
    private const int Copies = 4;

    /// <summary>Each slice of the Jacobian repeats every backward pass, so a tight budget may cost this factor in time.</summary>
    private const int MostSlices = 32;

    /// <summary>Beyond this, the matrix is more than the 2 GB that one transfer to the host can hold.</summary>
    private const int MostOutputs = 16_000;

    private const string Remedy = "Use fewer rows, set OutputsPerTask, or ask for NtkSpectrum.Leading instead.";

    private readonly OutputGraph graph;
    private readonly Parameter[] byAutograd;
    private readonly ScalarType precision;
    private readonly long size, parameterCount, sliceWidth;

    /// <summary>Refuses what cannot fit, before any backward pass.</summary>
    public OutputKernel(OutputGraph graph, NtkOptions options)
    {
        this.graph = graph;
        byAutograd = graph.Dense is null ? [.. graph.Shared, .. graph.Own] : graph.Own;
        precision = byAutograd.Any(parameter => parameter.dtype == ScalarType.Float64) ? ScalarType.Float64 : ScalarType.Float32;
        size = graph.Tasks.Sum(task => task.Count(options));
        parameterCount = byAutograd.Sum(parameter => parameter.numel());

        double element = precision == ScalarType.Float64 ? sizeof(double) : sizeof(float), column = size * element;
        double factors = graph.Dense is null
            ? 0 : 2.0 * sizeof(double) * size * graph.Shared.Sum(parameter => parameter.shape.Sum());
        double besideJacobian = (Copies * sizeof(double) * (double)size * size) + factors + (parameterCount * element);
        long narrowest = (parameterCount + MostSlices - 1) / MostSlices;
        options.RequireRoom(besideJacobian + (narrowest * column), $"The kernel of {size} outputs", Remedy);
        if (size > MostOutputs)
        {
            throw new InsufficientMemoryException(
                $"A kernel holds at most {MostOutputs} outputs, and this one has {size}. {Remedy}");
        }

        sliceWidth = (long)Math.Clamp((options.MemoryBudget - besideJacobian) / column, narrowest, parameterCount);
        Positions = Array.ConvertAll(graph.Tasks, task => task.Positions(options));
    }

    /// <summary>The kept outputs of each task.</summary>
    public long[][] Positions { get; }

    public double[] Compute()
    {
        Tensor kernel = zeros(size, size, ScalarType.Float64, graph.Tasks[0].Values.device);
        if (graph.Dense is { } dense)
        {
            AddClosedForm(kernel, dense);
        }

        for (long start = 0; start < parameterCount; start += sliceWidth)
        {
            using var scope = NewDisposeScope();
            Tensor jacobian = JacobianSlice(start, Math.Min(start + sliceWidth, parameterCount), kernel.device);
            kernel.add_(Kernels.Product(jacobian, jacobian));
        }

        return kernel.ToDoubles();
    }

    /// <summary>Some columns of the Jacobian, at a backward pass for each output.</summary>
    private Tensor JacobianSlice(long start, long end, Device device)
    {
        List<(Parameter Parameter, long From, long Length, long Column)> pieces = [];
        long offset = 0;
        foreach (Parameter parameter in byAutograd)
        {
            long from = Math.Max(start, offset), to = Math.Min(end, offset + parameter.numel());
            pieces.AddRange(from < to ? [(parameter, from - offset, to - from, from - start)] : []);
            offset += parameter.numel();
        }

        Tensor[] inputs = [.. pieces.Select(piece => piece.Parameter)];
        Tensor jacobian = zeros(size, end - start, precision, device);
        var outputs = graph.Tasks.Zip(Positions).SelectMany(entry => entry.Second, (entry, position) => (entry.First, position));
        foreach (var (row, (task, position)) in outputs.Index())
        {
            using var scope = NewDisposeScope();
            foreach (var (piece, gradient) in pieces.Zip(OutputGraph.Gradient(task, [position], inputs)))
            {
                if (gradient is not null)
                {
                    jacobian[row].narrow(0, piece.Column, piece.Length)
                        .copy_(gradient.reshape(-1).narrow(0, piece.From, piece.Length));
                }
            }
        }

        return jacobian;
    }

    /// <summary>
    /// With independent rows, one pass serves a whole column of outputs, and a linear layer adds (A·Aᵀ) ⊙ (Δ·Δᵀ). The
    /// Jacobian is never formed.
    /// </summary>
    private void AddClosedForm(Tensor kernel, DenseLayers dense)
    {
        using var keeper = NewDisposeScope();
        List<(Tensor Features, Tensor Delta)[]> passes = [];
        List<long> places = [];
        Tensor z = graph.DenseOutput!;
        foreach (var (task, positions) in graph.Tasks.Zip(Positions))
        {
            long first = places.Count, columns = task.Values.numel() / z.size(0);
            foreach (var column in positions.Index().GroupBy(entry => entry.Item % columns))
            {
                using var scope = NewDisposeScope();
                long[] own = [.. column.Select(entry => entry.Item)];
                Tensor delta = OutputGraph.Gradient(task, own, [z])[0] ?? zeros_like(z);
                passes.Add(dense.Factors(delta, tensor(Array.ConvertAll(own, position => position / columns), device: z.device)));
                scope.MoveToOuter(passes[^1].SelectMany(layer => new[] { layer.Features, layer.Delta }));
                places.AddRange(column.Select(entry => first + entry.Index));
            }
        }

        Tensor order = tensor(places.ToArray(), device: z.device).argsort();
        for (int layer = 0; layer < passes[0].Length; layer++)
        {
            using var scope = NewDisposeScope();
            kernel.add_(Gram(passes.Select(pass => pass[layer].Features)).mul_(Gram(passes.Select(pass => pass[layer].Delta))));
        }

        Tensor Gram(IEnumerable<Tensor> runs) => Kernels.Gram([cat([.. runs]).index_select(0, order)]);
    }
}
