namespace Ntkmtl.Distributed.Tests.Workers;

/// <summary>What a step sends, and the threads that it runs on.</summary>
/// <param name="Gradients">By method, the most that a step after the first sent, in gradients.</param>
/// <param name="Threads">Torch's threads.</param>
internal sealed record Costs(Dictionary<string, double> Gradients, int Threads)
{
    public static Costs Measure(MpiJob job) => new(
        new[] { "ls", "famo", "ntkmtl-sr", "ntkmtl-tracked", "ntkmtl", "mgda", "mgda:on=representation" }
            .ToDictionary(method => method, method => LargestStep(job, method)),
        get_num_threads());

    private static double LargestStep(MpiJob job, string method)
    {
        using var model = new LinearHeads(4000);
        using var weighter = job.Distribute(TaskWeighter.Create(method), model);
        long[] bytes = [.. Enumerable.Range(0, 5).Select(_ =>
        {
            var before = job.Traffic;
            weighter.Backward(model.Bind(Faults.Plain()));
            return job.Traffic.Since(before).Bytes;
        })];
        return (double)bytes[1..].Max() / model.parameters().Sum(parameter => parameter.numel() * sizeof(float));
    }
}
