using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp;
using Ntkmtl.CodeFixes;

namespace Ntkmtl.Compiler.Tests;

public sealed partial class DocumentationTests
{
    private static readonly DiagnosticDescriptor[] Descriptors =
        [.. Compiler.Analyzers.SelectMany(analyzer => analyzer.SupportedDiagnostics).OrderBy(descriptor => descriptor.Id)];

    public static TheoryData<string> Ids => [.. Descriptors.Select(descriptor => descriptor.Id)];

    [Theory, MemberData(nameof(Ids))]
    public async Task The_help_link_reaches_a_wrong_example_that_fires_and_a_right_one_that_does_not(string id)
    {
        string[] link = Descriptors.Single(descriptor => descriptor.Id == id).HelpLinkUri.Split('#');
        string section = (await File.ReadAllTextAsync(Repository.File(link[0]))).Split("\n## ")
            .Single(each => each.Split('\n')[0].ToLowerInvariant() is var anchor && anchor == link[1]);
        Match examples = Examples().Match(section);

        Build wrong = await BuildExample(examples.Groups[1].Value);
        Assert.Equal(id, Assert.Single(wrong.Ours).Id);
        Assert.Empty(wrong.Compilers);
        (await BuildExample(examples.Groups[2].Value)).AssertClean();
    }

    [Fact]
    public void The_table_has_each_diagnostic_with_its_severity_and_whether_it_has_a_fix()
    {
        string[] fixable = [.. Compiler.All<CodeFixProvider>(typeof(TextFix)).SelectMany(fix => fix.FixableDiagnosticIds)];
        IEnumerable<string[]> rows = File.ReadLines(Repository.File("docs/diagnostics.md"))
            .Where(line => line.StartsWith("| [NTK", StringComparison.Ordinal))
                .Select(line => line.Split('|', StringSplitOptions.TrimEntries));
        Assert.Equal(
            Descriptors.Select(each => (each.Id, each.DefaultSeverity, $"{each.Title}", fixable.Contains(each.Id))),
            rows.Select(row =>
                (row[1][1..7], Enum.Parse<DiagnosticSeverity>(row[2], ignoreCase: true), row[3], row[4].Length > 0)));
    }

    [Fact]
    public async Task The_examples_of_declaring_models_build_with_no_diagnostic()
    {
        string page = await File.ReadAllTextAsync(Repository.File("docs/models.md"));
        string[] examples = [.. page.Split("```csharp").Skip(1).Select(block => block.Split("```")[0])];

        Assert.NotEmpty(examples);
        (await Build.Of(examples)).AssertClean();
    }

    public static TheoryData<string> Pages =>
        ["README.md", .. Directory.GetFiles(Repository.File("docs"), "*.md").Select(page => "docs/" + Path.GetFileName(page))];

    [Theory, MemberData(nameof(Pages))]
    public void All_other_code_is_taken_from_a_sample(string page)
    {
        // The tests above compile these two pages, and CI follows the tutorial up to its recipes.
        string text = page is "docs/diagnostics.md" or "docs/models.md" ? ""
            : File.ReadAllText(Repository.File(page)).Split("\n## Recipes")[^1];
        string[][] samples = [.. Directory.GetDirectories(Repository.File("samples"))
            .SelectMany(sample => Directory.GetFiles(sample, "*.cs")).Select(file => Lines(File.ReadAllText(file)))];

        Assert.All(text.Split("```csharp").Skip(1).Select(block => block.Split("```")[0]), block =>
            Assert.True(samples.Any(sample => HasInOrder(sample, Lines(block))), $"No sample has these lines:{block}"));
    }

    [Theory, MemberData(nameof(Pages))]
    public void Every_link_has_its_target(string page) =>
        Assert.All(Links().Matches(File.ReadAllText(Repository.File(page))), link =>
        {
            string target = link.Groups[1].Length == 0 ? Repository.File(page)
                : Path.Combine(Path.GetDirectoryName(Repository.File(page))!, link.Groups[1].Value);
            Assert.True(Path.Exists(target), link.Value);
            Assert.True(link.Groups[2].Length == 0 || Anchors(target).Count(link.Groups[2].Value.Equals) == 1, link.Value);
        });

    private static string[] Lines(string code) =>
        code.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    private static bool HasInOrder(string[] lines, string[] wanted) =>
        lines.Aggregate(0, (found, line) => found < wanted.Length && line == wanted[found] ? found + 1 : found) == wanted.Length;

    private static IEnumerable<string> Anchors(string page) => File.ReadLines(page).Where(line => line.StartsWith('#')).Select(
        line => string.Concat(line.Where(c => char.IsLetterOrDigit(c) || c is ' ' or '-')).Trim().Replace(' ', '-')
            .ToLowerInvariant());

    /// <summary>Two examples state their circumstances in a comment.</summary>
    private static Task<Build> BuildExample(string code)
    {
        CSharpCompilation compilation = Compiler.Create(code);
        if (LanguageVersionFacts.TryParse(Version().Match(code).Groups[1].Value, out LanguageVersion version))
        {
            compilation = compilation.RemoveAllSyntaxTrees().AddSyntaxTrees(
                compilation.SyntaxTrees.Select(tree => CSharpSyntaxTree.ParseText(tree.GetText(), new(version), tree.FilePath)));
        }

        return Build.Of(compilation, code.Contains("Another generator", StringComparison.Ordinal)
            ? CSharpSyntaxTree.ParseText("static class Weights { public const double Price = 2; }") : null);
    }

    [GeneratedRegex("Wrong:\\s+```csharp(.*?)```\\s+Right:\\s+```csharp(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Examples();

    [GeneratedRegex(@"\]\((?!https:)([^)#]*)#?([^)]*)\)")]
    private static partial Regex Links();

    [GeneratedRegex(@"<LangVersion>(\d+)")]
    private static partial Regex Version();
}
