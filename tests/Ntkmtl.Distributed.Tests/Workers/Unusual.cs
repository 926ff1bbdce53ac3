namespace Ntkmtl.Distributed.Tests.Workers;

/// <summary>What consmtl does with a bfloat16 model, and with one whose gradient goes around the representation.</summary>
internal sealed record Unusual(double[] Gradient, string Refusal)
{
    public static Unusual Run(MpiJob job)
    {
        using var scope = NewDisposeScope();
        manual_seed(0);
        using LinearHeads model = new LinearHeads(8).to(bfloat16);
        using TaskWeighter weighter = job.Distribute(TaskWeighter.Create("consmtl:clip=10"), model);
        Tensor x = randn(16, 5).to(bfloat16), y = randn(16, 5);
        Range own = job.Shard(16);
        weighter.Backward(model.Bind(new Rows(x[own], y[own], y[own])));
        double[] gradient = [.. model.parameters().SelectMany(parameter => parameter.grad!.to(float64).data<double>().ToArray())];

        using Detours detours = new Detours().to(float64);
        using TaskWeighter refusing = job.Distribute(TaskWeighter.Create("consmtl"), detours);

        // Only the last row takes the skip, so one rank alone sees the detour.
        Tensor input = zeros(16, 5, dtype: float64);
        input[15, 0] = 1;
        Tensor labels = y.to(float64)[own][.., ..1];
        Exception? error =
            Record.Exception(() => detours.Backward(input[own], new(labels, labels, labels, input[own]), refusing));
        return new Unusual(gradient, error?.Message ?? "");
    }
}
