using System.Text.Json;
using Ntkmtl.Models.Physics;
using TorchSharp;
using static TorchSharp.torch;

namespace Ntkmtl.Cli.Tests.Problems;

public sealed class EquationTests : ToolTest
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_exact_solution_leaves_no_loss_in_any_task(bool helmholtz)
    {
        using var scope = NewDisposeScope();
        manual_seed(1);
        using Equation equation = (helmholtz ? new Helmholtz() : (Equation)new KleinGordon()).to(float64);
        Tensor fractions = rand(200, Equation.NumbersPerRow, dtype: float64);
        Assert.All(equation.BindSample(fractions).Losses(), loss => Assert.InRange(loss, 1e-3, 1e6));

        // The network's input has mean 0 and variance 1.
        Tensor Exact(Tensor scaled) => equation.Exact(equation.Coordinates((scaled / Math.Sqrt(12)) + 0.5)).unsqueeze(1);
        ((nn.Module<Tensor, Tensor>)equation.children().Single()).register_forward_hook((_, scaled, _) => Exact(scaled));

        Assert.All(equation.BindSample(fractions).Losses(), loss => Assert.InRange(loss, 0, 1e-20));
    }

    [Fact]
    public void An_equation_trains_with_no_data_and_its_report_draws_the_solution()
    {
        JsonElement result =
            Run("train", "--benchmark", "klein-gordon", "--epochs", "1", "--width", "8", "--out", RunPath, "--json").Json;

        Assert.InRange(Metric(result, "residual", "solution_error"), 0.1, 10);
        Assert.InRange(Metric(result, "start", "rms"), 1e-3, 10);
        string report = File.ReadAllText(Path.Combine(RunPath, "report.html"));
        Assert.Contains("Solution: exact", report);
        Assert.Contains("Error: ntkmtl: up to", report);
    }

    [Fact]
    public void A_comparison_has_no_single_task_models()
    {
        string[] command =
        [
            "compare", "--benchmark", "helmholtz", "--methods", "ls", "ntkmtl", "--seeds", "1", "--epochs", "1", "--width", "8",
            "--batch-size", "1280", "--out", RunPath,
        ];

        JsonElement result = Run([.. command, "--json"]).Json;
        string printed = Run([.. command, "--overwrite"]).Succeeded().Output;

        Assert.Equal(2, result.GetProperty("results").GetArrayLength());
        Assert.Equal(
            ["ls", "ntkmtl"], Directory.GetDirectories(Path.Combine(RunPath, "seed-0")).Select(Path.GetFileName).Order());
        Assert.Contains("solution_error", printed);
        Assert.DoesNotContain("single-task", printed);
        Assert.DoesNotContain("Δm%", File.ReadAllText(Path.Combine(RunPath, "report.html")));
    }

    [Fact]
    public void What_an_equation_cannot_use_is_refused()
    {
        Run("train", Houses, "--benchmark", "helmholtz").Refused("needs no data");
        Run("train", "--benchmark", "helmholtz", "--subset", "5").Refused("--subset");
        Run("train", "--benchmark", "helmholtz", "--method", "pivrg").Refused("single-task");
        Run("train", "--benchmark", "helmholtz", "--method", "consmtl").Refused("heads");
        Run("train", "--benchmark", "qm9").Refused("DATA");
        Run("train", "--targets", "price").Refused("DATA");
    }
}
