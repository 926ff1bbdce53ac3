using Microsoft.CodeAnalysis;

namespace Ntkmtl.Compiler.Tests;

public sealed class SnapshotTests
{
    public static TheoryData<string> Names => [.. Examples.ByName.Keys];

    [System.Runtime.CompilerServices.ModuleInitializer]
    internal static void Initialize()
    {
        VerifySourceGenerators.Initialize();
        DiffEngine.DiffRunner.Disabled = true;
    }

    [Theory, MemberData(nameof(Names))]
    public async Task A_model_compiles_to_its_snapshot(string name)
    {
        (await Build.Of(Examples.ByName[name])).AssertClean();
        await Snapshot(name, Examples.ByName[name]);
    }

    [Fact]
    public Task A_mislabelled_model_gets_members_without_bodies() =>
        Snapshot("Mislabelled", Marked.Source("HEAD [SharedTrunk] static Linear trunk = nn.Linear(8, 16);"));

    private static async Task Snapshot(string name, string source)
    {
        GeneratorDriver driver = Compiler.Driver().RunGenerators(Compiler.Create(source));
        await Verifier.Verify(driver).UseDirectory("Snapshots").UseFileName(name);
    }
}
