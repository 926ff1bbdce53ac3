using System.Collections.Immutable;
using System.Composition;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Ntkmtl.Declarations;

namespace Ntkmtl.CodeFixes;

/// <summary>Writes the trunk's method or a loss method, or corrects the latter's name.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class MissingMethodFix : TextFix
{
    /// <inheritdoc/>
    public override ImmutableArray<string> FixableDiagnosticIds { get; } =
        [Descriptors.TrunkNeedsMethod.Id, Descriptors.LossMethodMissing.Id];

    private protected override IEnumerable<Remedy> Remedies(Finding finding)
    {
        if (finding.Declared is not { ContainingType: { } type } || ModelReader.Read(type) is not { } model ||
            finding.Node.FirstAncestorOrSelf<TypeDeclarationSyntax>() is not { } declaration)
        {
            return [];
        }

        string tensor = finding.NameOf("TorchSharp.torch+Tensor");
        return finding.Is(Descriptors.TrunkNeedsMethod)
            ? Trunk(finding, model, declaration, tensor)
            : Loss(finding, model, declaration, tensor);
    }

    private static IEnumerable<Remedy> Trunk(
        Finding finding, ModelDeclaration model, TypeDeclarationSyntax declaration, string tensor)
    {
        LabelledMember[] layers = [.. model.Members.Where(member => member.Label == Label.SharedTrunk)];
        if (layers.All(layer => layer.Type.MapsTensorToTensor()) && !model.Type.VisibleMembers("RunTrunk").Any())
        {
            string label = finding.NameOf("Ntkmtl.SharedTrunkAttribute").Replace("Attribute", "");
            string calls = layers.Aggregate("input", (inner, layer) =>
                $"{(layer.Symbol.Name == "input" ? "this." : "")}{Edits.Identifier(layer.Symbol.Name)}.call({inner})");
            yield return new(
                "Wire", "Run the trunk's members in the order of their declaration",
                Edits.AddMember(declaration, $"[{label}]\nprivate {tensor} RunTrunk({tensor} input) => {calls};"));
        }
    }

    private static IEnumerable<Remedy> Loss(
        Finding finding, ModelDeclaration model, TypeDeclarationSyntax declaration, string tensor)
    {
        string name = finding.Diagnostic.Hint() ?? "";
        HeadDeclaration? head = model.Heads.FirstOrDefault(each => SymbolFacts.Same(each.Member.Symbol, finding.Declared) &&
            Equals(each.Member.Attribute.ConstructorArguments.FirstOrDefault().Value, name));
        var label = head?.Member.Attribute.ApplicationSyntaxReference?.GetSyntax() as AttributeSyntax;
        IEnumerable<string> losses = model.Type.GetMembers().OfType<IMethodSymbol>()
            .Where(method => method.Parameters.Length >= 2 && method.ReturnType.IsTensor()).Select(method => method.Name);
        if (Spelling.Nearest(name, losses) is { } meant && label?.ArgumentList?.Arguments is [var argument, ..] &&
            declaration.Contains(argument))
        {
            yield return new("Rename", $"Use '{meant}'", Edits.Replace(argument.Expression, Edits.NameOf(meant)));
        }

        if (SyntaxFacts.IsValidIdentifier(name))
        {
            string output = head is { ReturnsSeveral: true, Output.Type: var type } ? finding.NameOf(type) : tensor;
            string method = $"private static {tensor} {Edits.Identifier(name)}({output} output, {tensor} target) =>\n" +
                $"{Edits.IndentStep}throw new {finding.NameOf("System.NotImplementedException")}();";
            yield return new("Declare", $"Add the method '{name}'", Edits.AddMember(declaration, method));
        }
    }
}
