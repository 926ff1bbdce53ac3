using Microsoft.CodeAnalysis;
using Ntkmtl.Declarations;
using Ntkmtl.Generators.Caching;
using Ntkmtl.Generators.Emitting;
using Ntkmtl.Generators.Model;

namespace Ntkmtl.Generators;

/// <summary>Completes each class that declares a trunk and tasks: symbols, then plain values, then text.</summary>
[Generator(LanguageNames.CSharp)]
public sealed class MultiTaskGenerator : IIncrementalGenerator
{
    /// <summary>The name of the step that yields one value per model.</summary>
    public const string ModelsStep = "Models";

    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        IncrementalValueProvider<DeferredModels> found =
            context.CompilationProvider.Select(
                static (compilation, cancellation) => new DeferredModels(compilation, cancellation));

        IncrementalValuesProvider<ModelSpec> models = found
            .SelectMany(static (found, _) => found.Specs.OfType<ModelSpec>()
                .GroupBy(model => model.FileName, (_, same) => same.First(), StringComparer.OrdinalIgnoreCase))
            .WithTrackingName(ModelsStep);
        context.RegisterSourceOutput(
            models, static (output, model) => output.AddSource(model.FileName, ModelEmitter.Emit(model)));

        IncrementalValuesProvider<ModelSpec?> anyDeclined =
            found.SelectMany(static (found, _) => found.Specs.Where(model => model is null).Take(1));
        context.RegisterSourceOutput(
            anyDeclined.Combine(context.CompilationProvider), static (output, input) => ExplainDeclined(output, input.Right));
    }

    /// <summary>
    /// Reports why a model got no code, in the one case where the analyzers cannot. If the user's own signatures name that
    /// model's <c>Targets</c>, the compiler stops at the missing type and never runs the analyzers.
    /// </summary>
    private static void ExplainDeclined(SourceProductionContext output, Compilation compilation)
    {
        bool stopsBeforeAnalyzers = compilation.GetDeclarationDiagnostics(output.CancellationToken)
            .Any(each => each.Severity == DiagnosticSeverity.Error);
        if (!stopsBeforeAnalyzers)
        {
            return;
        }

        IEnumerable<Diagnostic> reasons = new ModelSources(compilation).Read(output.CancellationToken)
            .Where(model => !model.IsBase && SpecBuilder.Build(model) is null)
            .SelectMany(model => model.Mistakes, (model, mistake) => (model.Type, Mistake: mistake))
            .GroupBy(found => found.Mistake, (mistake, same) => MistakeDiagnostics.Create(mistake, same.First().Type))
            .OfType<Diagnostic>();
        foreach (Diagnostic reason in reasons)
        {
            output.ReportDiagnostic(reason);
        }
    }
}
