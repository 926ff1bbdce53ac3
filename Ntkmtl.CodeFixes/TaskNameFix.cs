using System.Collections.Immutable;
using System.Composition;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;
using Ntkmtl.Declarations;

namespace Ntkmtl.CodeFixes;

/// <summary>Names each of a member's [TaskHead] labels after the member and the loss.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp), Shared]
public sealed class TaskNameFix : TextFix
{
    /// <inheritdoc/>
    public override ImmutableArray<string> FixableDiagnosticIds { get; } = [Descriptors.UnnamedLoss.Id];

    private protected override IEnumerable<Remedy> Remedies(Finding finding)
    {
        // The fields of one declaration share their labels, so they would share the names too.
        if (finding.Declared is not { } member || ModelReader.Read(member.ContainingType) is not { } model ||
            finding.Node.Parent is VariableDeclarationSyntax { Variables.Count: > 1 })
        {
            return [];
        }

        HashSet<string> taken = new(model.Tasks.Where(IsNamed).Select(task => task.TaskName), StringComparer.OrdinalIgnoreCase);
        List<TextChange> changes = [];
        IEnumerable<HeadDeclaration> labels = model.Heads.Where(head => SymbolFacts.Same(head.Member.Symbol, member));
        foreach (HeadDeclaration head in labels.Where(head => !IsNamed(head)))
        {
            if (head.Member.Attribute.ApplicationSyntaxReference?.GetSyntax() is not AttributeSyntax label ||
                label.SyntaxTree != finding.Node.SyntaxTree)
            {
                return [];
            }

            string stem = member.Name + (head.Loss ?? head.LossMethod?.Name), name = stem;
            for (int number = 2; !taken.Add(name); number++)
            {
                name = $"{stem}{number}";
            }

            changes.Add(AddArgument(label, $"Name = \"{name}\""));
        }

        return [new("Names", "Name each task after its loss", [.. changes])];
    }

    private static bool IsNamed(TaskDeclaration task) => !task.Option("Name").IsNull;

    private static TextChange AddArgument(AttributeSyntax label, string argument) => label.ArgumentList switch
    {
        null => Edits.Insert(label.Span.End, $"({argument})"),
        { Arguments: [.., var last] } => Edits.Insert(last.Span.End, $", {argument}"),
        var empty => Edits.Insert(empty.CloseParenToken.SpanStart, argument),
    };
}
