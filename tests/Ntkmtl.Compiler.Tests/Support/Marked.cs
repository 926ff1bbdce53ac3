using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;

namespace Ntkmtl.Compiler.Tests;

/// <summary>Source in which <c>{|NTK001:Net|}</c> marks each place where a diagnostic is expected.</summary>
internal static partial class Marked
{
    public const string Trunk = "[SharedTrunk] readonly Linear trunk = nn.Linear(8, 16);";
    public const string Head = "[TaskHead(TaskLoss.Huber)] readonly Linear price = nn.Linear(16, 1);";

    /// <summary>Wraps members in a class, unless they declare their own, and spells out TRUNK and HEAD.</summary>
    public static string Source(string text) =>
        (text.Contains("Net", StringComparison.Ordinal) && TypeKeyword().IsMatch(text) ? text : $"partial class Net {{ {text} }}")
        .Replace("TRUNK", Trunk, StringComparison.Ordinal).Replace("HEAD", Head, StringComparison.Ordinal);

    /// <summary>Checks that exactly the marked diagnostics appear, and no error of the compiler's.</summary>
    public static async Task<Build> Verify(string text)
    {
        string marked = Source(text), source = Mark().Replace(marked, "$2");
        Build build = await Build.Of(source);
        Assert.Equal("", string.Join<Diagnostic>('\n', build.Compilers));
        Assert.Equal(
            string.Join(", ", Mark().Matches(marked).Select(mark =>
                $"{mark.Groups[1]} {mark.Groups[2]} at {Mark().Replace(marked[..mark.Index], "$2").Length}")),
            string.Join(", ", build.Ours.Select(found => (found.Id, Span: found.Location.SourceSpan)).Select(found =>
                $"{found.Id} {source.Substring(found.Span.Start, found.Span.Length)} at {found.Span.Start}")));
        Assert.DoesNotContain(build.Ours, Build.IsInGeneratedCode);
        return build;
    }

    [GeneratedRegex(@"\{\|(NTK\d+):(.*?)\|\}")]
    private static partial Regex Mark();

    [GeneratedRegex(@"\b(class|struct|record|interface) ")]
    private static partial Regex TypeKeyword();
}
