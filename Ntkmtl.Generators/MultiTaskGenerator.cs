using Microsoft.CodeAnalysis;
using Ntkmtl.Analyzers;
using Ntkmtl.Generators.Caching;
using Ntkmtl.Generators.Emitting;
using Ntkmtl.Generators.Model;

namespace Ntkmtl.Generators;

/// <summary>Completes each class that has [SharedTrunk] and [TaskHead] members: symbols, then plain values, then text.</summary>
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
    /// Without its code, a model's <c>Targets</c> in some signature is a declaration error, and a build stops on those before
    /// any analyzer reports. Only then does the generator speak in their place.
    /// </summary>
    private static void ExplainDeclined(SourceProductionContext output, Compilation compilation)
    {
        if (!compilation.GetDeclarationDiagnostics(output.CancellationToken)
            .Any(each => each.Severity == DiagnosticSeverity.Error))
        {
            return;
        }

        IEnumerable<Diagnostic> reasons = new ModelSources(compilation).Read(output.CancellationToken)
            .Where(model => !model.IsBase && SpecBuilder.Build(model) is null)
            .SelectMany(model => model.Problems, (model, problem) => (model.Type, Problem: problem))
            .GroupBy(found => found.Problem, (problem, same) => ProblemDiagnostics.Create(problem, same.First().Type))
            .OfType<Diagnostic>();
        foreach (Diagnostic reason in reasons)
        {
            output.ReportDiagnostic(reason);
        }
    }
}
