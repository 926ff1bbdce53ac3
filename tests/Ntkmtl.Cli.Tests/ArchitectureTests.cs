using System.Reflection;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using ArchUnitNET.Domain;
using ArchUnitNET.Loader;
using static ArchUnitNET.Fluent.ArchRuleDefinition;
using Assembly = System.Reflection.Assembly;

namespace Ntkmtl.Cli.Tests;

/// <summary>Holds the runtime's layers and the projects to docs/architecture.md.</summary>
public sealed partial class ArchitectureTests
{
    private static readonly string[] Base = ["Declaration", "Notes", "Numerics", "Solvers", "Hosting"];
    private static readonly string[] ToLosses = [.. Base, "Sharing", "Collectives", "Losses"];
    private static readonly string[] ToEngine = [.. ToLosses, "Binding", "Differentiation"];

    /// <summary>Each folder of the runtime, with the folders that it may use.</summary>
    private static readonly Dictionary<string, string[]> Layers = new()
    {
        ["Declaration"] = [],
        ["Notes"] = [],
        ["Numerics"] = [],
        ["Solvers"] = ["Numerics"],
        ["Hosting"] = ["Numerics"],
        ["Sharing"] = ["Numerics"],
        ["Collectives"] = Base,
        ["Losses"] = [.. Base, "Collectives"],
        ["Binding"] = ToLosses,
        ["Differentiation"] = [.. ToLosses, "Binding"],
        ["CompilerServices"] = ToEngine,
        ["Weighting"] = ToEngine,
        ["Methods"] = [.. Base, "Weighting"],
        ["Analysis"] = [.. ToEngine, "Weighting"],
        ["Logging"] = [.. Base, "Weighting"],
    };

    /// <summary>Each project, with those of ours that it may use.</summary>
    private static readonly Dictionary<string, string[]> Projects = new()
    {
        ["Runtime"] = [],
        ["Tables"] = [],
        ["Onnx"] = ["Runtime"],
        ["Models"] = ["Runtime", "Onnx"],
        ["Distributed"] = ["Runtime"],
        ["Training"] = ["Runtime", "Distributed"],
        ["Problems"] = ["Runtime", "Distributed", "Training", "Tables", "Models", "Onnx"],
        ["Control"] = ["Runtime", "Distributed", "Training", "Models"],
    };

    private static readonly Architecture Runtime = new ArchLoader().LoadAssembly(typeof(TaskWeighter).Assembly).Build();

    /// <summary>Public types share one namespace, so a type's layer is the folder of its file.</summary>
    private static readonly Dictionary<string, string> FolderOfType = (
        from folder in Directory.GetDirectories(Repository.File("Ntkmtl.Runtime"))
        where Path.GetFileName(folder) is not ("bin" or "obj" or "buildTransitive")
        from file in Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories)
        from declaration in TopLevelType().Matches(File.ReadAllText(file))
        select (declaration.Groups[1].Value, Path.GetFileName(folder))).Distinct().ToDictionary();

    public static TheoryData<string> Folders => [.. FolderOfType.Values.Distinct()];

    public static TheoryData<string> ProjectNames => [.. Projects.Keys];

    [Theory]
    [MemberData(nameof(Folders))]
    public void A_folder_of_the_runtime_uses_only_those_beneath_it(string folder) =>
        Assert.Empty(Violations(folder, Assert.Contains(folder, Layers)));

    [Fact]
    public void The_rule_sees_a_reference_that_is_not_allowed() => Assert.Contains(
        Violations("Methods", Base), violation => violation.Contains(nameof(TaskStep), StringComparison.Ordinal));

    [Fact]
    public void Every_type_of_the_runtime_has_a_layer() => Assert.Empty(
        typeof(TaskWeighter).Assembly.GetTypes()
            .Where(type => type.Namespace?.StartsWith("Ntkmtl", StringComparison.Ordinal) == true && !type.IsNested)
            .Select(type => type.Name.Split('`')[0])
            .Except(FolderOfType.Keys));

    [Theory]
    [MemberData(nameof(ProjectNames))]
    public void A_project_uses_only_those_beneath_it(string project)
    {
        static string ProjectOf(string assembly) => assembly == "Ntkmtl" ? "Runtime" : assembly["Ntkmtl.".Length..];
        IEnumerable<string> used =
            References(project).Where(name => name.StartsWith("Ntkmtl", StringComparison.Ordinal)).Select(ProjectOf);
        IEnumerable<string> declared =
            from reference in XDocument.Load(Repository.File($"Ntkmtl.{project}/Ntkmtl.{project}.csproj")).Descendants(
                "ProjectReference")
            where reference.Attribute("ReferenceOutputAssembly")?.Value != "false"
            select ProjectOf(Path.GetFileNameWithoutExtension(reference.Attribute("Include")!.Value));

        Assert.Empty(used.Concat(declared).Except(Projects[project]));
    }

    [Fact]
    public void Tables_are_read_without_torch() => Assert.DoesNotContain("TorchSharp", References("Tables"));

    private static IEnumerable<string> References(string project) =>
        Assembly.Load(new AssemblyName(project == "Runtime" ? "Ntkmtl" : $"Ntkmtl.{project}")).GetReferencedAssemblies().Select(
            name => name.Name!);

    private static string? FolderOf(IType type)
    {
        string outermost = type.FullName.Split('+', '`', '<')[0];
        return outermost.StartsWith("Ntkmtl.", StringComparison.Ordinal)
            ? FolderOfType.GetValueOrDefault(outermost.Split('.')[^1])
            : null;
    }

    private static IEnumerable<string> Violations(string folder, string[] allowed)
    {
        bool IsForbidden(IType type) => FolderOf(type) is { } other && other != folder && !allowed.Contains(other);
        return Types().That().FollowCustomPredicate(type => FolderOf(type) == folder, $"are in {folder}")
            .Should().NotDependOnAny(Runtime.Types.Where(IsForbidden))
            .Evaluate(Runtime)
            .Where(result => !result.Passed)
            .Select(result => result.Description);
    }

    [GeneratedRegex(@"^(?:public|internal) (?:\w+ )*?(?:class|record struct|record|struct|enum|interface|delegate \S+) (\w+)",
        RegexOptions.Multiline)]
    private static partial Regex TopLevelType();
}
