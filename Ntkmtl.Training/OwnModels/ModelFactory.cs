using static TorchSharp.torch;

namespace Ntkmtl.Training.OwnModels;

/// <summary>A user's factory, held to its promise that every model is a new one.</summary>
internal sealed class ModelFactory : IDisposable
{
    private readonly Func<nn.Module?> create;

    public ModelFactory(Func<nn.Module?> create, long seed)
    {
        this.create = create;
        Sample = Seeded(seed);

        // If this throws, the first model may be one that the user still needs, so it is not disposed.
        Create(seed).Dispose();
    }

    /// <summary>A model that is never trained, for looking at the data and for the report.</summary>
    public nn.Module Sample { get; }

    /// <summary>A model with the first weights of this seed, which the caller disposes.</summary>
    public nn.Module Create(long seed)
    {
        nn.Module model = Seeded(seed);
        var known = Sample.parameters().Select(Tensors.Identity).ToHashSet();
        if (ReferenceEquals(model, Sample) || model.parameters().Select(Tensors.Identity).Any(known.Contains))
        {
            throw new InputException(
                "The factory returned the same model twice, or models that share parameters. Every training needs its own, " +
                "so make the model and all its layers inside the factory.");
        }

        return model;
    }

    public void Dispose() => Sample.Dispose();

    private nn.Module Seeded(long seed)
    {
        new RandomStream(seed, Draw.Weights).SeedTorch();
        nn.Module? model = create();
        if (model is null || model.parameters().Any(parameter => parameter.IsInvalid))
        {
            throw new InputException("The factory returned null, or a model that is disposed. It must make a new one each time.");
        }

        return model;
    }
}
