namespace Ntkmtl.Runtime.Tests;

internal static class Training
{
    /// <summary>Fits one batch, and checks that every task's loss falls and every trainable parameter moves.</summary>
    public static StepReport Fits(
        nn.Module model, Func<TaskWeighter, StepReport> backward, string method = "ntkmtl-sr", int steps = 40)
    {
        using var weighter = TaskWeighter.Create(method);
        var before = model.named_parameters().ToDictionary(entry => entry.name, entry => entry.parameter.detach().clone());
        using var optimizer = optim.Adam(model.parameters(), 0.01);
        List<StepReport> reports = [];
        for (int step = 0; step < steps; step++)
        {
            using var scope = NewDisposeScope();
            optimizer.zero_grad();
            reports.Add(backward(weighter));
            optimizer.step();
        }

        Assert.All(reports[0].Losses.Zip(reports[^1].Losses), loss =>
            Assert.True(loss.Second < 0.95 * loss.First, $"{method}: {loss}"));
        Assert.All(model.named_parameters(), entry =>
            Assert.True(entry.parameter.requires_grad != entry.parameter.Equals(before[entry.name]), entry.name));
        return reports[^1];
    }

    /// <summary>Checks that <c>ls</c> gives the gradient of the summed losses, computed by hand.</summary>
    public static void MatchesPlainSum(nn.Module model, Func<TaskWeighter, StepReport> backward, Func<Tensor> sum)
    {
        using var weighter = TaskWeighter.Create("ls");
        model.zero_grad();
        Tensor expected = sum();
        expected.backward();
        double[] gradient = model.Gradient();
        model.zero_grad();

        Close.Equal([expected.ToDouble()], [backward(weighter).Losses.Sum()], 1e-5);
        Close.Equal(gradient, model.Gradient(), 1e-4, 1e-6);
    }
}
