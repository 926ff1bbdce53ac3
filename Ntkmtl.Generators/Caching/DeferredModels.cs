using Microsoft.CodeAnalysis;
using Ntkmtl.Generators.Model;

namespace Ntkmtl.Generators.Caching;

/// <summary>A compilation's models, which are read only if the driver finds that their key differs from the last one.</summary>
internal sealed class DeferredModels : IEquatable<DeferredModels>
{
    private readonly EquatableArray<object?> key;

    // Once it has its value, a Lazy lets go of the compilation.
    private readonly Lazy<ModelSpec?[]> specs;

    public DeferredModels(Compilation compilation, CancellationToken cancellation)
    {
        var sources = new ModelSources(compilation);
        key = sources.Key();
        specs = new(
            () => [.. sources.Read(cancellation).Where(model => !model.IsBase).Select(SpecBuilder.Build)],
            LazyThreadSafetyMode.PublicationOnly);
    }

    /// <summary>A null stands for a model that gets no code at all.</summary>
    public IReadOnlyList<ModelSpec?> Specs => specs.Value;

    public bool Equals(DeferredModels? other) => key.Equals(other?.key);

    public override bool Equals(object? obj) => Equals(obj as DeferredModels);

    public override int GetHashCode() => key.Count;
}
