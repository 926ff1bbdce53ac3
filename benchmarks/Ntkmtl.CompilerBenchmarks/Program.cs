using System.Diagnostics;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Ntkmtl.Compiler.Tests;
using Ntkmtl.CompilerBenchmarks;

// A stopwatch, not BenchmarkDotNet: the first run in a process is one of the figures.
const int Models = 200;
string[] sources = [.. Enumerable.Range(0, Models).Select(SyntheticModels.Source), Unrelated(0)];

Console.WriteLine($"{Models} synthetic models, a file each; milliseconds");
Report("first cold run in this process", 0, 1, _ => Cold);
Report("cold run, generator and analyzers", 15, 9, _ => Cold);
Report("  the same with no analyzers, compiler only", 0, 5, _ => () => Generate().GetDiagnostics());
Report("  parsing and the generator alone", 0, 9, _ => () => Compiler.Driver().RunGenerators(Compiler.Create(sources)));

CSharpCompilation start = Compiler.Create(sources);
GeneratorDriver warm = Compiler.Driver().RunGenerators(start);
Report("generator after an unrelated edit", 5, 41, run => Edit(Models, Unrelated(run + 1)));
Report("generator after an edit to a model's method", 5, 41, run => Edit(1, sources[1].Replace(".relu()", $".clamp_min({run})")));
Report("generator after a head is renamed", 2, 9, run => Edit(0, sources[0].Replace("price", $"price{run}")));

static string Unrelated(int version) => $"namespace Synthetic; class Other {{ public int Value{version} => {version}; }}";

static void Report(string name, int warmUps, int runs, Func<int, Action> prepare)
{
    double[] times = [.. Enumerable.Range(0, warmUps + runs).Select(run => Time(prepare(run))).ToArray()[warmUps..].Order()];
    Console.WriteLine($"{name,-46} median {times[runs / 2],7:F1}   range {times[0]:F1} to {times[^1]:F1}");
}

static double Time(Action work)
{
    long began = Stopwatch.GetTimestamp();
    work();
    return Stopwatch.GetElapsedTime(began).TotalMilliseconds;
}

Compilation Generate()
{
    Compiler.Driver().RunGeneratorsAndUpdateCompilation(Compiler.Create(sources), out Compilation generated, out _);
    return generated;
}

void Cold()
{
    Compilation generated = Generate();
    if (Compiler.Analyze(generated).GetAnalyzerDiagnosticsAsync().Result is [var first, ..])
    {
        throw new InvalidOperationException($"The synthetic models should be correct, but: {first}");
    }

    if (generated.SyntaxTrees.Count() != sources.Length + 1 + Models)
    {
        throw new InvalidOperationException("Not every model was generated.");
    }
}

Action Edit(int file, string text)
{
    CSharpCompilation edited = Compiler.Edit(start, file, text);
    return () => warm.RunGenerators(edited);
}
