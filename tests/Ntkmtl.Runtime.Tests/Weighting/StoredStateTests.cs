using CustomMethod;

namespace Ntkmtl.Runtime.Tests;

/// <summary>
/// The folder format-1 holds what release 0.1 saved after five steps of a <see cref="Trial"/> with each method.
/// </summary>
public sealed class StoredStateTests : TorchTest
{
    private const string UsersOwn = "own";
    private static readonly string Folder = Repository.File("tests/Ntkmtl.Runtime.Tests/Weighting/format-1");

    public static TheoryData<string> Stored =>
        [.. Directory.GetFiles(Folder).Select(path => Path.GetFileNameWithoutExtension(path))];

    [Theory]
    [MemberData(nameof(Stored))]
    public void A_released_state_resumes_as_an_unbroken_run(string method)
    {
        Trial Start() => new(method == UsersOwn ? new RunningScaleWeighter() : TaskWeighter.Create(method));
        using Trial unbroken = Start().Train(0, 5), resumed = Start();
        resumed.Model.load_state_dict(unbroken.Model.state_dict());

        resumed.Weighter.Load(File.ReadAllBytes(Path.Combine(Folder, method + ".state")));

        Close.Equal(unbroken.Train(5, 13).Model.Values(), resumed.Train(5, 13).Model.Values(), 1e-7, 1e-9);
    }

    [Fact]
    public void A_built_in_method_writes_what_it_read_byte_for_byte()
    {
        byte[] stored = File.ReadAllBytes(Path.Combine(Folder, "moco.state"));
        using var weighter = TaskWeighter.Create("moco");

        weighter.Load(stored);

        Assert.Equal(stored, weighter.Saved());
    }
}
