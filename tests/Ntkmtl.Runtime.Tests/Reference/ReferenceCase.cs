using System.Text.Json;

namespace Ntkmtl.Runtime.Tests;

/// <summary>A case of the NTK reference file: one float64 step of a three-task network.</summary>
internal sealed class ReferenceCase(JsonElement json)
{
    public static IReadOnlyList<ReferenceCase> All { get; } =
    [
        .. JsonDocument.Parse(File.ReadAllText(Repository.File("tests/Ntkmtl.Runtime.Tests/Fixtures/ntkmtl.json")))
            .RootElement.GetProperty("cases").EnumerateArray().Select(element => new ReferenceCase(element)),
    ];

    public JsonElement Json => json;

    public string Name => json.GetProperty("name").GetString()!;

    public bool HasBatchNorm => json.GetProperty("modules").GetProperty("style").GetArrayLength() > 1;

    public Tensor Input => tensor(Numbers(json.GetProperty("input"))).view(json.GetProperty("rows").GetInt32(), -1);

    public static double[] Numbers(JsonElement list) =>
        [.. list.EnumerateArray().Select(item => item.ValueKind == JsonValueKind.Null ? double.NaN : item.GetDouble())];

    public Tensor Target(string task) => tensor(Numbers(json.GetProperty("targets").GetProperty(task)));

    public T Load<T>(T model) where T : nn.Module
    {
        model.to(float64);
        using var noGradients = no_grad();
        foreach (var (name, parameter) in model.named_parameters())
        {
            parameter.copy_(tensor(Numbers(json.GetProperty("parameters").GetProperty(name))).view(parameter.shape));
        }

        return model;
    }
}

internal sealed partial class PlainReferenceModel
{
    [SharedTrunk] public readonly Sequential trunk = nn.Sequential(nn.Linear(5, 8), nn.Tanh(), nn.Linear(8, 6), nn.Tanh());
    [TaskHead(TaskLoss.MeanSquaredError)] public readonly Linear price = nn.Linear(6, 1);
    [TaskHead(TaskLoss.CrossEntropy)] public readonly Linear style = nn.Linear(6, 4);
    [TaskHead(TaskLoss.BinaryCrossEntropy)] public readonly Linear sold = nn.Linear(6, 1);
}

internal sealed partial class BatchNormReferenceModel
{
    [SharedTrunk] private readonly Sequential trunk = nn.Sequential(nn.Linear(5, 8), nn.Tanh(), nn.Linear(8, 6), nn.Tanh());
    [TaskHead(TaskLoss.MeanSquaredError)] private readonly Linear price = nn.Linear(6, 1);
    [TaskHead(TaskLoss.CrossEntropy)]
    private readonly Sequential style =
        nn.Sequential(nn.Linear(6, 5), nn.BatchNorm1d(5), nn.Tanh(), nn.Linear(5, 4));
    [TaskHead(TaskLoss.BinaryCrossEntropy)] private readonly Linear sold = nn.Linear(6, 1);
}
