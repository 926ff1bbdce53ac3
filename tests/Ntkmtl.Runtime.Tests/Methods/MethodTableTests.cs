namespace Ntkmtl.Runtime.Tests;

/// <summary>Keeps docs/methods.md in step with the catalog and with what the methods do.</summary>
public sealed class MethodTableTests : TorchTest
{
    private static readonly string Page = File.ReadAllText(Repository.File("docs/methods.md"));

    private static readonly Dictionary<string, string[]> Rows = Page.Split("\n## ")
        .Single(part => part.StartsWith("All methods", StringComparison.Ordinal))
        .Split('\n').Where(line => line.StartsWith("| `", StringComparison.Ordinal))
        .Select(line => line.Split('|', StringSplitOptions.TrimEntries)[1..^1])
        .ToDictionary(cells => cells[0].Trim('`'));

    [Fact]
    public void The_table_lists_the_catalog()
    {
        Assert.Equal(EveryMethod.Names.Order(), Rows.Keys.Order());
        Assert.All(TaskWeighter.Methods, method =>
        {
            var options = method.Options.Where(option => option.Name is not ("max_norm" or "seed")).Select(option =>
                option.Default is null || HasSharedDefault(option)
                    ? $"`{option.Name}`" : $"`{option.Name}={option.Default}`");
            string[] row = Rows[method.Name];

            Assert.Equal(
                [method.Summary, string.Join(", ", options), method.Cost, method.Paper], [row[1], row[2], row[3], row[6]]);
        });
    }

    [Theory]
    [ClassData(typeof(EveryMethod))]
    public void The_head_factor_is_the_documented_one(string method)
    {
        using var weighter = TaskWeighter.Create(method);
        var step = new MatrixStep([2, 0.25], [[1, 2, 0], [-3, 1, 4]]);
        step.Run(weighter);

        MatrixStep.Outcome second = step.Run(weighter);

        double[] expected = Rows[method][5] switch
        {
            "1" or "1, and its extra term" => [1, 1],
            "wᵢ" => second.Weights,
            "1/ℓᵢ" => [0.5, 4],
            "e^sᵢ" => [Math.Exp(-0.025), Math.Exp(0.025)],
            _ => [],
        };
        Close.Equal(expected, second.Heads, 1e-6);
    }

    [Fact]
    public void The_example_is_the_sample()
    {
        string sample = File.ReadAllText(Repository.File("samples/CustomMethod/RunningScaleWeighter.cs"));

        Assert.Contains(sample[sample.IndexOf("///", StringComparison.Ordinal)..], Page);
    }

    private static bool HasSharedDefault(OptionDescription option) =>
        option is { Name: "on" or "loss_offset" or "max_epoch_steps" } or { Name: "every", Default: "1" }
            or { Name: "smoothing", Default: "0" };
}
