using static TorchSharp.torch;

namespace Ntkmtl.Training.OwnModels;

/// <summary>A user's factory, held to its promise that every model is a new one.</summary>
internal sealed class ModelFactory : IDisposable
{
    private readonly Func<nn.Module?> create;

    /// <summary>The buffers that every model is given, such as the data's mean, each with a copy. They are the user's.</summary>
    private readonly (string Name, Tensor Buffer, Tensor Copy)[] given;

    private readonly bool sharesLayers;

    public ModelFactory(Func<nn.Module?> create, long seed)
    {
        this.create = create;
        Sample = Seeded(seed);

        // If this throws, the first model may be one that the user still needs, so it is not disposed.
        nn.Module second = Create(seed);
        var ofSecond = second.buffers().Select(Tensors.Identity).ToHashSet();
        given =
        [
            .. Sample.named_buffers().Where(entry => ofSecond.Contains(Tensors.Identity(entry.buffer)))
                .Select(entry => (entry.name, entry.buffer, entry.buffer.clone())),
        ];
        sharesLayers = Sample.modules().Intersect<nn.Module>(second.modules(), ReferenceEqualityComparer.Instance).Any();
        Release(second);
    }

    /// <summary>A model that is never trained, for looking at the data and for the report.</summary>
    public nn.Module Sample { get; }

    /// <summary>A model with the first weights of this seed, which the caller gives to <see cref="Release"/>.</summary>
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

    /// <summary>Frees a model, but nothing that the factory gives to every model.</summary>
    public void Release(nn.Module model)
    {
        if (given.Length == 0 && !sharesLayers)
        {
            model.Dispose();
            return;
        }

        // A module's own Dispose would take all its buffers and layers with it.
        var ofUser = given.Select(entry => Tensors.Identity(entry.Buffer)).ToHashSet();
        Tensor[] own = [.. model.parameters(), .. model.buffers().Where(buffer => !ofUser.Contains(Tensors.Identity(buffer)))];
        Array.ForEach(own, tensor => tensor.Dispose());
    }

    /// <summary>Puts back and refuses a buffer through which one training would learn from another.</summary>
    public void RequireNoSharedState()
    {
        using var noGradients = no_grad();
        var changed = Array.FindAll(given, entry => !entry.Buffer.allclose(entry.Copy, rtol: 0, atol: 0, equal_nan: true));
        if (changed.Length == 0)
        {
            return;
        }

        Array.ForEach(changed, entry => entry.Buffer.copy_(entry.Copy));
        throw new InputException(
            $"The factory gives every model the same buffer '{changed[0].Name}', and training changes it. " +
            $"Make it, or its layer, inside the factory.");
    }

    public void Dispose()
    {
        Release(Sample);
        Array.ForEach(given, entry => entry.Copy.Dispose());
    }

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
