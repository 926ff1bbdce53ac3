using Ntkmtl.Analysis;
using Xunit.Abstractions;

namespace Ntkmtl.Runtime.Tests.Analysis;

/// <summary>The kernel's predictions against real gradient descent, on wide networks and synthetic data.</summary>
public sealed class ErrorDecayTests(ITestOutputHelper log) : TorchTest
{
    private const int Rows = 8, Tasks = 3, Width = 4096, Steps = 200;
    private const double Rate = 2e-4;

    private static readonly double[] Weights = [0.25, 1, 4];
    private static readonly NtkOptions AllParameters = new() { IncludeHeads = true };

    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(0.25, 1, 4)]
    public void Predicted_squared_errors_follow_gradient_descent(double first, double second, double third)
    {
        double[] weights = [first, second, third];
        using var model = Wide();
        Tensor x = randn(Rows, 8, float64), y = randn(Rows, Tasks, float64);
        var predicted = ExtendedNtk.Compute(model.Bind(x, new(y)), AllParameters).PredictLosses(Rate, Steps, weights);

        double[][] real = Descend(model, () => (model.call(x).Y - y).square().mean([0]), weights, Rate);

        Assert.All(
            Enumerable.Range(0, Tasks), task => Assert.True(real[^1][task] < 0.6 * real[0][task], "The loss hardly fell."));
        Assert.InRange(WorstError(predicted, real), 0, 0.01);
    }

    [Fact]
    public void Other_losses_and_missing_labels_are_predicted_too()
    {
        using var model = new WideMixedModel().to(float64);
        Tensor x = randn(Rows, 4, float64), price = randn(Rows, 1, float64), style = randint(3, [Rows], int64);
        Tensor sold = randint(2, [Rows, 1], float64);
        price[0] = double.NaN;
        ExtendedNtk ntk;
        using (NewDisposeScope())
        {
            ntk = ExtendedNtk.Compute(model.Bind(x, new(price.clone(), style.clone(), sold.clone())), AllParameters);
        }

        double[][] real = Descend(model, Losses, [1, 1, 1], 1e-3);

        Assert.InRange(WorstError(ntk.PredictLosses(1e-3, Steps), real), 0, 0.02);

        Tensor Losses()
        {
            var outputs = model.call(x);
            return stack([
                nn.functional.mse_loss(outputs.Price[1..], price[1..]),
                nn.functional.cross_entropy(outputs.Style, style),
                nn.functional.binary_cross_entropy_with_logits(outputs.Sold, sold)]);
        }
    }

    [Fact]
    public void The_papers_weighted_form_moves_the_scaled_outputs_and_not_the_errors()
    {
        using var model = Wide();
        Tensor x = randn(Rows, 8, float64), y = randn(Rows, Tasks, float64);
        var ntk = ExtendedNtk.Compute(model.Bind(x), AllParameters);
        Tensor omega = tensor(Weights).repeat_interleave(Rows), before = Errors();

        // One step of the mean squared error lasts this long in the gradient flow of the paper.
        double step = Rate * 2 / Rows;
        Tensor Losses() => (model.call(x).Y - y).square().mean([0]);
        Descend(model, Losses, Weights, Rate, steps: 1);
        Tensor velocity = (Errors() - before) / step;
        Descend(model, Losses, Weights, Rate, Steps - 1);

        Tensor papers = tensor(ntk.Weighted(Weights).ToMatrix()), roots =
            tensor(ntk.Weighted([.. Weights.Select(Math.Sqrt)]).ToMatrix());
        Tensor Decayed(Tensor kernel, Tensor start) => linalg.matrix_exp(kernel * (-step * Steps)).mv(start);
        Assert.InRange(Miss("d(ωf)/dt by ωωᵀ ⊙ K", -papers.mv(before), omega * velocity), 0, 0.001);
        Assert.InRange(Miss("df/dt by K·diag(ω)", -tensor(ntk.ToMatrix()).mv(omega * before), velocity), 0, 0.001);
        Assert.InRange(
            Miss("final errors by √ω√ωᵀ ⊙ K", Decayed(roots, omega.sqrt() * before) / omega.sqrt(), Errors()), 0, 0.01);
        Assert.InRange(Miss("final errors by ωωᵀ ⊙ K", Decayed(papers, before), Errors()), 0.1, 10);

        Tensor Errors() => (model.call(x).Y - y).detach().t().reshape(-1);
    }

    private static ColumnsModel Wide() =>
        new ColumnsModel(nn.Sequential(nn.Linear(8, Width), nn.Tanh()), Width, Tasks).to(float64);

    /// <summary>Plain TorchSharp, so that the check owes nothing to the code under test. Returns the losses by step.</summary>
    private static double[][] Descend(nn.Module model, Func<Tensor> losses, double[] weights, double rate, int steps = Steps)
    {
        using var optimizer = optim.SGD(model.parameters(), rate);
        List<double[]> history = [losses().ToDoubles()];
        for (int step = 0; step < steps; step++)
        {
            using var scope = NewDisposeScope();
            model.zero_grad();
            losses().dot(tensor(weights)).backward();
            optimizer.step();
            history.Add(losses().ToDoubles());
        }

        return [.. history];
    }

    /// <summary>The largest miss at any step, as a share of the task's first loss.</summary>
    private double WorstError(IReadOnlyList<IReadOnlyList<double>> predicted, double[][] real)
    {
        double worst = real.SelectMany(
            (losses, step) => losses.Select((loss, task) => Math.Abs(predicted[task][step] - loss) / real[0][task])).Max();
        string left = string.Join(", ", real[^1].Zip(real[0], (last, first) => $"{last / first:P1}"));
        log.WriteLine($"Worst miss {worst:P3}; the losses fell to {left}.");
        return worst;
    }

    private double Miss(string what, Tensor predicted, Tensor real)
    {
        double miss = (linalg.vector_norm(predicted - real) / linalg.vector_norm(real)).ToDouble();
        log.WriteLine($"{what}: off by {miss:P3}");
        return miss;
    }
}
