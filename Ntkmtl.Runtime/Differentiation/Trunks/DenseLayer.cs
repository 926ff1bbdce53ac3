using Ntkmtl.Numerics;

namespace Ntkmtl.Differentiation;

/// <summary>
/// A linear layer and the elementwise functions after it. Its gradient is AᵀΔ, for its input A and the gradient Δ at the linear
/// layer's output. What only the statistics need is computed when they ask.
/// </summary>
internal sealed class DenseLayer
{
    /// <summary>R is cut into this many bands, which leaves out most of its zeros. Narrower ones would multiply slowly.</summary>
    private const int Bands = 4, FewestRowsInBand = 32;

    /// <summary>Below this share of its diagonal terms, a sum over pairs of rows has lost too many digits.</summary>
    private const double LeastShareOfDiagonal = 1e-2;

    private readonly Linear linear;
    private readonly nn.Module<Tensor, Tensor>[] functions;
    private readonly Tensor input;

    /// <summary>The linear layer's output, where the slope needs it.</summary>
    private readonly Tensor? beforeFunctions;

    private Tensor? features, slope;

    public DenseLayer(Linear linear, nn.Module<Tensor, Tensor>[] functions, Tensor input)
    {
        this.linear = linear;
        this.functions = functions;
        this.input = input.detach();
        using var scope = NewDisposeScope();
        Tensor start = linear.call(input);
        beforeFunctions = functions is [] or [ReLU] ? null : start.MoveToOuterDisposeScope();

        // The copy lets a function work in place.
        Tensor end = functions.Aggregate(beforeFunctions?.clone() ?? start, (value, function) => function.call(value));
        Output = end.MoveToOuterDisposeScope();
    }

    public Tensor Output { get; }

    public bool Trains => linear.weight.requires_grad || TrainsBias;

    /// <summary>Aᵀ, with a row of ones for the bias; or the R of its QR factors, where that is much smaller.</summary>
    public Tensor Features => features ??= FindFeatures();

    private bool TrainsBias => linear.bias?.requires_grad == true;

    private long FeatureCount => (linear.weight.requires_grad ? input.size(1) : 0) + (TrainsBias ? 1 : 0);

    private bool HasTriangularFeatures => FeatureCount >= 1.5 * input.size(0);

    /// <summary>The weight in the precision of the layer's product.</summary>
    private Tensor Weight => field ??= linear.weight.detach().to(Output.dtype).KeptWith(Output);

    /// <summary>From the gradient at <see cref="Output"/> to Δ, in place.</summary>
    public Tensor ThroughFunctions(Tensor gradient)
    {
        if (beforeFunctions is not null)
        {
            return gradient.mul_(slope ??= FindSlope(beforeFunctions));
        }

        // ReLU passes a gradient exactly where its output is positive.
        using Tensor? passes = functions is [] ? null : Output.sign();
        return passes is null ? gradient : gradient.mul_(passes);
    }

    /// <summary>Frees what the statistics needed. The graph keeps what its own pass needs.</summary>
    public void Release(bool keepsOutput)
    {
        foreach (Tensor? tensor in (ReadOnlySpan<Tensor?>)[input, beforeFunctions, features, slope, keepsOutput ? null : Output])
        {
            tensor?.Dispose();
        }
    }

    /// <summary>From Δ to the gradient at the input.</summary>
    public Tensor ToInput(Tensor delta) => LargeProducts.Times(delta, Weight);

    /// <summary>For stacked Δ, matrices with a row for each. Side by side, they have the inner products of the gradients.</summary>
    public Tensor[] Compact(Tensor deltas)
    {
        Tensor left = Features.As(deltas.dtype);
        long rows = left.size(0);
        if (!HasTriangularFeatures || rows < Bands * FewestRowsInBand)
        {
            using Tensor product = left.matmul(deltas);
            return [product.flatten(1)];
        }

        Tensor OfBand(int band)
        {
            using var scope = NewDisposeScope();
            long first = rows * band / Bands, end = rows * (band + 1) / Bands;
            Tensor nonZero = left.slice(0, first, end, 1).slice(1, first, rows, 1);
            return nonZero.expand(deltas.size(0), -1, -1).bmm(deltas.slice(1, first, rows, 1)).flatten(1)
                .MoveToOuterDisposeScope();
        }

        return [.. Enumerable.Range(0, Bands).Select(OfBand)];
    }

    /// <summary>The squared norm of the gradient for one Δ.</summary>
    public double SquaredNorm(Tensor delta)
    {
        using var scope = NewDisposeScope();
        long rows = delta.size(0), inputs = input.size(1), outputs = delta.size(1);
        bool pairsAreFewer = rows * (inputs + outputs) <= inputs * outputs && delta.dtype != ScalarType.BFloat16;
        if (linear.weight.requires_grad && pairsAreFewer && SumOverPairs(delta) is { } overPairs)
        {
            return overPairs;
        }

        Tensor? ofWeight = linear.weight.requires_grad ? LargeProducts.Times(input.As(delta.dtype).t(), delta) : null;
        return Gradients.SquaredNorm([ofWeight, TrainsBias ? delta.sum([0]) : null]);
    }

    /// <summary>‖AᵀΔ‖² as the sum of (AAᵀ) ⊙ (ΔΔᵀ), or null where the terms cancel or leave the type's range.</summary>
    private double? SumOverPairs(Tensor delta)
    {
        // The matrices are symmetric, so each half of the rows meets only the rows from its own start on.
        long rows = delta.size(0), half = rows / 2;
        var (first, second) = (Pairs(delta, 0, half), Pairs(delta, half, rows - half));
        double sum = first.Within + (2 * first.WithLater) + second.Within, diagonal = first.Diagonal + second.Diagonal;
        bool isInRange = double.IsFinite(sum) && Math.Min(sum, first.OfDelta + second.OfDelta) > Gradients.Float32Floor;
        return isInRange && sum >= LeastShareOfDiagonal * diagonal ? sum : null;
    }

    /// <summary>The terms of some rows: among themselves, with the later rows, each with itself, and that of Δ alone.</summary>
    private (double Within, double WithLater, double Diagonal, double OfDelta) Pairs(Tensor delta, long start, long count)
    {
        Tensor Products(Tensor matrix, Tensor? bias) =>
            LargeProducts.Linear(matrix.narrow(0, start, matrix.size(0) - start), matrix.narrow(0, start, count), bias);
        Tensor ofDelta = Products(delta, bias: null);
        Tensor terms = Products(input, TrainsBias ? ones(count, input.dtype, input.device) : null).mul_(ofDelta);
        Tensor within = terms.narrow(0, 0, count), withLater = terms.narrow(0, count, terms.size(0) - count);
        double[][] sums = Tensors.ReadAll([within.sum(), withLater.sum(), within.trace(), ofDelta.trace()]);
        return (sums[0][0], sums[1][0], sums[2][0], sums[3][0]);
    }

    private Tensor FindSlope(Tensor start)
    {
        using var scope = NewDisposeScope();
        return Backprop.Gradients([Output], [ones_like(Output)], [start], Backprop.Graph.Keep, "the trunk")[0]!.KeptWith(Output);
    }

    private Tensor FindFeatures()
    {
        using var scope = NewDisposeScope();
        Tensor inputs = linear.weight.requires_grad ? input : input.narrow(1, 0, 0);
        Tensor columns = nn.functional.pad(inputs.AtLeastFloat32(), [0, TrainsBias ? 1 : 0], value: 1).t();
        return (HasTriangularFeatures ? linalg.qr(columns, linalg.QRMode.R).R : columns).contiguous().KeptWith(Output);
    }
}
