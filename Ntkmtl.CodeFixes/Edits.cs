using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;

namespace Ntkmtl.CodeFixes;

/// <summary>Small text edits that follow the indentation and line ends around them.</summary>
internal static class Edits
{
    public const string IndentStep = "    ";

    public static string Identifier(string name) => SyntaxFacts.GetKeywordKind(name) == SyntaxKind.None ? name : "@" + name;

    public static string NameOf(string member) => $"nameof({Identifier(member)})";

    public static TextChange Insert(int position, string text) => new(new TextSpan(position, 0), text);

    public static TextChange Replace(SyntaxNode node, string text) => new(node.Span, text);

    public static TextChange Delete(int start, int end) => new(TextSpan.FromBounds(start, end), "");

    /// <summary>Deletes a node with the spaces after it, or with its line if it is alone there.</summary>
    public static TextChange Remove(SyntaxNode node)
    {
        TextLine line = LineOf(node);
        int spaces = node.GetTrailingTrivia().ToFullString().TakeWhile(letter => letter == ' ').Count();
        return line.ToString().Trim() == node.ToString() ? Delete(line.Start, line.EndIncludingLineBreak)
            : Delete(node.SpanStart, node.Span.End + spaces);
    }

    /// <summary>Deletes one of several items in a list, with its comma.</summary>
    public static TextChange RemoveItem(IReadOnlyList<SyntaxNode> items, SyntaxNode item)
    {
        int index = items.TakeWhile(each => each != item).Count();
        return index > 0 ? Delete(items[index - 1].Span.End, item.Span.End) : Delete(item.SpanStart, items[1].SpanStart);
    }

    /// <summary>A line end, and the indentation of the node's first line.</summary>
    public static string NewLineAt(SyntaxNode node)
    {
        TextLine line = LineOf(node);
        string ending = line.EndIncludingLineBreak - line.End == 2 ? "\r\n" : "\n";
        return ending + string.Concat(line.ToString().TakeWhile(char.IsWhiteSpace));
    }

    public static TextChange AddStatement(BlockSyntax block, string statement)
    {
        bool oneLine = LineOf(block).End >= block.Span.End;
        string lead = oneLine ? " " : block.Statements.Any() ? NewLineAt(block.Statements.Last()) : NewLineAt(block) + IndentStep;
        return Insert(EndOfContents(block.CloseBraceToken), lead + statement);
    }

    public static TextChange AddMember(TypeDeclarationSyntax type, string member)
    {
        string lead = NewLineAt(type.Members.Last());
        return Insert(EndOfContents(type.CloseBraceToken), lead.TrimEnd(' ', '\t') + lead + member.Replace("\n", lead));
    }

    /// <summary>The end of the last code before a closing brace, past any comment on its line.</summary>
    private static int EndOfContents(SyntaxToken brace)
    {
        SyntaxToken last = brace.GetPreviousToken();
        return last.TrailingTrivia.Where(trivia => !string.IsNullOrWhiteSpace(trivia.ToString()))
            .Select(comment => comment.Span.End)
            .DefaultIfEmpty(last.Span.End).Last();
    }

    private static TextLine LineOf(SyntaxNode node) => node.SyntaxTree.GetText().Lines.GetLineFromPosition(node.SpanStart);
}
