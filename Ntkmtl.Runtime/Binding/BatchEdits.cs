namespace Ntkmtl.Binding;

/// <summary>Makes one batch from another, for a trainer that does not know the model's types.</summary>
internal static class BatchEdits
{
    /// <summary>The batch with a target for each head that has a loss, in task order.</summary>
    public static BoundBatch WithTargets(this BoundBatch batch, IReadOnlyList<Tensor> targets)
    {
        int next = 0;
        BoundBatch Mapped(Func<Tensor, Tensor> map) => batch.Map(map).WithTargets([.. targets.Select(map)]);
        return batch with
        {
            Heads = Array.ConvertAll(batch.Heads, head => head.HasLabels ? head with { Target = targets[next++] } : head),
            MapTensors = batch.MapTensors is null ? null : Mapped,
        };
    }

    /// <summary>The batch of one head alone. No other head runs, and the trunk sees no other head's input.</summary>
    public static BoundBatch OnlyHead(this BoundBatch batch, int index)
    {
        HeadBinding head = batch.Heads[index];
        return batch with
        {
            Heads = [head with { Source = head.Source with { Run = 0 } }],
            TrunkRuns = [batch.TrunkRuns[head.Source.Run]],
            MapTensors = batch.MapTensors is null ? null : map => batch.Map(map).OnlyHead(index),
        };
    }

    /// <summary>The batch with every tensor replaced. One that stands twice stays one.</summary>
    public static BoundBatch MapOnce(this BoundBatch batch, Func<Tensor, Tensor> map)
    {
        Dictionary<Tensor, Tensor> done = new(ReferenceEqualityComparer.Instance);
        return batch.Map(tensor =>
        {
            if (tensor is not { IsInvalid: false })
            {
                return tensor;
            }

            return done.TryGetValue(tensor, out Tensor? mapped) ? mapped : done[tensor] = map(tensor);
        });
    }
}
