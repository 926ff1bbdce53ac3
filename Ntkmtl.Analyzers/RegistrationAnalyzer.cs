using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Operations;
using Ntkmtl.Analyzers.Flow;
using Ntkmtl.Declarations;

namespace Ntkmtl.Analyzers;

/// <summary>Checks that each constructor calls RegisterComponents(), and only after it has set the members.</summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class RegistrationAnalyzer : ModelAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics { get; } =
        [Descriptors.NotRegistered, Descriptors.AssignedAfterRegistration];

    private protected override IEnumerable<Diagnostic> Analyze(ModelCode code)
    {
        foreach (IMethodSymbol constructor in code.Model.Type.InstanceConstructors)
        {
            if (constructor.IsImplicitlyDeclared || code.Body(constructor) is not { } body)
            {
                continue;
            }

            var run = new ConstructorRun(code, body);
            foreach (Write late in run.LateWrites)
            {
                yield return Diagnostic.Create(
                    Descriptors.AssignedAfterRegistration, late.Site.Syntax.GetLocation(), late.Target.Name);
            }

            if (!run.MayRegister && !code.Model.RegistersOnFirstUse && !code.Model.Type.IsAbstract &&
                !IsOnlyAStart(code, constructor))
            {
                yield return Diagnostic.Create(
                    Descriptors.NotRegistered, code.Place(constructor.PartialImplementationPart ?? constructor),
                    code.Model.Type.Name);
            }
        }
    }

    /// <summary>Whether other code finishes what a constructor starts: a subclass, a chained constructor or a factory.</summary>
    private static bool IsOnlyAStart(ModelCode code, IMethodSymbol constructor)
    {
        if (constructor.DeclaredAccessibility != Accessibility.Private)
        {
            return constructor.DeclaredAccessibility is Accessibility.Protected or Accessibility.ProtectedAndInternal;
        }

        return !code.Bodies.Any(body =>
            body.Descendants().OfType<IObjectCreationOperation>()
                .Any(creation => creation.Constructor.IsOrOverrides(constructor)) &&
            !body.Descendants().OfType<IInvocationOperation>().Any(call => call.TargetMethod.Name == ConstructorRun.Register));
    }
}
