using System.Collections.Immutable;
using System.Composition;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;
using Ntkmtl.Declarations;

namespace Ntkmtl.CodeFixes;

/// <summary>Turns an array or list of modules into a ModuleList, where every use of it is known to carry over.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class ModuleListFix : TextFix
{
    /// <inheritdoc/>
    public override ImmutableArray<string> FixableDiagnosticIds { get; } =
        [Descriptors.NotAComponent.Id, Descriptors.PlainCollection.Id];

    private protected override IEnumerable<Remedy> Remedies(Finding finding)
    {
        var (type, initialiser) = finding.Node switch
        {
            VariableDeclaratorSyntax { Parent: VariableDeclarationSyntax { Variables.Count: 1 } field } only =>
                (field.Type, only.Initializer),
            PropertyDeclarationSyntax { ExpressionBody: null } property => (property.Type, property.Initializer),
            _ => (null, null),
        };
        if (type is null || finding.Declared is not { } member || member.ValueType()?.ListElement() is not { } element ||
            !element.IsComponent() || finding.Node.SyntaxTree.GetRoot() is not { } root)
        {
            return [];
        }

        IEnumerable<TextChange[]?> uses = root.DescendantNodes().OfType<IdentifierNameSyntax>()
            .Where(name => name.Identifier.ValueText == member.Name &&
                SymbolFacts.Same(finding.Semantics.GetSymbolInfo(name).Symbol, member))
            .Select(name => Use(name.Parent is MemberAccessExpressionSyntax access && access.Name == name ? access : name));
        TextChange[]?[] changes = [initialiser is null ? [] : Value(initialiser.Value), .. uses];
        INamedTypeSymbol? container = element.IsParameter()
            ? finding.Semantics.Compilation.GetTypeByMetadataName("TorchSharp.Modules.ParameterList")
            : finding.Semantics.Compilation.GetTypeByMetadataName("TorchSharp.Modules.ModuleList`1")?.Construct(element);
        return container is null || changes.Contains(null) ? []
            : [new("ModuleList", $"Make it a {container.Name}",
                [Edits.Replace(type, finding.NameOf(container)), .. changes.SelectMany(each => each!)])];
    }

    /// <summary>Null for a use that needs an array or a List.</summary>
    private static TextChange[]? Use(ExpressionSyntax member) => member.Parent switch
    {
        AssignmentExpressionSyntax assignment when assignment.Left == member => Value(assignment.Right),
        MemberAccessExpressionSyntax { Name.Identifier.Text: "Length" } length => [Edits.Replace(length.Name, "Count")],
        MemberAccessExpressionSyntax
        {
            Name.Identifier.Text: "Count" or "Add" or "Insert" or "Select" or "Aggregate" or "First" or "Last" or "Zip" or
                "ToArray",
        } => [],
        ElementAccessExpressionSyntax { ArgumentList.Arguments: [{ Expression: not RangeExpressionSyntax }] } => [],
        ForEachStatementSyntax or SpreadElementSyntax => [],
        ArgumentSyntax { Parent.Parent: InvocationExpressionSyntax call } when call.Expression.ToString() == "nameof" => [],
        _ => null,
    };

    /// <summary>Null for an array of empty places, which a ModuleList cannot have.</summary>
    private static TextChange[]? Value(ExpressionSyntax value) => value switch
    {
        CollectionExpressionSyntax => [],
        InitializerExpressionSyntax elements => Brackets(value, elements),
        ArrayCreationExpressionSyntax array => array.Initializer is null ? null : Brackets(value, array.Initializer),
        ImplicitArrayCreationExpressionSyntax array => Brackets(value, array.Initializer),
        BaseObjectCreationExpressionSyntax { ArgumentList: null or { Arguments.Count: 0 } } list =>
            list.Initializer is null ? [Edits.Replace(value, "[]")] : Brackets(value, list.Initializer),
        InvocationExpressionSyntax or NameSyntax or MemberAccessExpressionSyntax => [Edits.Replace(value, $"[.. {value}]")],
        _ => null,
    };

    private static TextChange[] Brackets(ExpressionSyntax value, InitializerExpressionSyntax elements)
    {
        string inside = elements.SyntaxTree.GetText()
            .ToString(TextSpan.FromBounds(elements.SpanStart + 1, elements.Span.End - 1));
        return [Edits.Replace(value, $"[{(inside.Contains('\n') ? inside : inside.Trim())}]")];
    }
}
