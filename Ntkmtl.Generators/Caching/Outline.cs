using System.Runtime.CompilerServices;
using System.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Ntkmtl.Declarations;

namespace Ntkmtl.Generators.Caching;

/// <summary>
/// A top-level type, a namespace or a global using, without the code that cannot change what a declaration means.
/// </summary>
/// <param name="Name">The name by which other declarations can reach it.</param>
/// <param name="Text">Its file, namespace, usings and tokens.</param>
/// <param name="Mentions">Every identifier in the text.</param>
/// <param name="Node">Its syntax; null for a namespace.</param>
internal sealed record Outline(string Name, string Text, string[] Mentions, SyntaxNode? Node)
{
    private const string Suffix = "Attribute";

    /// <summary>An edit replaces one tree, so the others keep their outlines.</summary>
    private static readonly ConditionalWeakTable<SyntaxTree, List<Outline>> OfTree = new();

    /// <summary>
    /// The one thing in a body that changes generated code: for the type and each type in it, 1 if it takes a derivative and
    /// else 0. It is read on demand, since most types are out of every model's reach.
    /// </summary>
    public string Derivatives => field ??= string.Concat(
        (Node?.DescendantNodesAndSelf(node => node is TypeDeclarationSyntax) ?? []).OfType<TypeDeclarationSyntax>()
            .Select(type => DerivativeCalls.AnyIn(type) ? '1' : '0'));

    public static List<Outline> All(SyntaxTree tree) => OfTree.GetValue(tree, Read);

    private static List<Outline> Read(SyntaxTree tree)
    {
        List<Outline> outlines = [];
        AddScope(tree.GetRoot(), "", []);
        return outlines;

        void AddScope(SyntaxNode scope, string space, SyntaxNode[] outerImports)
        {
            SyntaxNode[] imports =
                [.. outerImports,
                    .. scope.ChildNodes().Where(node => node is UsingDirectiveSyntax or ExternAliasDirectiveSyntax)];
            foreach (SyntaxNode node in scope.ChildNodes())
            {
                if (node is BaseNamespaceDeclarationSyntax inner)
                {
                    string fullName = space;
                    foreach (SyntaxToken part in inner.Name.DescendantTokens().Where(IsIdentifier))
                    {
                        fullName += "." + part.ValueText;
                        outlines.Add(new Outline(Plain(part), fullName, [], null));
                    }

                    AddScope(inner, fullName, imports);
                }
                else if (NameOf(node) is { } name)
                {
                    outlines.Add(Of(node, Plain(name), $"{tree.FilePath}\n{space}\n", imports));
                }
            }
        }
    }

    private static SyntaxToken? NameOf(SyntaxNode node) => node switch
    {
        BaseTypeDeclarationSyntax type => type.Identifier,
        DelegateDeclarationSyntax type => type.Identifier,
        UsingDirectiveSyntax { GlobalKeyword.RawKind: not 0 } import => import.Alias?.Name.Identifier ?? import.GlobalKeyword,
        _ => null,
    };

    private static Outline Of(SyntaxNode node, string name, string place, SyntaxNode[] imports)
    {
        var text = new StringBuilder(place);
        HashSet<string> mentions = [];
        IEnumerable<SyntaxNode> parts = node is UsingDirectiveSyntax ? imports.OfType<ExternAliasDirectiveSyntax>() : imports;
        foreach (SyntaxToken token in parts.Append(node).SelectMany(part => part.DescendantTokens(CanMatter)))
        {
            text.Append(token.Text).Append(' ');
            if (IsIdentifier(token))
            {
                mentions.Add(Plain(token));
            }
        }

        return new Outline(name, text.ToString(), [.. mentions], node);
    }

    /// <summary>A property's body matters, because the keyword <c>field</c> in it declares a field.</summary>
    private static bool CanMatter(SyntaxNode node) => node switch
    {
        BlockSyntax or ArrowExpressionClauseSyntax => node.Parent is not BaseMethodDeclarationSyntax,
        EqualsValueClauseSyntax { Parent.Parent.Parent: FieldDeclarationSyntax field } =>
            field.Modifiers.Any(SyntaxKind.ConstKeyword),
        EqualsValueClauseSyntax { Parent: PropertyDeclarationSyntax } => false,
        _ => true,
    };

    private static bool IsIdentifier(SyntaxToken token) => token.IsKind(SyntaxKind.IdentifierToken);

    /// <summary>An attribute has two spellings.</summary>
    private static string Plain(SyntaxToken name) => name.ValueText.EndsWith(Suffix, StringComparison.Ordinal)
        ? name.ValueText.Substring(0, name.ValueText.Length - Suffix.Length)
        : name.ValueText;
}
