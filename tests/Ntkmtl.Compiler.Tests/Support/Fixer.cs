using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.Text;
using Ntkmtl.CodeFixes;

namespace Ntkmtl.Compiler.Tests;

/// <summary>Applies code fixes as an editor would.</summary>
internal sealed class Fixer(Diagnostic[] diagnostics) : FixAllContext.DiagnosticProvider
{
    /// <summary>The files after the first diagnostic's fix, alone or with Fix All; null if it has no fix.</summary>
    public static async Task<string[]?> Apply(string[] files, bool fixAll, int choice = 0)
    {
        using var workspace = new AdhocWorkspace();
        Project project = files.Append(Compiler.Usings).Index().Aggregate(
            workspace.AddProject("User", LanguageNames.CSharp).WithCompilationOptions(Compiler.Options)
                .WithMetadataReferences(Compiler.References),
            (grown, file) => grown.AddDocument($"File{file.Index}.cs", SourceText.From(file.Item)).Project);
        Diagnostic[] found = (await Build.Of((await project.GetCompilationAsync())!)).Ours;
        Diagnostic first = found[0];
        Document document = project.GetDocument(first.Location.SourceTree)!;
        CodeFixProvider fix = Compiler.All<CodeFixProvider>(typeof(TextFix))
            .Single(each => each.FixableDiagnosticIds.Contains(first.Id));

        List<CodeAction> offered = [];
        await fix.RegisterCodeFixesAsync(new CodeFixContext(document, first, (action, _) => offered.Add(action), default));
        CodeAction? chosen = offered.ElementAtOrDefault(choice);
        if (chosen is null)
        {
            return null;
        }

        chosen = !fixAll ? chosen : await fix.GetFixAllProvider()!.GetFixAsync(new FixAllContext(
            document, fix, FixAllScope.Solution, chosen.EquivalenceKey, [first.Id],
            new Fixer([.. found.Where(each => each.Id == first.Id)]), default));
        Solution changed = (await chosen!.GetOperationsAsync(default)).OfType<ApplyChangesOperation>().Single().ChangedSolution;
        return await Task.WhenAll(
            project.DocumentIds.SkipLast(1).Select(async id => $"{await changed.GetDocument(id)!.GetTextAsync()}"));
    }

    public override Task<IEnumerable<Diagnostic>> GetAllDiagnosticsAsync(Project project, CancellationToken cancellationToken) =>
        Task.FromResult<IEnumerable<Diagnostic>>(diagnostics);

    public override Task<IEnumerable<Diagnostic>> GetProjectDiagnosticsAsync(
        Project project, CancellationToken cancellationToken) =>
        Task.FromResult<IEnumerable<Diagnostic>>([]);

    public override Task<IEnumerable<Diagnostic>> GetDocumentDiagnosticsAsync(
        Document document, CancellationToken cancellationToken) =>
        Task.FromResult(diagnostics.Where(each => document.Project.GetDocumentId(each.Location.SourceTree) == document.Id));
}
