using System.Collections.Immutable;
using Basic.Reference.Assemblies;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Diagnostics;
using Ntkmtl.Analyzers;
using Ntkmtl.Generators;

namespace Ntkmtl.Compiler.Tests;

/// <summary>Compiles source text as a user's project would, with the generator and the analyzers.</summary>
internal static class Compiler
{
    public const string Usings = """
        global using System;
        global using System.Collections.Generic;
        global using System.Linq;
        global using Ntkmtl;
        global using TorchSharp.Modules;
        global using static TorchSharp.torch;
        """;

    public static readonly MetadataReference Runtime = MetadataReference.CreateFromFile(typeof(TaskWeighter).Assembly.Location);

    public static readonly ImmutableArray<MetadataReference> References =
        [.. Net100.References.All, Runtime, MetadataReference.CreateFromFile(typeof(TorchSharp.torch).Assembly.Location)];

    public static readonly CSharpCompilationOptions Options =
        new(OutputKind.DynamicallyLinkedLibrary, nullableContextOptions: NullableContextOptions.Enable, warningLevel: 10);

    public static readonly ImmutableArray<DiagnosticAnalyzer> Analyzers = All<DiagnosticAnalyzer>(typeof(ModelAnalyzer));

    /// <summary>One of each class that the compiler would load from the assembly.</summary>
    public static ImmutableArray<T> All<T>(Type inAssembly) =>
    [
        .. inAssembly.Assembly.GetExportedTypes().Where(type => !type.IsAbstract && type.IsAssignableTo(typeof(T)))
            .Select(type => (T)Activator.CreateInstance(type)!),
    ];

    public static CSharpCompilation Create(params string[] files) => CSharpCompilation.Create(
        "User", files.Append(Usings).Select((text, i) => CSharpSyntaxTree.ParseText(text, path: $"File{i}.cs")), References,
        Options);

    public static CSharpCompilation Edit(CSharpCompilation compilation, int file, string text) =>
        compilation.ReplaceSyntaxTree(compilation.SyntaxTrees[file], CSharpSyntaxTree.ParseText(text, path: $"File{file}.cs"));

    public static GeneratorDriver Driver(bool trackSteps = false, ParseOptions? options = null) => CSharpGeneratorDriver.Create(
        [new MultiTaskGenerator().AsSourceGenerator()], parseOptions: (CSharpParseOptions?)options,
        driverOptions: new(IncrementalGeneratorOutputKind.None, trackSteps));

    public static CompilationWithAnalyzers Analyze(Compilation generated) => generated.WithAnalyzers(Analyzers);
}
