using Microsoft.CodeAnalysis;

namespace Ntkmtl.Compiler.Tests;

public sealed class MethodNameTests
{
    [Theory]
    [InlineData("""object Make() => TaskWeighter.Create({|NTK029:"ntkmtl_sr"|});""")]
    [InlineData("""const string Name = "ntkmt:n=2"; object Make() => TaskWeighter.Create({|NTK029:Name|});""")]
    [InlineData("""object Make() => TaskWeighter.Create(" NTKMTL-SR : n=2");""")]
    [InlineData("object Make(string name) => TaskWeighter.Create(name);")]
    [InlineData("""
        object Make() => TaskWeighter.Create("something else") ?? Create("ntkmlt"); object Create(string name) => name;
        """)]
    [InlineData("""void Test() => Throws(() => TaskWeighter.Create("ntkmlt")); void Throws(Action action) { }""")]
    public Task Only_a_near_miss_is_reported(string source) => Marked.Verify(source);

    [Theory]
    [InlineData("""[Method("ntkmtl2", "Mine.")] class Mine : OWN""", "")]
    [InlineData("""class Mine : OWN class Start { void Run() => TaskWeighter.Register<Mine>("ntkmtl2"); }""", "")]
    [InlineData("class Mine : OWN class Start { void Run(string name) => TaskWeighter.Register<Mine>(name); }", "")]
    [InlineData("", """class Outer { [Method("ntkmtl2", "Mine.")] class Mine : OWN }""")]
    [InlineData("", "class Mine : OWN")]
    public async Task A_name_that_the_project_or_a_library_may_register_is_not_reported(string project, string library) =>
        Assert.Empty(await Misspellings("ntkmtl2", project, library));

    [Theory]
    [InlineData("""[Method("balance", "Mine.")] class Mine : OWN""", "")]
    [InlineData("""class Mine : OWN class Start { void Run() => TaskWeighter.Register<Mine>("balance"); }""", "")]
    [InlineData("", """[Method("balance", "Mine.")] class Mine : OWN""")]
    public async Task A_near_miss_of_the_users_own_name_is_reported(string project, string library) =>
        Assert.Equal(["balance"], await Misspellings("balanse", project, library));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Every_built_in_name_is_known_from_the_assembly_and_from_its_reference_assembly(bool useReferenceAssembly)
    {
        string[] names = [.. TaskWeighter.Methods.Select(method => method.Name)];
        string calls = string.Concat(names.Select(name => $"TaskWeighter.Create(\"{name}\"); TaskWeighter.Create(\"{name}_\");"));
        Compilation compilation = Compiler.Create($"class User {{ void Run() {{ {calls} }} }}");
        if (useReferenceAssembly)
        {
            var output = new DirectoryInfo(AppContext.BaseDirectory);
            string path = Repository.File($"Ntkmtl.Runtime/obj/{output.Parent!.Name}/{output.Name}/ref/Ntkmtl.dll");
            compilation = compilation.ReplaceReference(Compiler.Runtime, MetadataReference.CreateFromFile(path));
        }

        Assert.Equal(names, (await Build.Of(compilation)).Ours.Select(diagnostic => diagnostic.Properties.Values.Single()));
    }

    /// <summary>The corrections that are offered for a name. OWN stands for the base and body of a user's method.</summary>
    private static async Task<IEnumerable<string?>> Misspellings(string name, string project, string library)
    {
        static string Spell(string code) => "using Ntkmtl.Weighting;" + code.Replace(
            "OWN", "TaskWeighter { protected override TaskWeights Weigh(TaskStep step) => throw null!; }",
            StringComparison.Ordinal);

        using var image = new MemoryStream();
        Assert.True(Compiler.Create(Spell(library)).WithAssemblyName("Library").Emit(image).Success);
        Build build = await Build.Of(
            Compiler.Create(Spell(project), $$"""class User { object Make() => TaskWeighter.Create("{{name}}"); }""")
                .AddReferences(MetadataReference.CreateFromImage(image.ToArray())));
        Assert.Empty(build.Compilers);
        return build.Ours.Select(diagnostic => diagnostic.Properties.Values.Single());
    }
}
