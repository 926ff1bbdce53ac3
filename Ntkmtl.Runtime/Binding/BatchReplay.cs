using Ntkmtl.Sharding;

namespace Ntkmtl.Binding;

/// <summary>A private copy of a batch, to evaluate after the optimiser's step with the same modes and dropout masks.</summary>
internal sealed class BatchReplay : IDisposable
{
    private readonly List<Tensor> copies = [];
    private readonly TaskBatch batch;
    private readonly TrainingModes modes;
    private readonly Tensor randomState;
    private readonly ScalarType recordedType;
    private readonly Device recordedDevice;

    public BatchReplay(TaskBatch original)
    {
        using var scope = NewDisposeScope();
        batch = original.Map(tensor => Own(tensor.detach().clone()));
        modes = new TrainingModes(batch.Split.Model);
        randomState = Own(random.get_rng_state());
        (recordedType, recordedDevice) = (Sample.dtype, Sample.device);
    }

    private Parameter Sample => batch.Split.Model.parameters().First();

    public IReadOnlyList<double> Losses(Replica? replica)
    {
        using var scope = NewDisposeScope();
        using var snapshot = new ModelSnapshot(batch.Split.Model);
        modes.Restore();
        random.set_rng_state(randomState);

        // The model may have been converted since the batch was recorded.
        var (type, device) = (Sample.dtype, Sample.device);
        bool converted = type != recordedType || device.type != recordedDevice.type || device.index != recordedDevice.index;
        Tensor Convert(Tensor tensor) => tensor.to(tensor.dtype == recordedType ? type : tensor.dtype, device);
        return (converted ? batch.Map(Convert) : batch).Losses(replica);
    }

    public void Dispose() => copies.ForEach(copy => copy.Dispose());

    private Tensor Own(Tensor tensor)
    {
        copies.Add(tensor.DetachFromDisposeScope());
        return tensor;
    }
}
