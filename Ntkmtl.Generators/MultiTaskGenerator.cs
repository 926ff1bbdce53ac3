using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Microsoft.CodeAnalysis;
using Ntkmtl.Generators.Emitting;
using Ntkmtl.Generators.Model;
using Ntkmtl.Generators.Reading;

namespace Ntkmtl.Generators;

/// <summary>Completes each class that has [SharedTrunk] and [TaskHead] members: symbols, then plain values, then text.</summary>
[Generator(LanguageNames.CSharp)]
public sealed class MultiTaskGenerator : IIncrementalGenerator
{
    /// <summary>The name of the step that yields one value per model.</summary>
    public const string ModelsStep = "Models";

    /// <summary>Every labelled member leads to its class, which is read once. An entry dies with its compilation.</summary>
    private static readonly ConditionalWeakTable<INamedTypeSymbol, StrongBox<ModelSpec?>> Specs = new();

    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        IncrementalValuesProvider<ModelSpec> models = ModelsWith(context, "Ntkmtl.SharedTrunkAttribute")
            .Combine(ModelsWith(context, "Ntkmtl.TaskHeadAttribute"))
            .SelectMany(static (found, _) => found.Left.Concat(found.Right).OfType<ModelSpec>()
                .GroupBy(model => model.FileName, (_, same) => same.First(), StringComparer.OrdinalIgnoreCase))
            .WithTrackingName(ModelsStep);

        context.RegisterSourceOutput(models, static (output, model) => output.AddSource(model.FileName, ModelEmitter.Emit(model)));
    }

    private static IncrementalValueProvider<ImmutableArray<ModelSpec?>> ModelsWith(IncrementalGeneratorInitializationContext context, string attribute) =>
        context.SyntaxProvider.ForAttributeWithMetadataName(
            attribute,
            static (_, _) => true,
            static (target, _) => target.TargetSymbol.ContainingType is { } type
                ? Specs.GetValue(type, static type => new(SpecBuilder.Build(ModelReader.Read(type)))).Value
                : null)
        .Collect();
}
