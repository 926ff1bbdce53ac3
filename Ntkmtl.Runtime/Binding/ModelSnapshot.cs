namespace Ntkmtl.Binding;

/// <summary>Undoes what a forward pass changes when disposed: buffers, training modes and the CPU's random state.</summary>
internal sealed class ModelSnapshot : IDisposable
{
    private readonly (Tensor Buffer, Tensor Copy)[] buffers;
    private readonly Tensor randomState = random.get_rng_state();
    private readonly TrainingModes modes;

    public ModelSnapshot(nn.Module model)
    {
        using var noGradients = no_grad();
        buffers = [.. model.buffers().Select(buffer => (buffer, buffer.clone()))];
        modes = new TrainingModes(model);
    }

    public void Dispose()
    {
        using var noGradients = no_grad();
        foreach (var (buffer, copy) in buffers)
        {
            buffer.Restore(copy);
            copy.Dispose();
        }

        modes.Restore();
        random.set_rng_state(randomState);
        randomState.Dispose();
    }
}
