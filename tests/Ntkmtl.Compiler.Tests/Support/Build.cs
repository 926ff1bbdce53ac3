using System.Collections.Immutable;
using Microsoft.CodeAnalysis;

namespace Ntkmtl.Compiler.Tests;

/// <summary>What building some source gives.</summary>
/// <param name="Output">The compilation with the generated files.</param>
/// <param name="Generator">The generator's files and diagnostics.</param>
/// <param name="Ours">The analyzers' diagnostics.</param>
/// <param name="Compilers">The compiler's errors, and its warnings about generated code.</param>
internal sealed record Build(Compilation Output, GeneratorRunResult Generator, Diagnostic[] Ours, Diagnostic[] Compilers)
{
    public static Task<Build> Of(params string[] files) => Of(Compiler.Create(files));

    /// <summary>Fails if the generator or an analyzer throws.</summary>
    public static async Task<Build> Of(Compilation compilation, SyntaxTree? fromOtherGenerator = null)
    {
        GeneratorRunResult generator = Compiler.Driver(options: compilation.SyntaxTrees.First().Options)
            .RunGeneratorsAndUpdateCompilation(compilation, out Compilation output, out _).GetRunResult().Results.Single();
        Assert.Null(generator.Exception);
        output = fromOtherGenerator is null ? output : output.AddSyntaxTrees(fromOtherGenerator);
        ImmutableArray<Diagnostic> all = await Compiler.Analyze(output).GetAllDiagnosticsAsync();
        Assert.Empty(
            all.Where(each => each.Id == "AD0001").Select(crash => crash.ToString() + crash.Descriptor.Description).Take(1));
        return new Build(
            output, generator, [.. all.Where(IsOurs).OrderBy(each => each.Location.SourceSpan.Start)],
            [
                .. all.Where(each => !IsOurs(each) &&
                    each.Severity >= (IsInGeneratedCode(each) ? DiagnosticSeverity.Warning : DiagnosticSeverity.Error)),
            ]);
    }

    public static bool IsInGeneratedCode(Diagnostic diagnostic) =>
        diagnostic.Location.SourceTree?.FilePath.EndsWith(".g.cs", StringComparison.Ordinal) == true;

    public void AssertClean() => Assert.Equal("", string.Join('\n', Ours.Concat(Compilers).Concat(Generator.Diagnostics)));

    private static bool IsOurs(Diagnostic diagnostic) => diagnostic.Id.StartsWith("NTK", StringComparison.Ordinal);
}
