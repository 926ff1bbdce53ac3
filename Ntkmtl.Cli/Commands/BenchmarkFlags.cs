using System.CommandLine;
using System.ComponentModel;
using Ntkmtl.Cli.Output;
using Ntkmtl.Control;
using Ntkmtl.Control.MetaWorld;
using Ntkmtl.Problems.Benchmarks;
using Ntkmtl.Problems.Benchmarks.CelebA;
using Ntkmtl.Problems.Benchmarks.Qm9;
using Ntkmtl.Problems.Benchmarks.Scenes;
using Ntkmtl.Problems.Physics;
using Ntkmtl.Training;

namespace Ntkmtl.Cli.Commands;

/// <summary>The options that put one of the paper's benchmarks, or a user's environments, in the place of a table.</summary>
internal sealed class BenchmarkFlags
{
    private readonly Option<Benchmark?> benchmark = Flags.Choice<Benchmark>(
        "--benchmark", "DATA is this set of the paper, or an equation needs none. Its network and settings become the defaults.");

    private readonly Option<int?> subset = Flags.Whole(
        "--subset", "Use this many of a benchmark's examples, split in the usual proportions.", 1, int.MaxValue);

    private readonly ControlFlags control = new();

    private enum Benchmark
    {
        Qm9,
        NyuV2,
        CityScapes,
        CelebA,
        Mt10,
        [Description("klein-gordon")]
        KleinGordon,
        Helmholtz,
    }

    public IEnumerable<Option> All => [benchmark, subset, .. control.All];

    /// <summary>Reads the benchmark that was named, or gives null for a table.</summary>
    public ProblemSource? Open(ParseResult parsed, string? path, int? width, IEnumerable<Option> forTables, Terminal terminal)
    {
        Benchmark? named = parsed.GetValue(benchmark);
        if (named is Benchmark.KleinGordon or Benchmark.Helmholtz)
        {
            Refuse(parsed, [.. forTables, subset, .. control.All], "is not for an equation");
            return OpenEquation(named.Value, path, width ?? EquationProblem.DefaultWidth);
        }

        if (path is null)
        {
            throw new InputException("DATA is missing. Give the path of a table, or of a benchmark's data.");
        }

        if (named == Benchmark.Mt10 || (named is null && EnvironmentAssembly.IsNamedBy(path)))
        {
            Refuse(parsed, [.. forTables, subset], "is for data sets, not for environments");
            ControlOptions options = control.Read(parsed, width);
            ControlProblem problem = named is null
                ? EnvironmentAssembly.Open(path, options)
                : new ControlProblem("mt10", Mt10.Load(path), Mt10.Digest(path), options);
            return new ProblemSource(named is null ? Path.GetFileNameWithoutExtension(path) : problem.Kind, _ => problem);
        }

        Refuse(parsed, control.All, "is for --benchmark mt10, or a .dll of environments");
        if (named is not { } chosen)
        {
            Refuse(parsed, All, "needs --benchmark");
            return null;
        }

        Refuse(parsed, forTables, "is for tables, not for --benchmark");
        if (width > BenchmarkRequest.LargestWidth)
        {
            throw new InputException($"--width takes at most {BenchmarkRequest.LargestWidth} with --benchmark, not {width}.");
        }

        var request =
            new BenchmarkRequest(path) { Width = width ?? BenchmarkRequest.PaperWidth, Subset = parsed.GetValue(subset) };
        terminal.Note($"Reading and checking {path}.");
        Func<long, SupervisedProblem> forSeed = chosen switch
        {
            Benchmark.Qm9 => OpenQm9(request, terminal),
            Benchmark.NyuV2 => Always(new SceneProblem(new SceneFiles(SceneSet.NyuV2, request), request)),
            Benchmark.CityScapes => Always(new SceneProblem(new SceneFiles(SceneSet.CityScapes, request), request)),
            _ => Always(new CelebAProblem(new CelebAFiles(request), request)),
        };
        SupervisedProblem any = forSeed(0);
        terminal.Note(
            $"Examples: {any.Count(Split.Training)} for training, {any.Count(Split.Validation)} for validation, " +
            $"{any.Count(Split.Test)} for the test.");
        return new ProblemSource(chosen.ToString().ToLowerInvariant(), forSeed);
    }

    private static ProblemSource OpenEquation(Benchmark equation, string? path, int width)
    {
        if (path is not null)
        {
            throw new InputException($"--benchmark {Flags.Spelling(equation)} needs no data. Leave out '{path}'.");
        }

        EquationProblem problem = equation == Benchmark.Helmholtz
            ? EquationProblem.Helmholtz(width)
            : EquationProblem.KleinGordon(width);
        return new ProblemSource(problem.Kind, _ => problem);
    }

    // The image sets come with their splits.
    private static Func<long, SupervisedProblem> Always(SupervisedProblem problem) => _ => problem;

    private static Func<long, SupervisedProblem> OpenQm9(BenchmarkRequest request, Terminal terminal)
    {
        Qm9Data data = Qm9Reader.Read(request.Path);
        terminal.Note($"Molecules: {data.Molecules.Count}, after leaving out {data.Excluded} uncharacterized ones.");
        terminal.Note("Errors are in D (mu), Bohr^3 (alpha), Bohr^2 (r2), cal/mol/K (Cv) and meV (the others).");
        return seed => new Qm9Problem(data, request, seed);
    }

    public static void Refuse(ParseResult parsed, IEnumerable<Option> options, string reason)
    {
        if (options.FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false }) is { } given)
        {
            throw new InputException($"{given.Name} {reason}. Leave it out.");
        }
    }
}
