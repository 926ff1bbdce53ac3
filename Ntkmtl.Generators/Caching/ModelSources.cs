using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Ntkmtl.Declarations;
using Ntkmtl.Generators.Model;

namespace Ntkmtl.Generators.Caching;

/// <summary>
/// Finds a compilation's models, and all that their meaning can depend on, from syntax alone. Asking for their symbols after
/// every edit would bind each model's attributes and member types again.
/// </summary>
internal sealed class ModelSources
{
    private readonly Compilation compilation;
    private readonly Outline[] outlines;
    private readonly Outline[] labelled;

    public ModelSources(Compilation compilation)
    {
        this.compilation = compilation;
        outlines = [.. compilation.SyntaxTrees.SelectMany(Outline.All)];
        HashSet<string> labels = [nameof(Label.SharedTrunk), nameof(Label.TaskHead), nameof(Label.Objective)];
        labels.UnionWith([.. GlobalUsings.Where(alias => alias.Mentions.Any(labels.Contains)).Select(alias => alias.Name)]);
        labelled = [.. outlines.Where(outline => outline.Node is TypeDeclarationSyntax && outline.Mentions.Any(labels.Contains))];
    }

    private IEnumerable<Outline> GlobalUsings => outlines.Where(outline => outline.Node is UsingDirectiveSyntax);

    /// <summary>
    /// Two compilations with equal keys have the same models. C# reaches a declaration only by its name, so the key holds
    /// whatever has a name that a model mentions, whatever has a name that those mention, and so on.
    /// </summary>
    public EquatableArray<object?> Key()
    {
        if (labelled.Length == 0)
        {
            return [];
        }

        ILookup<string, Outline> byName = outlines.ToLookup(outline => outline.Name);
        HashSet<string> reached = [];
        Stack<string> pending = new(labelled.Concat(GlobalUsings).Select(outline => outline.Name).Where(reached.Add));
        while (pending.Count > 0)
        {
            foreach (string name in byName[pending.Pop()].SelectMany(outline => outline.Mentions).Where(reached.Add))
            {
                pending.Push(name);
            }
        }

        HashSet<string> namespaces = [];
        return
        [
            compilation.AssemblyName, compilation.Options, labelled[0].Node!.SyntaxTree.Options, .. compilation.References,
            .. outlines.Where(
                outline => reached.Contains(outline.Name) && (outline.Node is not null || namespaces.Add(outline.Text)))
                .Select(outline => (outline.Text, outline.Derivatives)),
        ];
    }

    public IEnumerable<ModelDeclaration> Read(CancellationToken cancellation) => labelled
        .SelectMany(outline => outline.Node!.DescendantNodesAndSelf(node => node is TypeDeclarationSyntax))
        .OfType<TypeDeclarationSyntax>()
        .GroupBy(declaration => declaration.SyntaxTree)
        .SelectMany(file => Symbols(file, cancellation))
        .Distinct<INamedTypeSymbol>(SymbolEqualityComparer.Default)
        .Select(ModelReader.Read)
        .OfType<ModelDeclaration>();

    private IEnumerable<INamedTypeSymbol> Symbols(
        IGrouping<SyntaxTree, TypeDeclarationSyntax> file, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        SemanticModel semantics = compilation.GetSemanticModel(file.Key);
        return file.Select(declaration => semantics.GetDeclaredSymbol(declaration, cancellation)).OfType<INamedTypeSymbol>();
    }
}
