namespace Ntkmtl.Binding;

/// <summary>Whether each module of a model was in training mode.</summary>
internal sealed class TrainingModes(nn.Module model)
{
    private readonly (nn.Module Module, bool Training)[] modes =
        [.. model.modules().Prepend(model).Select(module => (module, module.training))];

    public void Restore()
    {
        // Parents come first, since train() also sets their children.
        foreach (var (module, training) in modes)
        {
            if (module.training != training)
            {
                module.train(training);
            }
        }
    }
}
