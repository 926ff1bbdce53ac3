using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;
using Ntkmtl.Declarations;

namespace Ntkmtl.Analyzers.Flow;

/// <summary>A model with the code of its class and its bases, read once for all analyzers.</summary>
internal sealed class ModelCode
{
    /// <summary>An entry dies with its compilation.</summary>
    private static readonly ConditionalWeakTable<INamedTypeSymbol, StrongBox<ModelCode?>> Known = new();

    private readonly Compilation compilation;
    private readonly ConcurrentDictionary<SyntaxTree, SemanticModel> semantics = new();
    private readonly ConcurrentDictionary<ISymbol, IOperation?> bodies = new(SymbolEqualityComparer.Default);
    private readonly Lazy<ILookup<ISymbol, Write>> writes;
    private readonly Lazy<Dictionary<Owner, MemberUses>> sides;

    private ModelCode(ModelDeclaration model, Compilation compilation)
    {
        Model = model;
        this.compilation = compilation;
        sides = new(() => Owner.UsesIn(this));
        writes = new(() => Bodies.SelectMany(body => Write.AllIn(body))
            .ToLookup<Write, ISymbol>(write => write.Target, SymbolEqualityComparer.Default));
    }

    public ModelDeclaration Model { get; }

    /// <summary>Each labelled member once, with its first label.</summary>
    public IEnumerable<LabelledMember> DistinctMembers =>
        Model.Members.GroupBy(member => member.Symbol, (_, labels) => labels.First(), SymbolEqualityComparer.Default);

    /// <inheritdoc cref="Owner.UsesIn"/>
    public IReadOnlyDictionary<Owner, MemberUses> Sides => sides.Value;

    /// <summary>The code of every member that the user wrote.</summary>
    public IEnumerable<IOperation> Bodies => Classes.SelectMany(owner => owner.GetMembers())
        .Where(member => member is not ITypeSymbol && !member.IsImplicitlyDeclared).Select(Body).OfType<IOperation>();

    /// <summary>The class and those of its bases that are in this compilation.</summary>
    public IEnumerable<INamedTypeSymbol> Classes =>
        Model.Type.WithBases().TakeWhile(owner => SymbolFacts.Same(owner.ContainingAssembly, Model.Type.ContainingAssembly));

    public static ModelCode? Of(INamedTypeSymbol type, Compilation compilation) => type.IsGenerated() ? null
        : Known.GetValue(type, _ => new(ModelReader.Read(type) is { } model ? new ModelCode(model, compilation) : null)).Value;

    public IEnumerable<Write> WritesTo(ISymbol target) => writes.Value[target.OriginalDefinition];

    /// <summary>A member's first label. Any others are of the same kind.</summary>
    public LabelledMember? LabelOf(ISymbol member) => LabelsOf(member).FirstOrDefault();

    public IEnumerable<LabelledMember> LabelsOf(ISymbol member) =>
        Model.Members.Where(each => member.IsOrOverrides(each.Symbol) || each.Symbol.IsOrOverrides(member));

    /// <summary>Whether a member is declared by the model or one of its bases.</summary>
    public bool Owns(ISymbol member) =>
        Model.Type.WithBases()
            .Any(owner => SymbolFacts.Same(owner.OriginalDefinition, member.ContainingType?.OriginalDefinition));

    /// <summary>The method that runs when the model calls this one.</summary>
    public IMethodSymbol Implementation(IMethodSymbol method) => method.IsVirtual || method.IsAbstract || method.IsOverride
        ? Model.Type.VisibleMembers(method.Name).OfType<IMethodSymbol>().FirstOrDefault(each => each.IsOrOverrides(method)) ??
            method
        : method;

    /// <summary>
    /// A method's body, or a field's or property's initialiser. Null where the source is not in this compilation.
    /// </summary>
    public IOperation? Body(ISymbol member) => bodies.GetOrAdd(member.OriginalDefinition, ReadBody);

    /// <summary>The value that a method returns, if it has only one <c>return</c>.</summary>
    public IOperation? OnlyResult(IMethodSymbol method) => Body(Implementation(method))?.OnlyResult();

    public Location Place(ISymbol symbol) => MistakeDiagnostics.Place(symbol, Model.Type);

    private IOperation? ReadBody(ISymbol member)
    {
        member = (member as IMethodSymbol)?.PartialImplementationPart ?? member;
        if (member.IsGenerated() || member.DeclaringSyntaxReferences is not [var reference, ..] ||
            !compilation.ContainsSyntaxTree(reference.SyntaxTree))
        {
            return null;
        }

        SyntaxNode? node = reference.GetSyntax() switch
        {
            VariableDeclaratorSyntax field => field.Initializer,
            PropertyDeclarationSyntax property => property.Initializer,
            var other => other,
        };

        // An operation action would see this class only, and a model's code continues in its bases.
        IOperation? body = node is null ? null
            : semantics.GetOrAdd(node.SyntaxTree, tree => compilation.GetSemanticModel(tree)).GetOperation(node);
        return body is ILocalFunctionOperation local ? local.Body : body;
    }
}
