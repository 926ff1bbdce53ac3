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
}
